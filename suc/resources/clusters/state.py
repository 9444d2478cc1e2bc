"""What clusters remember from hour to hour, and what that means for the hours ahead."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from suc.arrays import Array
from suc.resources.clusters.ramps import edge_losses, edge_weights
from suc.resources.clusters.settings import Cluster
from suc.resources.clusters.warm_starts import Cooling, cooled, cooling_units, restart_prices

_NOISE_MW = 1e-4


class Commitment(NamedTuple):
    """One cluster's recent past. Each history runs up to the last hour, oldest first."""

    online: int | None
    """None before the first hour, if that hour chooses."""
    available: int | None
    young: tuple[int, ...]
    """Starts that the minimum up time still holds on."""
    resting: tuple[int, ...]
    """Stops that cannot be back yet."""
    arriving: tuple[int, ...]
    """Starts already ordered, from the coming hour on."""
    cooling: Cooling = ()
    stoppable: int | None = None
    """The most units that the last hour's output lets stop, where `shutdown_ramp_mw` limits that."""
    derating: float | None = None
    """In the last hour, where a ramp must allow for its growth."""


class FleetState(NamedTuple):
    commitments: tuple[Commitment, ...]
    generation: tuple[float | None, ...]
    """Of the clusters with a ramp limit; None before the first hour, unless the case gives it."""


def initial_state(clusters: Sequence[Cluster]) -> FleetState:
    commitments = tuple(map(_initial, clusters))
    generation = tuple(
        None if cluster.initial_mw is None else cluster.initial_mw * (past.online or 0)
        for cluster, past in zip(clusters, commitments, strict=True)
        if cluster.is_ramped
    )
    return FleetState(commitments, generation)


def _initial(cluster: Cluster) -> Commitment:
    def ago(hours: int | None, units: int, window: int) -> tuple[int, ...]:
        return tuple(units * (age == hours) for age in range(window - 1, 0, -1))

    if cluster.must_run:
        past = Commitment(None if cluster.initial_mw is None else cluster.units, None, (), (), ())
    else:
        online, down_h = cluster.initial_online or 0, cluster.initial_down_h
        off = cluster.units - online
        past = Commitment(
            cluster.initial_online,
            None,
            ago(cluster.initial_up_h, online, cluster.up_window_h),
            ago(down_h, off, cluster.down_window_h),
            (0,) * cluster.start_time_h,
            ((down_h, off),) if off and down_h and down_h < cluster.cold_after_h else (),
        )
    if cluster.initial_mw is None:
        return past
    online, below = past.online or 0, cluster.max_mw - cluster.initial_mw
    return _with_output(cluster, past._replace(available=cluster.units), online * cluster.initial_mw, 0, below)


def _with_output(cluster: Cluster, past: Commitment, loaded_mw: float, started: int, derating: float) -> Commitment:
    """Add what a ramped cluster's output means for the next hour."""
    online = past.online or 0
    spare = cluster.max_mw * online - loaded_mw + _NOISE_MW
    most = [int((spare - first * started) // last) for first, last in edge_weights(cluster) if last]
    return past._replace(
        stoppable=max(0, min(online, *most)) if most else None,
        derating=derating if cluster.derating_mw and cluster.is_ramped else None,
    )


def advance(clusters: Sequence[Cluster], state: FleetState, record: Mapping[str, Any], reserve: Array) -> FleetState:
    """`reserve` is the upward operating reserve that each cluster holds."""
    names = ("units_online", "units_started", "units_ordered", "units_available")
    counts = zip(*(np.asarray(record[name]).astype(int).tolist() for name in names), strict=True)
    commitments = [
        _after(cluster, past, *count) for cluster, past, count in zip(clusters, state.commitments, counts, strict=True)
    ]
    ramped = [at for at, cluster in enumerate(clusters) if cluster.is_ramped]
    generation, started = np.asarray(record["generation"]), np.asarray(record["units_started"])
    for at in ramped:
        derating = float(record["derating"][at]) if clusters[at].derating_mw else 0
        loaded = generation[at] + reserve[at]
        commitments[at] = _with_output(clusters[at], commitments[at], loaded, started[at], derating)
    return FleetState(tuple(commitments), tuple(generation[ramped].tolist()))


def struck(clusters: Sequence[Cluster], state: FleetState, trips: Sequence[int]) -> FleetState:
    """Return the state without some online units that have failed. Each takes an equal share of the output with it."""
    if not any(trips):
        return state
    commitments, generation = list(state.commitments), list(state.generation)
    for at in np.flatnonzero(trips).tolist():
        past, lost = commitments[at], int(trips[at])
        before = past.online or 0
        online = before - lost
        commitments[at] = past._replace(
            online=online,
            available=past.available and past.available - lost,
            young=released(past.young, online),
            stoppable=past.stoppable and past.stoppable * online // before,
        )
        if clusters[at].is_ramped:
            place = sum(cluster.is_ramped for cluster in clusters[:at])
            generation[place] = (mw := generation[place]) and mw * online / before
    return FleetState(tuple(commitments), tuple(generation))


def arrivals(cluster: Cluster, past: Commitment, available: Sequence[int]) -> list[int]:
    """Return the ordered starts by lead. One is lost where failures leave no idle unit to make it."""
    if not cluster.forced_outage_pct:
        return list(past.arriving)
    online, starts = past.online or 0, []
    for ordered, units in zip(past.arriving, available, strict=False):
        starts.append(min(ordered, max(units - online, 0)))
        online = min(online, units) + starts[-1]
    return [*starts, *past.arriving[len(starts) :]]


def state_inputs(
    clusters: Sequence[Cluster], state: FleetState, available: Array, failed: Iterable[float]
) -> dict[str, Array]:
    """Return the inputs of the rows on commitment and ramps, given the units available by lead, and now failed."""
    inputs, pasts = {}, list(zip(clusters, state.commitments, strict=True))
    histories = [
        _history(cluster, past, units, int(out))
        for (cluster, past), units, out in zip(pasts, available.T.astype(int).tolist(), failed, strict=True)
        if cluster.is_linked
    ]
    for name in histories[0] if histories else ():
        inputs[name] = np.array([history[name] for history in histories], dtype=float).T
    if ramped := [at for at, cluster in enumerate(clusters) if cluster.is_ramped]:
        before = [state.commitments[at].available or 0 for at in ramped]
        inputs["units_lost"] = np.maximum(-np.diff(available[:, ramped], axis=0, prepend=[before]), 0)
        inputs["generation_before"] = np.array([mw or 0 for mw in state.generation])
        inputs["ramps_waived"] = np.array([mw is None for mw in state.generation], dtype=float)
        limited = [(cluster.units, past.stoppable) for cluster, past in pasts if edge_losses(cluster)[1]]
        inputs["stoppable"] = np.array([units if most is None else most for units, most in limited])
    if known := [past.online or 0 for cluster, past in pasts if cluster.cold_after_h]:
        inputs["known_online"] = np.array(known)
        inputs["cooling_units"] = cooling_units(clusters, [past.cooling for past in state.commitments])
    return inputs


def state_prices(clusters: Sequence[Cluster], state: FleetState, derating: Array) -> dict[str, Array]:
    """Return the rebates of warm starts and the growth of deratings, by lead, given the deratings."""
    prices = {}
    if any(cluster.cold_after_h for cluster in clusters):
        coolings = [past.cooling for past in state.commitments]
        prices["restart_price"] = restart_prices(clusters, coolings, len(derating))
    if falling := [at for at, cluster in enumerate(clusters) if cluster.derating_mw and cluster.is_ramped]:
        before = [state.commitments[at].derating or 0 for at in falling]
        prices["derating_growth"] = np.diff(derating[:, falling], axis=0, prepend=[before]).clip(0)
    return prices


def released(young: Sequence[int], available: int) -> tuple[int, ...]:
    """Let an outage free the oldest starts from their minimum up time, but no more of them than it must."""
    if (excess := sum(young) - available) <= 0:
        return tuple(young)
    kept = list(young)
    for age, count in enumerate(kept):
        kept[age], excess = max(0, count - excess), max(0, excess - count)
    return tuple(kept)


def _after(cluster: Cluster, past: Commitment, online: int, started: int, ordered: int, available: int) -> Commitment:
    if cluster.must_run:
        return Commitment(online, available, (), (), ())
    stopped = 0 if past.online is None else past.online + started - online
    young = released((*past.young, started), available)
    resting, arriving = (*past.resting, stopped)[1:], (*past.arriving, ordered)[1:]
    cooling = cooled(cluster, past.cooling, started, stopped) if cluster.cold_after_h else ()
    return Commitment(online, available, young[1:], resting, arriving, cooling)


def _history(cluster: Cluster, past: Commitment, available: list[int], failed: int) -> dict[str, list[int]]:
    """Return what a cluster's past means at each lead."""
    count = len(available)
    zeros = [0] * count
    history = {"kept_on": zeros, "kept_off": zeros, "outage_relief": zeros}
    if cluster.must_run:
        before = available[0] if past.online is None else past.online
        returning = [max(0, now - last) for last, now in zip([before, *available], available, strict=False)]
        return {**history, "online_before_range": [before, before], "arriving": returning}

    history["online_before_range"] = [0, cluster.units] if past.online is None else [past.online, past.online]
    starts = arrivals(cluster, past, available)
    history["arriving"] = [*starts, *zeros][:count]
    history["kept_off"] = [*reversed(list(accumulate(reversed(past.resting)))), *zeros][:count]
    if out := max(failed, sum(past.arriving) - sum(starts)):
        idle = max(cluster.units - (past.online or 0) - sum(starts), 0)
        history["kept_off"] = [min(resting + out, idle) for resting in history["kept_off"]]
    history["kept_on"], young = [], past.young
    for arriving, units in zip(history["arriving"], available, strict=True):
        young = released((*young, arriving), units)
        history["kept_on"].append(sum(young))
        young = young[1:]
    if min(available) < max(available):
        # Whether an outage will free a start still to be ordered depends on the plan, so the tree assumes that it will.
        window = cluster.up_window_h
        recent = (available[max(0, lead - window + 1) : lead + 1] for lead in range(count))
        history["outage_relief"] = [max(np.maximum.accumulate(units) - units) for units in recent]
    return history

"""What clusters remember from hour to hour, and what that means for the hours ahead."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from suc.arrays import Array
from suc.resources.clusters.settings import Cluster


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


class FleetState(NamedTuple):
    commitments: tuple[Commitment, ...]
    generation: tuple[float, ...] | None
    """Of the clusters with a ramp limit; None before the first hour."""


def initial_state(clusters: Sequence[Cluster]) -> FleetState:
    commitments = tuple(
        Commitment(None, None, (), (), ())
        if cluster.must_run
        else Commitment(
            cluster.initial_online,
            None,
            (0,) * (cluster.up_window_h - 1),
            (0,) * (cluster.down_window_h - 1),
            (0,) * cluster.start_time_h,
        )
        for cluster in clusters
    )
    return FleetState(commitments, None)


def advance(clusters: Sequence[Cluster], state: FleetState, record: Mapping[str, Any]) -> FleetState:
    names = ("units_online", "units_started", "units_ordered", "units_available")
    counts = zip(*(np.asarray(record[name]).astype(int).tolist() for name in names), strict=True)
    commitments = tuple(
        _after(cluster, past, *count) for cluster, past, count in zip(clusters, state.commitments, counts, strict=True)
    )
    ramped = [cluster.ramp_mw_per_h is not None for cluster in clusters]
    return FleetState(commitments, tuple(np.asarray(record["generation"])[ramped].tolist()))


def state_inputs(clusters: Sequence[Cluster], state: FleetState, available: Array) -> dict[str, Array]:
    """Return the inputs of the rows on commitment and ramps, given the units available by lead and cluster."""
    inputs = {}
    histories = [
        _history(cluster, past, units)
        for cluster, past, units in zip(clusters, state.commitments, available.T.astype(int).tolist(), strict=True)
        if cluster.is_linked
    ]
    for name in histories[0] if histories else ():
        inputs[name] = np.array([history[name] for history in histories], dtype=float).T
    if ramped := [at for at, cluster in enumerate(clusters) if cluster.ramp_mw_per_h is not None]:
        before = [state.commitments[at].available or 0 for at in ramped]
        inputs["units_lost"] = np.maximum(-np.diff(available[:, ramped], axis=0, prepend=[before]), 0)
        inputs["generation_before"] = np.array(state.generation or [0] * len(ramped))
        inputs["ramps_waived"] = np.full(len(ramped), float(state.generation is None))
    return inputs


def released(young: Sequence[int], available: int) -> tuple[int, ...]:
    """Let an outage free the oldest starts from their minimum up time, but no more of them than it must."""
    excess, kept = sum(young) - available, list(young)
    for age, count in enumerate(kept if excess > 0 else ()):
        kept[age], excess = max(0, count - excess), max(0, excess - count)
    return tuple(kept)


def _after(cluster: Cluster, past: Commitment, online: int, started: int, ordered: int, available: int) -> Commitment:
    if cluster.must_run:
        return Commitment(online, available, (), (), ())
    stopped = 0 if past.online is None else past.online + started - online
    young = released((*past.young, started), available)
    return Commitment(online, available, young[1:], (*past.resting, stopped)[1:], (*past.arriving, ordered)[1:])


def _history(cluster: Cluster, past: Commitment, available: list[int]) -> dict[str, list[int]]:
    """Return what a cluster's past means at each lead."""
    count = len(available)
    zeros = [0] * count
    history = {"kept_on": zeros, "kept_off": zeros, "outage_relief": zeros}
    if cluster.must_run:
        before = available[0] if past.online is None else past.online
        returning = [max(0, now - last) for last, now in zip([before, *available], available, strict=False)]
        return {**history, "online_before_range": [before, before], "arriving": returning}

    history["online_before_range"] = [0, cluster.units] if past.online is None else [past.online, past.online]
    history["arriving"] = [*past.arriving, *zeros][:count]
    history["kept_off"] = [*reversed(list(accumulate(reversed(past.resting)))), *zeros][:count]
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

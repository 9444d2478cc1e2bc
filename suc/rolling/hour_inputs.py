"""The values that an hour pins in the model: the forecast, the series and the state."""

from itertools import accumulate

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.forecast.tree import Outlook, Tree
from suc.model.node_inputs import node_inputs
from suc.resources.clusters.settings import Cluster
from suc.rolling.state import Commitment, State, released
from suc.series.profiles import Profiles


def hour_inputs(
    case: Case, tree: Tree, profiles: Profiles, hour: int, outlook: Outlook, state: State
) -> dict[str, Array]:
    """Return every input and price of the model, by name."""
    rows, clusters = profiles.window(hour, tree.lookahead_h), list(case.clusters.values())
    available, nodes = profiles.available_units[rows], (tree.branch, tree.lead)
    inputs = node_inputs(case, profiles, rows[tree.lead], outlook.demand[nodes], outlook.renewable[nodes])
    inputs["energy_before"] = np.array(state.energy)
    histories = [
        _history(cluster, past, units)
        for cluster, past, units in zip(clusters, state.clusters, available.T.astype(int).tolist(), strict=True)
        if cluster.is_linked
    ]
    for name in histories[0] if histories else ():
        inputs[name] = np.array([history[name] for history in histories], dtype=float).T
    if ramped := [at for at, cluster in enumerate(clusters) if cluster.ramp_mw_per_h is not None]:
        before = [state.clusters[at].available or 0 for at in ramped]
        inputs["units_lost"] = np.maximum(-np.diff(available[:, ramped], axis=0, prepend=[before]), 0)
        inputs["generation_before"] = np.array(state.generation or [0] * len(ramped))
        inputs["ramps_waived"] = np.full(len(ramped), float(state.generation is None))
    return inputs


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

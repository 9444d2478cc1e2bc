"""A case's governors: one by one for the simulator, and in a few classes for the linear limits."""

from typing import NamedTuple

import numpy as np

from suc.case.schema import Case
from suc.frequency.simulate.dynamics import delivered
from suc.frequency.simulate.island import Governed
from suc.resources.clusters.settings import Cluster

_MOST_CLASSES = 3
"""Each class adds a weight for every region to every row, and so a dimension to the fit."""


class GovernorClass(NamedTuple):
    """Clusters whose primary response the rows weigh alike, as if it all came through one governor."""

    governor: Governed
    """No faster than any of theirs."""
    clusters: tuple[str, ...]
    most_mw: float


def unit_gain(case: Case, cluster: Cluster) -> float:
    """Return what one online unit's governor calls for, in MW/Hz."""
    return cluster.rated_mw / (cluster.governor.droop_pct / 100 * case.security.nominal_hz) if cluster.governor else 0


def unit_pfr_mw(cluster: Cluster) -> float:
    """Return the most primary response that one unit can hold."""
    return min(cluster.pfr_max_mw, cluster.pfr_slope * (cluster.max_mw - cluster.min_stable_mw))


def governors_of(case: Case) -> dict[str, Governed]:
    """Return the governors by cluster, in the case's order."""
    return {
        name: Governed(
            **cluster.governor.model_dump(),
            ramp_s=case.security.pfr_time_s,
            span_hz=max(round(unit_pfr_mw(cluster) / unit_gain(case, cluster), 9), 1e-3),
        )
        for name, cluster in case.clusters.items()
        if cluster.governor
    }


def governor_classes(case: Case) -> list[GovernorClass]:
    """Rank the governors by speed, and join the neighbours that lose least by it until few classes are left."""
    members: dict[Governed, list[str]] = {}
    for name, governor in governors_of(case).items():
        if case.clusters[name].units and unit_pfr_mw(case.clusters[name]):
            members.setdefault(governor, []).append(name)
    speed = {governor: _speed(governor, case.security.nadir_limit_hz or 1) for governor in members}
    classes = [
        GovernorClass(one, tuple(names), sum(case.clusters[at].units * unit_pfr_mw(case.clusters[at]) for at in names))
        for one, names in sorted(members.items(), key=lambda pair: speed[pair[0]])
    ]
    speeds = sorted(speed.values())
    while len(classes) > _MOST_CLASSES:
        at = int(np.argmin(np.diff(speeds) * [one.most_mw for one in classes[1:]]))
        slower, faster = classes[at], classes.pop(at + 1)
        governor = _slowest(slower.governor, faster.governor)
        classes[at] = GovernorClass(governor, slower.clusters + faster.clusters, slower.most_mw + faster.most_mw)
        del speeds[at + 1]
    return classes


def _speed(governor: Governed, limit_hz: float) -> float:
    """The mean share that it gives in a typical fall."""
    shares = np.linspace(0.1, 1, 10)
    return float(np.mean([delivered(governor, share * governor.ramp_s, share * limit_hz / 2) for share in shares]))


def _slowest(*governors: Governed) -> Governed:
    longest = {name: max(getattr(one, name) for one in governors) for name in Governed.model_fields}
    return Governed(**longest | {"fast_share": min(one.fast_share if one.reheat_s else 1 for one in governors)})

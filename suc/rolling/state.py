"""What one hour hands to the next. It follows from the recorded decisions alone, so a run can be replayed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from suc.case.schema import Case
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


@dataclass(frozen=True)
class State:
    clusters: tuple[Commitment, ...]
    generation: tuple[float, ...] | None
    """Of the clusters with a ramp limit; None before the first hour."""
    energy: tuple[float, ...]
    """In each store."""

    def meets(self, other: "State") -> bool:
        """Whether what was planned from `other` is also a valid sequel to this state."""
        if self.clusters != other.clusters or self.generation is None or other.generation is None:
            return self == other
        return np.allclose(self.generation + self.energy, other.generation + other.energy, rtol=0, atol=1e-5)


def initial_state(case: Case) -> State:
    clusters = tuple(
        Commitment(None, None, (), (), ())
        if cluster.must_run
        else Commitment(
            cluster.initial_online,
            None,
            (0,) * (cluster.up_window_h - 1),
            (0,) * (cluster.down_window_h - 1),
            (0,) * cluster.start_time_h,
        )
        for cluster in case.clusters.values()
    )
    return State(clusters, None, tuple(store.initial_fill * store.energy_mwh for store in case.storage.values()))


def advance(case: Case, state: State, record: Mapping[str, Any]) -> State:
    """Return the state after a recorded hour."""
    names = ("units_online", "units_started", "units_ordered", "units_available")
    counts = zip(*(np.asarray(record[name]).astype(int).tolist() for name in names), strict=True)
    clusters = tuple(
        _after(cluster, past, *count)
        for cluster, past, count in zip(case.clusters.values(), state.clusters, counts, strict=True)
    )
    ramped = [cluster.ramp_mw_per_h is not None for cluster in case.clusters.values()]
    energy = np.asarray(record["storage_energy"]).tolist() if case.storage else []
    return State(clusters, tuple(np.asarray(record["generation"])[ramped].tolist()), tuple(energy))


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

"""What each contingency does to each island that it leaves."""

from dataclasses import dataclass

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.case.security import Contingency, Service
from suc.case.topology import island_of
from suc.frequency.simulate.dynamics import Island


@dataclass(frozen=True)
class Event:
    """One imbalance in one island. A corridor's loss is four events: a deficit or a surplus, at either end."""

    contingency: str
    fault: Contingency
    regions: tuple[int, ...]
    """The island's regions, as positions in the case."""
    region: int
    """Where the imbalance is, as a position in the case."""
    surplus: bool = False
    """Frequency rises, and downward response stops it. By symmetry it is simulated as a fall."""
    flow_sign: int = 1
    """The direction of the corridor's flow that causes this event."""


def events_of(case: Case) -> list[Event]:
    """Return the events of all contingencies, in the case's order."""
    events, names = [], list(case.regions)
    for name, fault in case.security.contingencies.items():
        if fault.corridor:
            corridor = case.corridors[fault.corridor]
            ends = ((corridor.to, 1), (corridor.source, -1))
            places = [(end, surplus, -sign if surplus else sign) for end, sign in ends for surplus in (False, True)]
        elif fault.cluster:
            places = [(case.clusters[fault.cluster].region, False, 1)]
        elif fault.interconnector:
            places = [(case.interconnectors[fault.interconnector].region, False, 1)]
        else:
            places = [(str(fault.region), False, 1)]
        for region, surplus, sign in places:
            regions = tuple(names.index(member) for member in island_of(case, region, without=fault.corridor))
            events.append(Event(name, fault, regions, names.index(region), surplus, sign))
    return events


def island_for(case: Case, event: Event) -> Island:
    """Return the island in which an event plays out."""
    names, security = list(case.regions), case.security
    laplacian = np.zeros((len(names), len(names)))
    for name, corridor in case.corridors.items():
        if name != event.fault.corridor:
            ends = [names.index(corridor.source), names.index(corridor.to)]
            laplacian[np.ix_(ends, ends)] += corridor.stiffness * np.array([[1, -1], [-1, 1]])
    services = (Service(delivery_s=security.pfr_time_s), *security.services.values())
    laplacian = laplacian[np.ix_(event.regions, event.regions)]
    return Island(security.nominal_hz, laplacian, services, security.rocof_window_s)


def damping_rates(case: Case) -> Array:
    """Return each region's damping per MW of demand, in 1/Hz."""
    return np.array([region.damping_pct_per_hz / 100 for region in case.regions.values()])


def limits_on(case: Case, event: Event) -> dict[str, float]:
    """Return the limits that are set on an event, by the name of the quantity in `Outcome`."""
    security = case.security
    depth = security.overfrequency_limit_hz if event.surplus else security.nadir_limit_hz
    limits = {"rocof": security.rocof_limit_hz_per_s, "qss": security.qss_limit_hz, "nadir": depth}
    return {name: limit for name, limit in limits.items() if limit is not None}

"""What each contingency does to each island that it leaves."""

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.case.security import Service
from suc.case.topology import island_of
from suc.frequency.contingencies import KINDS
from suc.frequency.contingencies.event import Event
from suc.frequency.governors import governors_of
from suc.frequency.simulate.island import Island


def events_of(case: Case) -> list[Event]:
    """Return the events of all contingencies, in the case's order."""
    events, names = [], list(case.regions)
    for name, fault in case.security.contingencies.items():
        kind = KINDS[fault.kind]
        for region, surplus, sign in kind.sides(case, fault):
            regions = tuple(names.index(member) for member in island_of(case, region, without=fault.corridor))
            events.append(kind(name, fault, regions, names.index(region), surplus, sign))
    return events


def island_for(case: Case, event: Event) -> Island:
    """Return the island in which an event plays out. Its services are the case's, and then each cluster's governor."""
    names, security = list(case.regions), case.security
    laplacian, lines = np.zeros((len(names), len(names))), np.zeros((len(case.corridors), len(names)))
    for line, (name, corridor) in zip(lines, case.corridors.items(), strict=True):
        if name != event.fault.corridor:
            ends = [names.index(corridor.source), names.index(corridor.to)]
            laplacian[np.ix_(ends, ends)] += corridor.stiffness * np.array([[1, -1], [-1, 1]])
            line[ends] = corridor.stiffness, -corridor.stiffness
    return Island(
        security.nominal_hz,
        laplacian[np.ix_(event.regions, event.regions)],
        (Service(delivery_s=security.pfr_time_s), *security.services.values(), *governors_of(case).values()),
        security.rocof_window_s,
        security.recovery_s,
        lines[:, event.regions] if records_flows(case) else None,
    )


def records_flows(case: Case) -> bool:
    """Whether faults' peak flows are simulated. The closed loop has them for nothing; timers only where asked."""
    curves = any(service.curve for service in case.security.services.values())
    closed_loop = curves or any(cluster.governor for cluster in case.clusters.values())
    return any(one.stiffness and (closed_loop or one.fault_limit_mw is not None) for one in case.corridors.values())


def flow_limits_on(case: Case, event: Event) -> dict[int, float]:
    """Return the limits on peak flow after an event, by the corridor's position."""
    return {
        position: corridor.fault_limit_mw
        for position, (name, corridor) in enumerate(case.corridors.items())
        if corridor.fault_limit_mw is not None and name != event.fault.corridor
    }


def damping_rates(case: Case) -> Array:
    """Return each region's damping per MW of demand, in 1/Hz."""
    return np.array([region.damping_pct_per_hz / 100 for region in case.regions.values()])


def limits_on(case: Case, event: Event) -> dict[str, float]:
    """Return the limits that are set on an event, by the name of the quantity in `FaultOutcome`."""
    security = case.security
    depth = security.overfrequency_limit_hz if event.surplus else security.nadir_limit_hz
    limits = {"rocof": security.rocof_limit_hz_per_s, "qss": security.qss_limit_hz, "nadir": depth}
    limits["recovery"] = security.qss_limit_hz if security.recovery_s else None
    return {name: limit for name, limit in limits.items() if limit is not None}

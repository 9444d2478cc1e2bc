"""A PyPSA network's lines, transformers and links, as corridors."""

from collections import Counter, defaultdict

import numpy as np
from scipy.sparse.csgraph import connected_components

from suc.importers.folder import Section
from suc.importers.pypsa.conversion import UNLIMITED, Conversion
from suc.importers.pypsa.file import Component
from suc.importers.ties import Tie, corridors_of, unused

_OHM_PER_KM = 0.25
_TRANSFORMER_PU = 0.1


def corridors(work: Conversion) -> Section:
    """Return the corridors of the passive branches, and then those of the links."""
    found = _passive(work)
    groups: dict[object, list[tuple[Component, float, float]]] = defaultdict(list)
    for link, rating in work.sized("links"):
        low, high = link["p_min_pu"], link["p_max_pu"]
        for attribute, forced in (("p_min_pu", low > 0), ("p_max_pu", high < 0)):
            if forced:
                link.approximate(attribute, "no flow is forced")
        forward, back = (rating * share if share > 0 else 0.0 for share in (high, -low))
        groups[link.name if forward == back else _ends(link)].append((link, forward, back))
    for group in groups.values():
        first = group[0][0]
        limit = _link_limit(group)
        found[unused(first.name, found)] = {
            "from": first["bus0"],
            "to": first["bus1"],
            "limit_mw": limit if limit < UNLIMITED else None,
        }
        work.assumed[f"Merged into {first.name}"] += [link.name for link, _, _ in group[1:]]
    return found


def _link_limit(group: list[tuple[Component, float, float]]) -> float:
    """Add up the links between two buses in each direction. A corridor has one limit for both."""
    source = group[0][0]["bus0"]
    forward, back = np.sum([limits if link["bus0"] == source else limits[::-1] for link, *limits in group], axis=0)
    if forward != back:
        for link, _, _ in group:
            link.approximate("p_min_pu and p_max_pu", "one limit holds both ways: the lesser that is not zero")
    return float(min(forward, back) or max(forward, back))


def _ends(branch: Component) -> frozenset[str]:
    return frozenset((branch["bus0"], branch["bus1"]))


def _passive(work: Conversion) -> Section:
    """A line of no capacity still holds its buses at one angle, and so blocks the lines beside it."""
    branches = [(line, work.rating(line)) for line in work.components("lines")]
    for transformer in work.components("transformers"):
        if (rating := work.rating(transformer)) > 0:
            branches.append((transformer, rating))
        else:
            work.drop(transformer, "whose s_nom is 0, or is left to their type")
    circuits = Counter(_ends(branch) for branch, _ in branches)
    ties = [_tie(work, branch, rating, circuits[_ends(branch)] > 1) for branch, rating in branches]
    found = corridors_of(ties, share_flow=True)
    if _meshed(found, list(work.buses)):
        work.left_out["Kirchhoff's voltage law round the loops among"] += list(found)
    built = {_ends(branch) for branch, rating in branches if rating}
    work.assumed["Lines that are of no capacity play no part"] += [
        branch.name for branch, _ in branches if _ends(branch) not in built
    ]
    for corridor in found.values():
        if _is_dc(work, corridor["from"]):
            del corridor["voltage_kv"], corridor["reactance_ohm"]
        if (corridor["limit_mw"] or 0) >= UNLIMITED:
            corridor["limit_mw"] = None
    return {name: part for name, part in found.items() if frozenset((part["from"], part["to"])) in built}


def _is_dc(work: Conversion, bus: str) -> bool:
    return work.buses[bus]["carrier"] == "DC"


def _tie(work: Conversion, branch: Component, rating: float, parallel: bool) -> Tie:
    bus = work.buses[branch["bus0"]]
    if (voltage := bus.finite("v_nom")) <= 0:
        raise bus.refusal(f"v_nom is {voltage:g}, but should be above 0")
    if branch.kind == "lines":
        typical = _OHM_PER_KM * (branch["length"] or 1) / (branch["num_parallel"] or 1)
        base, note = voltage**2, f"{_OHM_PER_KM} ohm/km for each circuit"
    else:
        base = min(branch["s_nom"] or rating, UNLIMITED) / (branch.finite("tap_ratio") or 1)
        typical, note = _TRANSFORMER_PU, f"{_TRANSFORMER_PU} per unit"
    attribute = "r" if _is_dc(work, bus.name) else "x"
    if (impedance := branch.finite(attribute)) <= 0:
        impedance = typical
        work.assumed[f"An impedance of {note}, as {attribute} is not above 0"].append(branch.name)
        if parallel:
            branch.approximate(attribute, "a typical value shares the flow among parallel branches")
    elif work.file.solved:
        branch.unread.discard("type")  # Solving writes a type's values into the branch.
    if voltage == 1:
        work.assumed["At PyPSA's default of 1 kV, which sets their stiffness after a fault"].append(branch.name)
    share = branch["s_max_pu"]
    return Tie(bus.name, branch["bus1"], rating * share if share > 0 else 0.0, voltage, base / impedance)


def _meshed(corridors: Section, buses: list[str]) -> bool:
    joined = np.zeros((len(buses), len(buses)))
    for corridor in corridors.values():
        joined[buses.index(corridor["from"]), buses.index(corridor["to"])] = 1
    return len(corridors) > len(buses) - connected_components(joined, directed=False)[0]

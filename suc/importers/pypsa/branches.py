"""A PyPSA network's lines, transformers and links, as corridors."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

import numpy as np

from suc.importers.folder import Section
from suc.importers.pypsa.conversion import UNLIMITED, Conversion
from suc.importers.pypsa.file import Component
from suc.importers.ties import Tie, corridors_of, unused

_OHM_PER_KM = 0.25
_TRANSFORMER_PU = 0.1


class _Link(NamedTuple):
    part: Component
    limits: np.ndarray
    """Forward and back, by hour."""
    efficiency: float


def network(work: Conversion) -> dict[str, Any]:
    """Return the case's `corridors`, those of the passive branches first, and its `flow_model` if loops need one."""
    found, meshed = _passive(work)
    groups: dict[object, list[_Link]] = defaultdict(list)
    for part, rating in work.sized("links"):
        if link := _link(work, part, rating):
            groups[part.name if link.limits.any(axis=1).all() else (_ends(part), link.efficiency)].append(link)
    for group in groups.values():
        first = group[0].part
        forward, back = np.sum([link.limits[:: 1 if link.part["bus0"] == first["bus0"] else -1] for link in group], 0)
        name, limit = unused(first.name, found), work.limit(f"{first.name}_limit_mw", forward)
        found[name] = {"from": first["bus0"], "to": first["bus1"], "limit_mw": limit}
        if (forward != back).any():
            found[name]["reverse_limit_mw"] = work.hourly(f"{first.name}_reverse_mw", back.clip(max=UNLIMITED))
        found[name]["loss_pct"] = 100 * (1 - group[0].efficiency) or None
        work.assumed[f"Merged into {first.name}"] += [link.part.name for link in group[1:]]
    return {"corridors": found, "flow_model": "kirchhoff" if meshed else None}


def _link(work: Conversion, part: Component, rating: float) -> _Link | None:
    """Backwards, PyPSA's efficiency makes energy. A corridor loses it either way."""
    low, high, efficiency = part.hourly("p_min_pu"), part.hourly("p_max_pu"), part.finite("efficiency")
    if efficiency <= 0:
        work.drop(part, "whose efficiency is not above 0")
        return None
    for attribute, applies, stand_in in (
        ("p_min_pu", low.max() > 0, "no flow is forced"),
        ("p_max_pu", high.min() < 0, "no flow is forced"),
        ("efficiency", efficiency < 1 and low.min() < 0, "it is a loss both ways, where PyPSA gains backwards"),
        ("efficiency", efficiency > 1, "it is 1 at most"),
    ):
        if applies:
            part.approximate(attribute, stand_in)
    return _Link(part, _scaled(rating, np.array([high, -low])), min(efficiency, 1))


def _scaled(rating: float, shares: np.ndarray) -> np.ndarray:
    return np.multiply(rating, shares, out=np.zeros_like(shares), where=shares > 0)


def _ends(branch: Component) -> frozenset[str]:
    return frozenset((branch["bus0"], branch["bus1"]))


def _passive(work: Conversion) -> tuple[Section, bool]:
    """Return the corridors, and whether AC ones form a loop.

    A line of no capacity still holds its buses at one angle, and so blocks the lines beside it, or round its loop.
    """
    branches = [(line, work.rating(line)) for line in work.components("lines")]
    for transformer in work.components("transformers"):
        if (rating := work.rating(transformer)) > 0:
            branches.append((transformer, rating))
        else:
            work.drop(transformer, "whose s_nom is 0, or is left to their type")
    circuits = Counter(_ends(branch) for branch, _ in branches)
    looped = {ends for ends in circuits if _is_in_loop(ends, list(circuits))}
    ties = [_tie(work, one, rating, circuits[_ends(one)] > 1 or _ends(one) in looped) for one, rating in branches]
    kept = {_ends(branch) for branch, rating in branches if rating} | looped
    work.assumed["Lines that are of no capacity play no part"] += [
        branch.name for branch, _ in branches if _ends(branch) not in kept
    ]
    found, meshed = {}, False
    for name, corridor in corridors_of(ties, share_flow=True).items():
        if (ends := frozenset((corridor["from"], corridor["to"]))) not in kept:
            continue
        found[name] = corridor | {"limit_mw": work.limit(f"{name}_limit_mw", corridor["limit_mw"])}
        if not _is_dc(work, corridor["from"]):
            meshed |= ends in looped
            continue
        del found[name]["voltage_kv"], found[name]["reactance_ohm"]
        work.left_out["Kirchhoff's voltage law round the DC loops among"] += [name] * (ends in looped)
    return found, meshed


def _is_in_loop(ends: frozenset[str], pairs: list[frozenset[str]]) -> bool:
    reached = {min(ends)}
    while beyond := [pair for pair in pairs if pair != ends and len(pair & reached) == 1]:
        reached.update(*beyond)
    return ends <= reached


def _is_dc(work: Conversion, bus: str) -> bool:
    return work.buses[bus]["carrier"] == "DC"


def _tie(work: Conversion, branch: Component, rating: float, shares_flow: bool) -> Tie:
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
        if shares_flow:
            branch.approximate(attribute, "a typical value shares the flow among parallel branches and loops")
    elif work.file.solved:
        branch.unread.discard("type")  # Solving writes a type's values into the branch.
    if voltage == 1:
        work.assumed["At PyPSA's default of 1 kV, which sets their stiffness after a fault"].append(branch.name)
    return Tie(bus.name, branch["bus1"], _scaled(rating, branch.hourly("s_max_pu")), voltage, base / impedance)

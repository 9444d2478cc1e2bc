"""Join parallel lines into corridors."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from suc.importers.folder import Section


class Tie(NamedTuple):
    """An AC line or transformer between two regions."""

    source: str
    to: str
    limit_mw: Any
    """A number, or an array by hour."""
    voltage_kv: float
    susceptance_mw: float
    """MW per radian: V²/X."""


def corridors_of(ties: Iterable[Tie], share_flow: bool) -> Section:
    """Return one corridor for each pair of regions, with the stiffness of all its ties at their highest voltage.

    Args:
        share_flow: The ties have the same ends, so they share flow by susceptance, and the first to fill sets the
            limit. Otherwise their limits add.
    """
    pairs: dict[frozenset[str], list[Tie]] = defaultdict(list)
    for tie in ties:
        if tie.source != tie.to:
            pairs[frozenset((tie.source, tie.to))].append(tie)
    corridors: Section = {}
    for group in pairs.values():
        total, voltage = sum(tie.susceptance_mw for tie in group), max(tie.voltage_kv for tie in group)
        limit = sum(tie.limit_mw for tie in group)
        if share_flow:
            limit = np.min([tie.limit_mw * total / tie.susceptance_mw for tie in group], axis=0)
        corridors[unused(f"{group[0].source}_{group[0].to}", corridors)] = {
            "from": group[0].source,
            "to": group[0].to,
            "limit_mw": limit,
            "voltage_kv": voltage,
            "reactance_ohm": float(f"{voltage**2 / total:.9g}"),
        }
    return corridors


def unused(name: str, taken: Iterable[str]) -> str:
    """Return `name`, lengthened if need be so that it is not among `taken`."""
    while name in taken:
        name += "_2"
    return name

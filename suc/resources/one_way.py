"""A lossy line that carried power both ways at once would burn a surplus. In the committed hour it picks one way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pyomo.environ as pyo

from suc.resources.parts import Model, add_input, constant

if TYPE_CHECKING:
    from suc.case.schema import Case

Limit = float | str | None
_NO_LIMIT_MW = 1e9


class TwoWay(NamedTuple):
    """What `solve_one_way` watches, for the entries of one input. Each way is a variable and places in its index."""

    binary: str
    ways: list[tuple[str, list[int]]]


def add_one_way_lines(model: Model, case: Case, flow: Any, limits: Mapping[str, tuple[Limit, Limit]]) -> None:
    """Give each line a binary for its direction, which is idle until the line's input is set to 1.

    `flow` is by node, line and sign, and `limits` are forward and back. Where a limit is not a number, a line that is
    held to one way carries at most ten times the case's whole capacity.
    """
    if not limits:
        return
    switch, binary = f"one_way_{flow.name}", f"forward_{flow.name}"
    add_input(model, switch, list(limits), default=0)
    model.add_component(binary, forward := pyo.Var(list(limits), domain=pyo.Binary))
    model.add_component(f"{flow.name}_direction", rows := pyo.ConstraintList())
    for name, both in limits.items():
        held = model.component(switch)[name]
        rows.add(forward[name] <= held)
        for sign, limit, chosen in zip((1, -1), both, (forward[name], 1 - forward[name]), strict=True):
            most = constant(limit)
            most, waiver = (10 * max(case.capacity_mw, 100), _NO_LIMIT_MW) if most is None else (most, most)
            rows.add(flow[0, name, sign] <= most * chosen + waiver * (1 - held))
    places = {index: at for at, index in enumerate(flow)}
    ways = [(flow.name, [places[0, name, sign] for name in limits]) for sign in (1, -1)]
    model.two_way[switch] = TwoWay(binary, ways)

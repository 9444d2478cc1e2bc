"""What case files and results say of corridors."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from suc.files.settings import Settings
from suc.files.values import Amount, Name, Positive
from suc.resources.kind import Kind, Reference
from suc.resources.variable import Variable

if TYPE_CHECKING:
    from suc.case.schema import Case


class Corridor(Settings):
    """The lines between two regions."""

    source: Name = Field(alias="from")
    """The region that a positive flow leaves."""
    to: Name
    """The region that a positive flow enters."""
    limit_mw: Amount | None = None
    """The limit on flow, either way."""
    voltage_kv: Positive | None = None
    """The line voltage. Without this and the reactance, the corridor is a DC link: it carries energy alone."""
    reactance_ohm: Positive | None = None
    """The reactance of all its circuits together."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.source == self.to:
            raise ValueError(f"to is {self.to}, the same region as from")
        if (self.voltage_kv is None) != (self.reactance_ohm is None):
            raise ValueError("voltage_kv and reactance_ohm go together: give both, or neither for a DC link")
        return self

    @property
    def stiffness(self) -> float:
        """The synchronising coefficient, in MW/(Hz·s)."""
        return 2 * math.pi * self.voltage_kv**2 / self.reactance_ohm if self.voltage_kv and self.reactance_ohm else 0.0


class CorridorKind(Kind[Corridor]):
    settings, dim = Corridor, "corridor"
    always_recorded = tailored = True
    variables: Mapping[str, Variable] = {
        "flow": Variable(("corridor",), "MW", "Flow, positive from `from` to `to`", signed=True),
    }

    def capacity_mw(self, entry: Corridor) -> float:
        return 0

    def references(self, case: "Case") -> Iterator[Reference]:
        for name, corridor in case.corridors.items():
            yield Reference(f"corridors.{name}.from", corridor.source, "regions", case.regions)
            yield Reference(f"corridors.{name}.to", corridor.to, "regions", case.regions)


KIND = CorridorKind

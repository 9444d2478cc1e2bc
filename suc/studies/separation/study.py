"""The file that `suc separate` reads."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from suc.case.overrides import Overrides
from suc.errors import suggest
from suc.files.documents import read_document
from suc.files.settings import Settings
from suc.files.values import Amount, Name, Number, Positive, PositiveSeconds
from suc.studies.settings import StudyFile, with_overrides


class Zone(Settings):
    demand_mw: Number
    """Net demand."""
    inertia_s: Amount
    """The inertia of all that spins in the zone, on `base_mva`."""
    damping_pu: Amount = 0
    """The change of load, in units of `base_mva`, per unit change of frequency."""


class Corridor(Settings):
    start: Name = Field(alias="from")
    """The zone that a positive flow leaves."""
    end: Name = Field(alias="to")
    """The zone that a positive flow enters."""
    limit_mw: Amount | None = None
    """In either direction."""


class Generator(Settings):
    zone: Name
    """Where it is."""
    marginal_cost: Number
    """Its offer, per MWh."""
    max_mw: Amount
    """Its highest output, before and after the split."""
    min_mw: Amount = 0
    """Its lowest output, before and after the split."""
    droop_pu: Annotated[float, Field(ge=1e-6, le=1e6)] | None = None
    """The change of frequency, per unit, that moves its output by `base_mva`. `null` is no governor."""
    governor_time_s: PositiveSeconds | None = None
    """The time constant of its governor and turbine."""
    online: bool = True
    """Whether it is synchronised already. If not, it can be dispatched, but its governor is not counted on."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_mw > self.max_mw:
            raise ValueError(f"min_mw is {self.min_mw:g}, above max_mw ({self.max_mw:g})")
        if self.droop_pu and not self.governor_time_s:
            raise ValueError("governor_time_s is required with droop_pu")
        return self


class Limits(Settings):
    deviation_hz: Positive | None = None
    """The furthest that frequency may move, up or down."""
    qss_hz: Positive | None = None
    """The furthest from nominal that it may settle."""
    rocof_hz_per_s: Positive | None = None
    """Its steepest rise or fall."""


class Study(StudyFile):
    base_mva: Positive = 100
    """The base of every inertia, damping and droop."""
    zones: Annotated[dict[Name, Zone], Field(min_length=2, max_length=500)]
    corridors: Annotated[dict[Name, Corridor], Field(min_length=1)]
    generators: Annotated[dict[Name, Generator], Field(min_length=1, max_length=1000)]
    contingency: Name
    """The corridor whose loss is credible."""
    limits: Limits = Limits()

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        zones = {f"generators.{name}.zone": unit.zone for name, unit in self.generators.items()}
        faults = []
        for name, corridor in self.corridors.items():
            zones |= {f"corridors.{name}.from": corridor.start, f"corridors.{name}.to": corridor.end}
            if corridor.start == corridor.end:
                faults.append(f"corridors.{name} joins {corridor.start} to itself")
        faults += [
            f"{key} is {zone}, which is not a zone{suggest(zone, self.zones)}"
            for key, zone in zones.items()
            if zone not in self.zones
        ]
        faults += [
            f"zones.{zone} has no generator and no corridor" for zone in self.zones if zone not in zones.values()
        ]
        if (lost := self.contingency) not in self.corridors:
            faults.append(f"contingency is {lost}, which is not a corridor{suggest(lost, self.corridors)}")
        if faults:
            raise ValueError("\n".join(faults))
        return self


def load_study(path: Path, overrides: Overrides | None = None) -> Study:
    return with_overrides(Study, read_document(path), path, overrides)

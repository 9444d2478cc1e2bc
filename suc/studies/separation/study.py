"""The file that `suc separate` reads."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from suc.case.overrides import Overrides
from suc.errors import suggest
from suc.files.documents import read_document
from suc.files.settings import Settings
from suc.files.values import Amount, Name, Number, Positive
from suc.studies.settings import Governed, Percent, StudyFile, respelled, with_overrides


class Zone(Settings):
    demand_mw: Number
    """Net demand."""
    inertia_mws: Amount | None = None
    """The stored energy of all that spins in the zone."""
    damping_pct_per_hz: Percent | None = None
    """How its demand varies with frequency. `null` is not at all."""
    inertia_s: Amount | None = None
    """In place of `inertia_mws`: the stored energy over `base_mva`."""
    damping_pu: Amount | None = None
    """In place of `damping_pct_per_hz`: the change of load, over `base_mva`, per unit change of frequency."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        _one_of(self, "inertia_mws", "inertia_s")
        _one_of(self, "damping_pct_per_hz", "damping_pu")
        if self.inertia_mws is None and self.inertia_s is None:
            raise ValueError("inertia_mws is required")
        if self.damping_pct_per_hz and self.demand_mw < 0:
            raise ValueError("damping_pct_per_hz is a share of demand_mw, which is negative; give damping_pu")
        return self


def _one_of(settings: Settings, key: str, per_unit: str) -> None:
    if getattr(settings, key) is not None and getattr(settings, per_unit) is not None:
        raise ValueError(f"{key} and {per_unit} say the same thing; remove one, or set it to null")


class Corridor(Settings):
    start: Name = Field(alias="from")
    """The zone that a positive flow leaves."""
    end: Name = Field(alias="to")
    """The zone that a positive flow enters."""
    limit_mw: Amount | None = None
    """In either direction."""


class Generator(Governed):
    zone: Name
    """Where it is."""
    marginal_cost: Number
    """Its offer, per MWh."""
    max_mw: Amount
    """Its highest output, before and after the split."""
    min_mw: Amount = 0
    """Its lowest output, before and after the split."""
    droop_pu: Annotated[float, Field(ge=1e-6, le=1e6)] | None = None
    """In place of `droop_pct`: the change of frequency, per unit, that moves its output by `base_mva`."""
    online: bool = True
    """Whether it is synchronised already. If not, it can be dispatched, but its governor is not counted on."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_mw > self.max_mw:
            raise ValueError(f"min_mw is {self.min_mw:g}, above max_mw ({self.max_mw:g})")
        _one_of(self, "droop_pct", "droop_pu")
        if self.droop_pu and not self.governor_time_s:
            raise ValueError("governor_time_s is required with droop_pu")
        return self


class Limits(Settings):
    """Each is named after the quantity that it limits, as in the JSON, and written as in `suc dispatch`."""

    deviation_hz: Positive | None = Field(default=None, alias="nadir_limit_hz")
    """The furthest that frequency may move, up or down."""
    qss_hz: Positive | None = Field(default=None, alias="qss_limit_hz")
    """The furthest from nominal that it may settle."""
    rocof_hz_per_s: Positive | None = Field(default=None, alias="rocof_limit_hz_per_s")
    """Its steepest rise or fall."""


LIMIT_KEYS = {quantity: field.alias for quantity, field in Limits.model_fields.items()}


class Study(StudyFile):
    base_mva: Positive = 100
    """The base of `inertia_s`, `damping_pu` and `droop_pu`."""
    zones: Annotated[dict[Name, Zone], Field(min_length=2, max_length=500)]
    corridors: Annotated[dict[Name, Corridor], Field(min_length=1)]
    generators: Annotated[dict[Name, Generator], Field(min_length=1, max_length=1000)]
    contingency: Name
    """The corridor whose loss is credible."""
    limits: Limits = Field(default=Limits(), alias="frequency")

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
    return with_overrides(Study, read_document(path), path, overrides, respell=_respell)


def _respell(key: Any, value: Any) -> tuple[Any, Any]:
    """The section `frequency` may be written as `limits`, with the name of each quantity for its limit."""
    section, dot, name = str(key).partition(".")
    if section not in ("limits", "frequency"):
        return key, value
    if isinstance(value, dict):
        value = respelled(value, lambda name, limit: (LIMIT_KEYS.get(name, name), limit))
    return f"frequency{dot}{LIMIT_KEYS.get(name, name)}", value

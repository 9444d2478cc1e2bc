"""The file that `suc dispatch` reads."""

from copy import deepcopy
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from suc.case.overrides import Overrides
from suc.errors import InputError, suggest
from suc.files.documents import read_document
from suc.files.settings import Settings
from suc.files.values import Amount, Name, Positive, PositiveSeconds, Seconds
from suc.resources.smart_loads.settings import SmartLoad
from suc.studies.settings import Governed, Percent, StudyFile, with_overrides

BASE = "base"

Group = Annotated[list[Name], Field(min_length=1), BeforeValidator(lambda one: one if isinstance(one, list) else [one])]


class Generator(Governed):
    row: Annotated[int, Field(ge=1)]
    """Its row in the network's generator table, from 1, which gives its bus, cost and reactive limits."""
    min_mw: Amount | None = None
    """`null` is the network's value."""
    max_mw: Positive | None = None
    """`null` is the network's value."""
    inertia_s: Seconds = 0
    """On `rated_mva`; 0 for non-synchronous plant."""
    ramp_mw_per_h: Amount | None = None
    """Up and down."""
    initial_mw: Amount | None = None
    """Its output before the first period. With `null`, the first period has no ramp limit."""
    offline_in: list[Name] = Field(default=[])
    """The periods in which it is not committed."""


class Frequency(Settings):
    enforce: bool = True
    """If false, outages are simulated against the limits, but the dispatch ignores them."""
    nadir_limit_hz: Positive | None = 0.6
    """The deepest fall."""
    rocof_limit_hz_per_s: Positive | None = 1.0
    """The steepest fall, averaged over the window."""
    rocof_window_s: PositiveSeconds = 0.2
    qss_limit_hz: Positive | None = 0.5
    """The furthest from nominal, up or down, that frequency may settle."""
    damping_pct_per_hz: Percent = 2
    """How demand varies with frequency."""


class Motors(Settings):
    share_pct: Percent
    """Of all smart load."""
    exponent: Annotated[float, Field(gt=0, le=10)]
    """How their power varies with drive frequency."""


class SmartLoads(Settings):
    share_pct: Percent = 0
    """Of demand, with the drives at nominal frequency."""
    drive_hz: Positive | None = None
    """The frequency of the drives before a fault. `null` is the nominal frequency."""
    min_drive_hz: Amount = 30
    """The frequency to which they slow."""
    time_s: Seconds = 0.5
    """The time constant of their response."""
    trigger_hz: Amount = 0.2
    """The fall of frequency at which they respond. With 0 they respond to any outage at once."""
    motors: Annotated[dict[Name, Motors], Field(min_length=1)] = Field(
        default={"all": Motors(share_pct=100, exponent=3)}
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs((total := sum(kind.share_pct for kind in self.motors.values())) - 100) > 0.01:
            raise ValueError(f"motors have shares that add up to {total:g}%, not 100%")
        return self

    def releasable(self, nominal_hz: float) -> float:
        """The share of demand that can be released (eq. 8)."""
        return sum(
            SmartLoad(
                region="all",
                service="all",
                share_pct=self.share_pct * kind.share_pct / 100,
                min_drive_hz=self.min_drive_hz,
                drive_hz=self.drive_hz,
                exponent=kind.exponent,
            ).releasable(nominal_hz)
            for kind in self.motors.values()
        )


class Outages(Settings):
    generators: list[Group] | None = None
    """Each entry is a generator, or a list of those that trip together. `null` is each generator in turn."""
    lines: list[Name] = Field(default=[])
    """Each is `FROM-TO`, or `FROM-TO/2` for the second of parallel circuits."""
    rating_pct: Annotated[float, Field(ge=1, le=1000)] = 100
    """The share of its rating that a line may carry after an outage."""
    voltage_margin_pu: Annotated[float, Field(ge=0, le=1)] = 0.05
    """How far outside its normal band a voltage may be after an outage."""


class Study(StudyFile):
    network: Name
    """A standard case's name, or a MATPOWER file."""
    demand_mw: Annotated[dict[Name, Positive], Field(min_length=1, max_length=168)]
    """By period, in order. Every bus's real and reactive load is scaled to this total."""
    period_h: Annotated[float, Field(gt=0, le=24)] = 1
    generators: Annotated[dict[Name, Generator], Field(min_length=1)]
    condensers: bool = False
    """Whether the network's other generators give reactive power. They never give real power or inertia."""
    cost_pieces: Annotated[int, Field(ge=1, le=200)] = 50
    """Of each cost curve."""
    ratings_mva: dict[Name, Positive] = Field(default={})
    """By line, in place of the network's."""
    default_rating_mva: Positive | None = None
    """Of lines that have no other rating."""
    outages: Outages = Outages()
    frequency: Frequency = Frequency()
    smart_loads: SmartLoads = SmartLoads()
    cases: dict[Name, dict[Name, Any]] = Field(default={})
    """Variants of the study, each as settings by dotted key."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults, rows = [], dict[int, str]()
        for name, unit in self.generators.items():
            if rows.setdefault(unit.row, name) != name:
                faults.append(f"generators.{name}.row is {unit.row}, which is also that of {rows[unit.row]}")
            faults += [
                f"generators.{name}.offline_in names {period}, which is not a period{suggest(period, self.demand_mw)}"
                for period in unit.offline_in
                if period not in self.demand_mw
            ]
        faults += [
            f"outages.generators names {name}, which is not a generator{suggest(name, self.generators)}"
            for group in self.outages.generators or ()
            for name in group
            if name not in self.generators
        ]
        if (lowest := self.smart_loads.min_drive_hz) > (drive := self.smart_loads.drive_hz or self.nominal_hz):
            faults.append(f"smart_loads.min_drive_hz is {lowest:g}, above the drives' frequency ({drive:g})")
        if BASE in self.cases:
            faults.append(f"cases.{BASE} is the name of the study as it stands; choose another")
        if faults:
            raise ValueError("\n".join(faults))
        return self


def load_cases(path: Path, names: list[str] | None, overrides: Overrides | None = None) -> dict[str, Study]:
    """Return the cases that are named, or with `None` all of them. `overrides` are laid over each case's own."""
    document = read_document(path)
    cases = {BASE: dict[str, Any]()} | with_overrides(Study, deepcopy(document), path, overrides).cases
    for name in names or ():
        if name not in cases:
            raise InputError(f"{path}: there is no case {name}{suggest(name, cases)}")
    return {
        name: with_overrides(Study, deepcopy(document), place(path, name), cases[name], overrides)
        for name in names or cases
    }


def place(path: Path, case: str) -> str:
    """Return what a message about a case begins with."""
    return str(path) if case == BASE else f"{path}, case {case}"

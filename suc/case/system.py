"""The parts of a power system, as a case file describes them."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from suc.case.values import Amount, Count, Efficiency, Fraction, Hours, Name, Number, Positive, Seconds
from suc.files.settings import Settings


class Region(Settings):
    """A group of machines that swing together."""

    demand: Name
    """The series column that holds its demand, in MW."""
    damping_pct_per_hz: Annotated[float, Field(ge=0, le=100)] = 0
    """How much demand falls with frequency."""
    inertia_cost: Amount = 0
    """Per MW·s online and hour."""
    pfr_cost: Amount = 0
    """Per MW of primary frequency response (PFR) held and hour."""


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


class Offer(Settings):
    """What a plant can give of one response service."""

    max_mw: Amount
    """The most that it can hold; for a cluster, per unit online."""
    cost: Amount = 0
    """Per MW held and hour."""


class Cluster(Settings):
    """Identical synchronous units, committed as a whole number. Sizes and costs are per unit."""

    region: Name
    """Where it is."""
    technology: Name | None = None
    """A label, such as `nuclear`, by which plots, the report and summaries group stations."""
    units: Count
    """How many units it has."""
    rated_mw: Positive
    """The rating, which is the most that a unit generates."""
    min_stable_mw: Amount = 0
    """The least that an online unit generates."""
    no_load_cost: Amount = 0
    """Per hour online."""
    marginal_cost: Number = 0
    """Per MWh."""
    fuel_cost: Name | None = None
    """A series column of a further cost per MWh generated."""
    start_cost: Amount = 0
    """Per start, paid in the first generating hour."""
    start_time_h: Hours = 0
    """Hours from ordering a start to generating."""
    min_up_h: Hours = 0
    """Hours that a unit stays on, from its first generating hour."""
    min_down_h: Hours = 0
    """Hours from going off until a unit can be ordered again."""
    ramp_mw_per_h: Amount | None = None
    """The limit on change in output. A unit starts at, and stops from, at most this or `min_stable_mw`."""
    inertia_s: Seconds = 0
    """The inertia constant, on `rated_mw`."""
    pfr_max_mw: Amount = 0
    """The most primary response that a unit can hold."""
    pfr_slope: Fraction = 1
    """The share of its headroom that can count as response."""
    response: dict[Name, Offer] = Field(default={})
    """Offers of the services in `security.services`. They share the headroom with PFR."""
    co2_g_per_kwh: Amount = 0
    """Emissions."""
    must_run: bool = False
    """Every available unit is always online."""
    condenser: bool = False
    """A synchronous condenser: it gives inertia and generates nothing."""
    available_units: Name | None = None
    """A series column of the number of units not on outage or maintenance."""
    initial_online: Count | None = None
    """Units on, and free to stop, before the first hour; none is starting. `null`: the first hour chooses."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_stable_mw > self.rated_mw:
            raise ValueError(f"min_stable_mw is {self.min_stable_mw:g}, above rated_mw ({self.rated_mw:g})")
        if (self.initial_online or 0) > self.units:
            raise ValueError(f"initial_online is {self.initial_online}, above units ({self.units})")
        if self.must_run and self.initial_online not in (None, self.units):
            raise ValueError(f"initial_online is {self.initial_online}, but must_run keeps all {self.units} units on")
        if self.condenser and (self.min_stable_mw or self.pfr_max_mw or self.response):
            raise ValueError("condenser is true, so it can have no min_stable_mw, pfr_max_mw or response")
        if "pfr" in self.response:
            raise ValueError("response.pfr is not allowed; a cluster offers primary response with pfr_max_mw")
        return self

    @property
    def max_mw(self) -> float:
        return 0.0 if self.condenser else self.rated_mw

    @property
    def inertia_mws(self) -> float:
        return self.inertia_s * self.rated_mw

    @property
    def up_window_h(self) -> int:
        """For how many hours, its first included, a started unit stays on."""
        return max(1, self.min_up_h)

    @property
    def down_window_h(self) -> int:
        """For how many hours, its first included, a stopped unit cannot generate."""
        return max(1, self.min_down_h + self.start_time_h)

    @property
    def is_linked(self) -> bool:
        """Whether one hour's decisions bear on the next's."""
        timed = self.start_cost or self.start_time_h or self.min_up_h > 1 or self.min_down_h > 1
        return self.ramp_mw_per_h is not None or bool(timed and not self.must_run)

    @property
    def offers(self) -> dict[str, Offer]:
        return {"pfr": Offer(max_mw=self.pfr_max_mw), **self.response} if self.pfr_max_mw else self.response


class Renewable(Settings):
    """Wind, solar or any other plant whose output follows a profile and can be curtailed for free."""

    region: Name
    """Where it is."""
    technology: Name | None = None
    """A label, such as `wind`, by which plots, the report and summaries group plants."""
    capacity_mw: Amount
    """Its capacity."""
    profile: Name
    """The series column that holds its capacity factor, from 0 to 1."""
    uncertain: bool = True
    """Whether `forecast.renewable_error_pct` applies to it."""
    response: dict[Name, Offer] = Field(default={})
    """Offers of `pfr` or other services, held in curtailed power."""


class Storage(Settings):
    """A battery or pumped hydro plant."""

    region: Name
    """Where it is."""
    technology: Name | None = None
    """A label, such as `battery`, by which plots, the report and summaries group stores."""
    power_mw: Amount
    """The limit on charging and discharging."""
    energy_mwh: Amount
    """The most that it stores."""
    charge_efficiency: Efficiency = 1
    """The share of the energy drawn that is stored."""
    discharge_efficiency: Efficiency = 1
    """The share of the energy released that reaches the grid."""
    initial_fill: Fraction = 0.5
    """How full it is before the first hour. Every plan aims to end its look-ahead at least this full."""
    marginal_cost: Amount = 0
    """Per MWh discharged."""
    inertia_s: Seconds = 0
    """Grid-forming: the most inertia that it can give, on `power_mw`. That takes headroom."""
    response: dict[Name, Offer] = Field(default={})
    """Offers of `pfr` or other services."""
    response_hold_h: Annotated[float, Field(ge=0, le=24)] = 0.5
    """For how long it must be able to sustain the response that it holds."""


class Interconnector(Settings):
    """A DC link to a market outside the case."""

    region: Name
    """Where it lands."""
    import_mw: Amount = 0
    """The limit on import."""
    export_mw: Amount = 0
    """The limit on export."""
    price: Annotated[Number | Name, Field(union_mode="left_to_right", validate_default=True)] = 0
    """Per MWh, paid for imports and earned by exports: a number or a series column."""


class SmartLoad(Settings):
    """Motors whose drives slow down after a fault. They can release P0·[(drive/f0)^k − (min_drive/f0)^k]."""

    region: Name
    """Where they are."""
    service: Name
    """The service that they give, which sets how soon and how fast they respond."""
    share_pct: Annotated[float, Field(ge=0, le=100)]
    """P0: their power at nominal frequency, in % of the region's demand."""
    min_drive_hz: Amount
    """The lowest frequency at which the drives may run."""
    drive_hz: Positive | None = None
    """The frequency at which the drives run before a fault. `null` is the nominal frequency."""
    exponent: Annotated[float, Field(gt=0, le=10)] = 3
    """k: how power varies with drive frequency; 3 for fans and pumps."""
    cost: Amount = 0
    """Per MW held and hour."""

    def releasable(self, nominal_hz: float) -> float:
        """The share of the region's demand that can be released."""
        before, after = (self.drive_hz or nominal_hz) / nominal_hz, self.min_drive_hz / nominal_hz
        return self.share_pct / 100 * (before**self.exponent - after**self.exponent)

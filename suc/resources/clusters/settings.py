"""What case files and results say of clusters."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from suc.files.settings import Settings
from suc.files.values import Amount, Count, Fraction, Hours, Name, Number, Positive, Seconds
from suc.resources.kind import Hourly, Kind
from suc.resources.offer import Offer
from suc.resources.variable import Variable

if TYPE_CHECKING:
    from suc.case.schema import Case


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


class ClusterKind(Kind[Cluster]):
    settings, dim = Cluster, "cluster"
    required = always_recorded = tailored = True
    variables: Mapping[str, Variable] = {
        "units_online": Variable(("cluster",), "count", "Units online", dtype="int32"),
        "units_started": Variable(("cluster",), "count", "Units that begin to generate in this hour", dtype="int32"),
        "units_ordered": Variable(("cluster",), "count", "Starts ordered in this hour", dtype="int32"),
        "units_available": Variable(("cluster",), "count", "Units not on outage", dtype="int32"),
        "generation": Variable(("cluster",), "MW", "Generation", supply=1),
        "cluster_pfr": Variable(("cluster",), "MW", "Primary response held by the cluster"),
        "fuel_cost": Variable(
            ("cluster",), "{currency}/MWh", "Fuel cost from the series", "clusters.fuel_cost", signed=True
        ),
    }

    def capacity_mw(self, entry: Cluster) -> float:
        return entry.units * entry.max_mw

    def series(self, case: "Case") -> dict[str, list[Hourly]]:
        clusters = case.clusters.items()
        return {
            "available_units": [
                Hourly(
                    one.available_units or one.units,
                    f"clusters.{name}.available_units",
                    "a count",
                    0,
                    one.units,
                    whole=True,
                )
                for name, one in clusters
            ],
            "fuel_cost": [Hourly(one.fuel_cost or 0, f"clusters.{name}.fuel_cost", "a cost") for name, one in clusters],
        }

    def offers(self, entry: Cluster) -> dict[str, Offer]:
        return entry.offers


KIND = ClusterKind

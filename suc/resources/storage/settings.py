"""What case files and results say of storage."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Efficiency, Fraction, Name, Seconds
from suc.resources.kind import Kind
from suc.resources.offer import Offer
from suc.resources.variable import Variable

if TYPE_CHECKING:
    from suc.case.schema import Case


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


class StorageKind(Kind[Storage]):
    settings, dim = Storage, "storage"
    tailored = True
    variables: Mapping[str, Variable] = {
        "storage_charge": Variable(("storage",), "MW", "Power drawn", supply=-1),
        "storage_discharge": Variable(("storage",), "MW", "Power delivered", supply=1),
        "storage_energy": Variable(("storage",), "MWh", "Energy stored at the end of the hour"),
        "storage_inertia": Variable(("storage",), "MW·s", "Grid-forming inertia held"),
    }

    def capacity_mw(self, entry: Storage) -> float:
        return entry.power_mw

    def faults(self, case: "Case") -> Iterator[str]:
        for name, store in case.storage.items():
            if store.inertia_s and case.security.rocof_limit_hz_per_s is None:
                yield f"storage.{name}.inertia_s needs security.rocof_limit_hz_per_s, which sizes its headroom"


KIND = StorageKind

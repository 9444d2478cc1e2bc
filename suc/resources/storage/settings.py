"""What case files and results say of storage."""

from typing import Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Efficiency, Fraction, Name, Seconds
from suc.resources.offer import Offer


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

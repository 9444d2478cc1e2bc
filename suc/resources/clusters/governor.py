"""How a cluster's primary response follows the frequency."""

from typing import Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Fraction, Seconds


class Governor(Settings):
    """A droop governor and its turbine. They deliver the cluster's primary response, no faster than `pfr_time_s`."""

    droop_pct: Annotated[float, Field(ge=0.1, le=100)]
    """The change in frequency, in % of nominal, that calls for a unit's whole `rated_mw`."""
    deadband_hz: Annotated[float, Field(ge=0, le=10)] = 0
    """Only the deviation beyond this counts."""
    lag_s: Seconds = 0
    """The time constant of the governor and its valve."""
    reheat_s: Seconds = 0
    """The time constant of a steam turbine's reheater. Zero is no reheater."""
    fast_share: Fraction = 1
    """The share of the output that does not wait for the reheater."""

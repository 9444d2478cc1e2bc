"""What case files and results say of smart loads."""

from typing import Annotated

from pydantic import Field

from suc.files.settings import Settings
from suc.files.values import Amount, Name, Positive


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

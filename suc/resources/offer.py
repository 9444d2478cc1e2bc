"""An offer of frequency response, which any kind of plant can make."""

from suc.files.settings import Settings
from suc.files.values import Amount


class Offer(Settings):
    """What a plant can give of one response service."""

    max_mw: Amount
    """The most that it can hold; for a cluster, for each unit online."""
    cost: Amount = 0
    """Per MW held and hour."""

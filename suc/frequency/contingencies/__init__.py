"""One class for each kind of contingency: what it loses, where, and what survives."""

from suc.frequency.contingencies.event import Event
from suc.frequency.contingencies.fixed_loss import FixedLoss
from suc.frequency.contingencies.interconnector_trip import InterconnectorTrip
from suc.frequency.contingencies.split import Split
from suc.frequency.contingencies.unit_trip import UnitTrip

KINDS: dict[str, type[Event]] = {
    "region": FixedLoss,
    "cluster": UnitTrip,
    "interconnector": InterconnectorTrip,
    "corridor": Split,
}
"""By the setting that says where the contingency is."""

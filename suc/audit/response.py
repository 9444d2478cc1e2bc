"""Rules on response that hold for any kind of provider."""

import numpy as np

from suc.arrays import Array
from suc.audit.schedule import Breaches, Schedule

UP, DOWN = "provider_response", "provider_response_down"


def check_offers(schedule: Schedule, section: str, most: Array, down: Array | None = None) -> Breaches:
    """Hold each entry to the most that it can give, by service and entry: both ways, unless `down` is given."""
    for rule, variable, limit in (
        ("response_offer", UP, most),
        ("response_down_offer", DOWN, most if down is None else down),
    ):
        yield from schedule.at_most(rule, schedule.held_by(section, variable), limit, "MW", "service", section)


def check_room(schedule: Schedule, section: str, headroom: Array, footroom: Array) -> Breaches:
    """Hold all of each entry's services together to its room, by time and entry."""
    for rule, variable, room in (("headroom", UP, headroom), ("footroom", DOWN, footroom)):
        held = schedule.held_by(section, variable).sum(axis=1)
        yield from schedule.at_most(rule, held, np.maximum(room, 0), "MW", section)

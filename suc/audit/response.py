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


def check_room(
    schedule: Schedule, section: str, headroom: Array, footroom: Array, slope: Array | float = 1
) -> Breaches:
    """Hold all of each entry's services and reserves to its room, of which `slope` can count as response."""
    for rule, variable, way, spare in (("headroom", UP, "up", headroom), ("footroom", DOWN, "down", footroom)):
        held, reserve = schedule.held_by(section, variable).sum(axis=1), schedule.reserved_by(section, way)
        yield from schedule.at_most(f"reserve_{rule}", reserve, np.maximum(spare, 0), "MW", section)
        room = slope * (spare - reserve)
        yield from schedule.at_most(rule, held, np.maximum(room, 0), "MW", section)

"""Rules on corridors."""

import numpy as np

from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    limit = schedule.setting("corridors", "limit_mw")
    yield from schedule.at_most("corridor_limit", np.abs(schedule["flow"]), limit, "MW", "corridor")


def share(schedule: Schedule) -> Share:
    entering, leaving = (schedule.by_region(schedule["flow"], "corridors", end) for end in ("to", "source"))
    return Share(injection=entering - leaving)

"""Rules on smart loads."""

import numpy as np

from suc.arrays import Array
from suc.audit.response import check_offers
from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    shed = np.where(schedule.early[:, None], 0, schedule["load_shed"])
    yield from check_offers(schedule, "smart_loads", releasable(schedule, shed), down=np.zeros(1))


def share(schedule: Schedule) -> Share:
    return Share()


def releasable(schedule: Schedule, shed: Array) -> Array:
    """Return what smart loads can give, by time, service and load, with so much load shed."""
    case, served = schedule.case, (schedule["demand"] - shed).clip(0)
    most = np.zeros((len(schedule.time), len(case.service_names), len(case.smart_loads)))
    for position, load in enumerate(case.smart_loads.values()):
        demand = served[:, schedule.labels["region"].index(load.region)]
        most[:, case.service_names.index(load.service), position] = load.releasable(case.security.nominal_hz) * demand
    return most

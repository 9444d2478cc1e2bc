"""Rules on operating reserves. Each provider's own file checks that it has the room."""

import numpy as np

from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    case, held = schedule.case, schedule["provider_reserve"]
    yield from schedule.as_given("reserve_required", [reserve.requirement_mw for reserve in case.reserves.values()])
    met = held.sum(axis=2) + schedule["reserve_shortfall"]
    yield from schedule.at_least("reserve", met, schedule["reserve_required"], "MW", "reserve")

    most, providers = np.zeros(held.shape), schedule.labels["provider"]
    for at, reserve in enumerate(case.reserves.values()):
        most[:, at, [providers.index(name) for name in reserve.holders(case)]] = np.inf
        if reserve.delivery_min:
            rate = schedule.setting("clusters", "rise_mw" if reserve.direction == "up" else "fall_mw", np.nan)
            reach = rate * reserve.delivery_min / 60
            clusters = [providers.index(name) for name in case.clusters]
            most[:, at, clusters] = np.fmin(most[:, at, clusters], reach * schedule["units_online"])
    yield from schedule.at_most("reserve_provider", held, most, "MW", "reserve", "provider")


def share(schedule: Schedule) -> Share:
    prices = [reserve.shortfall_price(schedule.case) for reserve in schedule.case.reserves.values()]
    return Share(penalty_cost=schedule["reserve_shortfall"] @ np.array(prices))

"""Rules on the response that each provider holds."""

import numpy as np

from suc.arrays import Array
from suc.audit.dispatch import energy_at_start
from suc.audit.schedule import Breaches, Schedule

UP, DOWN = "provider_response", "provider_response_down"


def releasable(schedule: Schedule, shed: Array) -> Array:
    """Return what smart loads can give, by time, service and load, with so much load shed."""
    case, served = schedule.case, (schedule["demand"] - shed).clip(0)
    most = np.zeros((len(schedule.time), len(case.service_names), len(case.smart_loads)))
    for position, load in enumerate(case.smart_loads.values()):
        demand = served[:, schedule.labels["region"].index(load.region)]
        most[:, case.service_names.index(load.service), position] = load.releasable(case.security.nominal_hz) * demand
    return most


def check_response(schedule: Schedule) -> Breaches:
    online, generation, curtailed = schedule["units_online"], schedule["generation"], schedule["plant_curtailment"]
    slope = schedule.setting("clusters", "pfr_slope")
    shed = np.where(schedule.early[:, None], 0, schedule["load_shed"])
    offers = {
        "clusters": schedule.offered("clusters", "max_mw") * online[:, None, :],
        "renewables": schedule.offered("renewables", "max_mw"),
        "storage": schedule.offered("storage", "max_mw"),
    }
    for rule, variable, limits in (
        ("response_offer", UP, {**offers, "smart_loads": releasable(schedule, shed)}),
        ("response_down_offer", DOWN, {**offers, "smart_loads": np.zeros(1)}),
    ):
        for section, limit in limits.items():
            yield from schedule.at_most(rule, schedule.held_by(section, variable), limit, "MW", "service", section)

    for rule, variable, section, room in (
        ("headroom", UP, "clusters", slope * (schedule.setting("clusters", "max_mw") * online - generation)),
        ("footroom", DOWN, "clusters", slope * (generation - schedule.setting("clusters", "min_stable_mw") * online)),
        ("headroom", UP, "renewables", curtailed),
        ("footroom", DOWN, "renewables", schedule["plant_available"] - curtailed),
    ):
        held = schedule.held_by(section, variable).sum(axis=1)
        yield from schedule.at_most(rule, held, np.maximum(room, 0), "MW", section)


def check_storage_response(schedule: Schedule) -> Breaches:
    security = schedule.case.security
    up, down = (schedule.held_by("storage", variable).sum(axis=1) for variable in (UP, DOWN))
    output = schedule["storage_discharge"] - schedule["storage_charge"]
    inertial_power = 2 * schedule["storage_inertia"] * (security.rocof_limit_hz_per_s or 0) / security.nominal_hz
    power = schedule.setting("storage", "power_mw")
    yield from schedule.at_most("headroom", output + up + inertial_power, power, "MW", "storage")
    if DOWN in schedule.variables:
        yield from schedule.at_most("footroom", down - output + inertial_power, power, "MW", "storage")

    hold = schedule.setting("storage", "response_hold_h")
    levels = np.stack([energy_at_start(schedule), schedule["storage_energy"]])
    released = up * hold / schedule.setting("storage", "discharge_efficiency")
    absorbed = down * hold * schedule.setting("storage", "charge_efficiency")
    space = schedule.setting("storage", "energy_mwh") - levels.max(axis=0)
    yield from schedule.at_most("response_energy", released, np.maximum(levels.min(axis=0), 0), "MWh", "storage")
    yield from schedule.at_most("response_down_energy", absorbed, np.maximum(space, 0), "MWh", "storage")

"""Rules on stores: their power, their energy, and the response that they must be able to sustain."""

import numpy as np

from suc.arrays import Array
from suc.audit.response import DOWN, UP, check_offers
from suc.audit.schedule import Breaches, Schedule, delayed
from suc.audit.share import Share


def check(schedule: Schedule) -> Breaches:
    yield from check_storage(schedule)
    yield from check_offers(schedule, "storage", schedule.offered("storage", "max_mw"))
    yield from check_storage_response(schedule)


def share(schedule: Schedule) -> Share:
    return Share(
        injection=schedule.by_region(schedule["storage_discharge"] - schedule["storage_charge"], "storage"),
        inertia=schedule.by_region(schedule["storage_inertia"], "storage"),
        cost=schedule["storage_discharge"] @ schedule.setting("storage", "marginal_cost"),
    )


def energy_at_start(schedule: Schedule) -> Array:
    """Return the energy in each store as each hour begins."""
    initial = schedule.setting("storage", "initial_fill") * schedule.setting("storage", "energy_mwh")
    return delayed(schedule["storage_energy"], 1, initial)


def check_storage(schedule: Schedule) -> Breaches:
    charge, discharge, energy = schedule["storage_charge"], schedule["storage_discharge"], schedule["storage_energy"]
    power = schedule.setting("storage", "power_mw")
    gain = charge * schedule.setting("storage", "charge_efficiency")
    gain -= discharge / schedule.setting("storage", "discharge_efficiency")
    unexplained = np.abs(energy - energy_at_start(schedule) - gain)
    most_inertia = schedule.setting("storage", "inertia_s") * power
    yield from schedule.at_most("storage_power", charge + discharge, power, "MW", "storage")
    both = np.where(schedule.early[:, None], 0, np.minimum(charge, discharge))
    yield from schedule.at_most("storage_direction", both, 0, "MW", "storage")
    yield from schedule.at_most("storage_balance", unexplained, 0, "MWh", "storage")
    yield from schedule.at_most("storage_capacity", energy, schedule.setting("storage", "energy_mwh"), "MWh", "storage")
    yield from schedule.at_most("storage_inertia", schedule["storage_inertia"], most_inertia, "MW·s", "storage")


def check_storage_response(schedule: Schedule) -> Breaches:
    security = schedule.case.security
    up, down = (schedule.held_by("storage", variable).sum(axis=1) for variable in (UP, DOWN))
    output = schedule["storage_discharge"] - schedule["storage_charge"]
    inertial_power = 2 * schedule["storage_inertia"] * (security.rocof_limit_hz_per_s or 0) / security.nominal_hz
    power = schedule.setting("storage", "power_mw")
    raising, lowering = (schedule.reserved_by("storage", way) for way in ("up", "down"))
    yield from schedule.at_most("headroom", output + up + raising + inertial_power, power, "MW", "storage")
    footroom = down + lowering - output + inertial_power * (DOWN in schedule.variables)
    yield from schedule.at_most("footroom", footroom, power, "MW", "storage")

    hold = schedule.setting("storage", "response_hold_h")
    levels = np.stack([energy_at_start(schedule), schedule["storage_energy"]])
    lasting = schedule.setting("reserves", "hold_h")
    released = (up * hold + schedule.reserved_by("storage", "up", lasting)) / schedule.setting(
        "storage", "discharge_efficiency"
    )
    absorbed = (down * hold + schedule.reserved_by("storage", "down", lasting)) * schedule.setting(
        "storage", "charge_efficiency"
    )
    space = schedule.setting("storage", "energy_mwh") - levels.max(axis=0)
    yield from schedule.at_most("response_energy", released, np.maximum(levels.min(axis=0), 0), "MWh", "storage")
    yield from schedule.at_most("response_down_energy", absorbed, np.maximum(space, 0), "MWh", "storage")

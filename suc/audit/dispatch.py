"""Rules on power and energy."""

import numpy as np

from suc.arrays import Array
from suc.audit.schedule import Breaches, Schedule, delayed


def check_balance(schedule: Schedule) -> Breaches:
    flow, imports = schedule["flow"], schedule["imports"]
    surplus = (
        schedule.by_region(schedule["generation"], "clusters")
        + schedule["renewable_available"]
        - schedule["curtailment"]
        + schedule.by_region(schedule["storage_discharge"] - schedule["storage_charge"], "storage")
        + schedule.by_region(imports, "interconnectors")
        + schedule.by_region(flow, "corridors", "to")
        - schedule.by_region(flow, "corridors", "source")
        + schedule["load_shed"]
        - schedule["overgeneration"]
        - schedule["demand"]
    )
    yield from schedule.at_most("balance", np.abs(surplus), 0, "MW", "region")
    yield from schedule.at_most("load_shed", schedule["load_shed"], schedule["demand"].clip(0), "MW", "region")
    for rule, value, section, key in (
        ("corridor_limit", np.abs(flow), "corridors", "limit_mw"),
        ("import_limit", imports, "interconnectors", "import_mw"),
        ("export_limit", -imports, "interconnectors", "export_mw"),
    ):
        yield from schedule.at_most(rule, value, schedule.setting(section, key), "MW", section)


def check_output(schedule: Schedule) -> Breaches:
    generation, online = schedule["generation"], schedule["units_online"]
    least, most = schedule.setting("clusters", "min_stable_mw"), schedule.setting("clusters", "max_mw")
    yield from schedule.at_least("min_output", generation, least * online, "MW", "cluster")
    yield from schedule.at_most("max_output", generation, most * online, "MW", "cluster")
    yield from schedule.at_most(
        "curtailment", schedule["plant_curtailment"], schedule["plant_available"], "MW", "renewable"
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

"""Rules on what is added up from the decisions: regional totals, emissions and costs."""

from suc.audit.response import DOWN, UP
from suc.audit.schedule import Breaches, Schedule
from suc.results.costs import offer_costs, running_costs


def check_totals(schedule: Schedule) -> Breaches:
    spinning = schedule["units_online"] * schedule.setting("clusters", "inertia_mws")
    totals = {
        "inertia": schedule.by_region(spinning, "clusters")
        + schedule.by_region(schedule["storage_inertia"], "storage"),
        "renewable_available": schedule.by_region(schedule["plant_available"], "renewables"),
        "curtailment": schedule.by_region(schedule["plant_curtailment"], "renewables"),
        "response": schedule.by_region(schedule[UP], "providers"),
        "response_down": schedule.by_region(schedule[DOWN], "providers"),
        "pfr": schedule.by_region(schedule[UP][:, 0], "providers"),
        "cluster_pfr": schedule.held_by("clusters", UP)[:, 0],
    }
    for name, total in totals.items():
        yield from schedule.equal("total", name, total)
    emitted = schedule["generation"] * schedule.setting("clusters", "co2_g_per_kwh") / 1000
    yield from schedule.equal("emissions", "emissions", schedule.by_region(emitted, "clusters"))


def check_costs(schedule: Schedule) -> Breaches:
    penalties = schedule.case.penalties
    costs = {
        "cost": running_costs(schedule).sum(axis=1)
        + schedule["storage_discharge"] @ schedule.setting("storage", "marginal_cost")
        + (schedule["imports"] * schedule["import_price"]).sum(axis=1),
        "service_cost": schedule["inertia"] @ schedule.setting("regions", "inertia_cost")
        + (schedule["pfr"] + schedule["response_down"][:, 0]) @ schedule.setting("regions", "pfr_cost")
        + sum(offer_costs(schedule, section).sum(axis=1) for section in ("clusters", "renewables", "storage"))
        + schedule.held_by("smart_loads", UP).sum(axis=1) @ schedule.setting("smart_loads", "cost"),
        "penalty_cost": schedule["load_shed"].sum(axis=1) * penalties.load_shed
        + schedule["overgeneration"].sum(axis=1) * penalties.overgeneration
        + schedule["security_shortfall"] * penalties.shortfall_price,
    }
    for name, cost in costs.items():
        yield from schedule.equal(name, name, cost)

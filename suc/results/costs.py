"""What each entry's recorded decisions cost, worked out from the case."""

from suc.arrays import Array
from suc.results.decisions import Decisions


def running_costs(schedule: Decisions) -> Array:
    """Return each cluster's start, no-load, marginal, fuel and carbon cost in each hour."""
    carbon = schedule.case.carbon_price * schedule.setting("clusters", "co2_g_per_kwh") / 1000
    return (
        schedule["units_started"] * schedule.setting("clusters", "start_cost")
        + schedule["units_online"] * schedule.setting("clusters", "no_load_cost")
        + schedule["generation"] * (schedule.setting("clusters", "marginal_cost") + schedule["fuel_cost"] + carbon)
    )


def offer_costs(schedule: Decisions, section: str) -> Array:
    """Return what each entry in a section of the case asks, in each hour, for the response that it holds."""
    held = schedule.held_by(section, "provider_response") + schedule.held_by(section, "provider_response_down")
    return (held * schedule.offered(section, "cost")).sum(axis=1)

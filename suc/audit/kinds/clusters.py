"""Rules on clusters: output, response, starts, stops and ramps."""

import numpy as np

from suc.arrays import Array
from suc.audit.response import UP, check_offers, check_room
from suc.audit.schedule import Breaches, Schedule, delayed
from suc.audit.share import Share
from suc.results.costs import running_costs


def check(schedule: Schedule) -> Breaches:
    for rule in (check_inputs, check_output, check_commitment, check_ramps):
        yield from rule(schedule)


def share(schedule: Schedule) -> Share:
    generation, setting = schedule["generation"], schedule.setting
    return Share(
        injection=schedule.by_region(generation, "clusters"),
        inertia=schedule.by_region(schedule["units_online"] * setting("clusters", "inertia_mws"), "clusters"),
        emissions=schedule.by_region(generation * setting("clusters", "co2_g_per_kwh") / 1000, "clusters"),
        cost=running_costs(schedule).sum(axis=1),
    )


def check_inputs(schedule: Schedule) -> Breaches:
    clusters = schedule.case.clusters.values()
    yield from schedule.as_given("units_available", [one.available_units or one.units for one in clusters])
    yield from schedule.as_given("fuel_cost", [one.fuel_cost or 0 for one in clusters])
    yield from schedule.within_capacity("units_available", schedule.setting("clusters", "units"))


def check_output(schedule: Schedule) -> Breaches:
    generation, online = schedule["generation"], schedule["units_online"]
    least, most = (schedule.setting("clusters", key) * online for key in ("min_stable_mw", "max_mw"))
    slope = schedule.setting("clusters", "pfr_slope")
    yield from schedule.at_least("min_output", generation, least, "MW", "cluster")
    yield from schedule.at_most("max_output", generation, most, "MW", "cluster")
    yield from check_offers(schedule, "clusters", schedule.offered("clusters", "max_mw") * online[:, None, :])
    yield from check_room(schedule, "clusters", most - generation, generation - least, slope)
    yield from schedule.equal("total", "cluster_pfr", schedule.held_by("clusters", UP)[:, 0])


def _changes(schedule: Schedule) -> tuple[Array, Array]:
    """Return the units that come on and that go off in each hour. A must-run cluster's follow from its count."""
    online, started = schedule["units_online"], schedule["units_started"]
    must_run = schedule.setting("clusters", "must_run") > 0
    initial = schedule.setting("clusters", "initial_online", np.nan)
    free_choice = np.maximum(online[0] - started[0], 0)
    before = delayed(online, 1, np.where(np.isnan(initial), free_choice, initial))
    arrived = np.where(must_run, np.maximum(online - before, 0), started)
    return arrived, before + arrived - online


def check_commitment(schedule: Schedule) -> Breaches:
    online, available = schedule["units_online"], schedule["units_available"]
    started, ordered = schedule["units_started"], schedule["units_ordered"]
    must_run = schedule.setting("clusters", "must_run") > 0
    start_time = schedule.setting("clusters", "start_time_h")
    stopped = np.where(must_run, 0, _changes(schedule)[1])

    # Units leave their minimum up time in the order in which they started: as it ends, or as an outage forces them.
    starts = started.cumsum(axis=0)
    served = delayed(starts, np.maximum(1, schedule.setting("clusters", "min_up_h")))
    held_on = starts - np.maximum.accumulate(np.maximum(served, starts - available), axis=0)

    stops = np.maximum(stopped, 0).cumsum(axis=0)
    held_off = stops - delayed(stops, np.maximum(1, schedule.setting("clusters", "min_down_h") + start_time))
    spare = np.maximum(schedule.setting("clusters", "units") - online, 0)

    excesses = {
        "availability": online - available,
        "must_run": np.where(must_run, np.maximum(available - online, 0) + started + ordered, 0),
        "start_count": -stopped,
        "start_time": np.abs(started - delayed(ordered, start_time)),
        "min_up": held_on - online,
        "min_down": held_off - spare,
    }
    for rule, excess in excesses.items():
        yield from schedule.at_most(rule, excess, 0, "units", "cluster")


def check_ramps(schedule: Schedule) -> Breaches:
    """The output before the first hour is not recorded, so ramps bind from the second."""
    generation, available = schedule["generation"], schedule["units_available"]
    least, most = schedule.setting("clusters", "min_stable_mw"), schedule.setting("clusters", "max_mw")
    ramp = schedule.setting("clusters", "ramp_mw_per_h", np.nan)  # NaN breaks no bound.
    edge = np.minimum(most, np.maximum(least, ramp))
    started, stopped = _changes(schedule)
    kept = schedule["units_online"] - started
    tripped = np.maximum(delayed(available, 1) - available, 0)
    rise = generation - delayed(generation, 1, np.nan)
    most_rise = ramp * kept + edge * started - least * stopped
    most_fall = ramp * kept + edge * stopped - least * started + (most - edge) * tripped
    yield from schedule.at_most("ramp_up", rise, most_rise, "MW", "cluster")
    yield from schedule.at_most("ramp_down", -rise, most_fall, "MW", "cluster")

"""Rules on the record itself: its hours, its numbers, and the inputs that the case fixes."""

import numpy as np

from suc.audit.schedule import TOLERANCE, Breaches, Schedule

_MAY_BE_MISSING = {"energy_price", "inertia_price", "response_price", "mip_gap"}
_MAY_BE_INFINITE = {"nadir", "overfrequency", "rocof", "qss"}
_SIGNED = {"demand", "flow", "imports", "import_price", "fuel_cost", "cost", "objective", "loss"}


def check_hours(schedule: Schedule) -> Breaches:
    steps = np.diff(schedule.time.to_numpy()) / np.timedelta64(1, "h")
    error = np.abs(np.concatenate([[0.0], steps - 1]))
    yield from schedule.report("unbroken_hours", error != 0, error, "h", ())


def check_numbers(schedule: Schedule) -> Breaches:
    for name, variable in schedule.variables.items():
        if name in _MAY_BE_MISSING:
            continue
        values = schedule[name]
        missing = np.isnan(values) if name in _MAY_BE_INFINITE else ~np.isfinite(values)
        yield from schedule.report_variable("finite", name, missing, np.abs(values))
        if name not in _SIGNED:
            yield from schedule.report_variable("not_negative", name, values < -TOLERANCE, -values)
        if variable.dtype != "float64":
            fraction = np.abs(values - values.round())
            yield from schedule.report_variable("whole_number", name, fraction > 0, fraction)


def check_inputs(schedule: Schedule) -> Breaches:
    """Hold the recorded inputs to the case: to its value where no series gives them, and else to its range."""
    case = schedule.case
    clusters = case.clusters.values()
    constants = {
        "units_available": [np.nan if part.available_units else part.units for part in clusters],
        "fuel_cost": [np.nan if part.fuel_cost else 0 for part in clusters],
        "import_price": [
            np.nan if isinstance(part.price, str) else part.price for part in case.interconnectors.values()
        ],
        "credible": [np.nan if part.credible else 1 for part in case.security.contingencies.values()],
    }
    for name, values in constants.items():
        if name in schedule.variables:
            yield from schedule.equal("input", name, np.where(np.isnan(values), schedule[name], values))
    ceilings = {
        "units_available": schedule.setting("clusters", "units"),
        "plant_available": schedule.setting("renewables", "capacity_mw"),
    }
    for name, ceiling in ceilings.items():
        yield from schedule.equal("capacity", name, np.minimum(schedule[name], ceiling))

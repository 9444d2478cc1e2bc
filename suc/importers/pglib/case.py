"""An instance as a case that is solved as one plan, and whose `cost` sums to the benchmark's objective."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from suc.importers.folder import ImportedSystem, Section, listed
from suc.importers.pglib.file import Thermal, read_instance

_REGION = "system"
_PENALTY = 100_000
_LONGEST_H = 8784


def import_pglib(path: Path) -> ImportedSystem:
    instance, first = read_instance(path), date(2000, 1, 1)
    with suppress(ValueError):
        first = date.fromisoformat(path.name[:10])
    columns: dict[str, Any] = {"demand_mw": instance.demand}
    renewables: Section = {}
    for at, (name, plant) in enumerate(instance.renewable_generators.items(), start=1):
        capacity, column = max(plant.power_output_maximum), f"renewable_{at}"
        renewables[name] = {"region": _REGION, "capacity_mw": capacity, "profile": column}
        columns[column] = np.divide(plant.power_output_maximum, capacity or 1)
        if any(plant.power_output_minimum):
            renewables[name]["min_output_mw"] = f"{column}_min_mw"
            columns[f"{column}_min_mw"] = plant.power_output_minimum
    reserves = {}
    if any(instance.reserves):
        columns["reserve_mw"] = instance.reserves
        reserves["spinning"] = {"requirement_mw": "reserve_mw", "shortfall_cost": _PENALTY}
    hours, units = instance.time_periods, instance.thermal_generators
    system = ImportedSystem(
        pd.DataFrame(columns, index=pd.date_range(first, periods=hours, freq="h")), tables=("clusters", "renewables")
    )
    system.assumed = [
        f"The file has no clock. Its periods are hours, from {first} 00:00 UTC.",
        f"The benchmark must meet demand and reserve exactly. Here each MWh short or over costs {_PENALTY:,}, in "
        "penalty_cost; a schedule is one of the benchmark's only if that is zero.",
        "The file has no inertia or response, so no fault is secured.",
    ]
    if held := [name for name, unit in units.items() if _last_hour_mw(unit) < _shutdown_mw(unit) - 1e-6 and reserves]:
        system.assumed.append(f"In a unit's last hour, its ramp down limits its reserve too: {listed(held)}.")
    system.settings = {
        "name": path.stem,
        "description": "An instance of the pglib-uc benchmark, solved as one plan.",
        "currency": "USD",
        "series": {"decimal": "."},
        "regions": {_REGION: {"demand": "demand_mw"}},
        "clusters": {name: _cluster(unit) for name, unit in units.items()},
        "renewables": renewables,
        "reserves": reserves,
        "forecast": {"model": "perfect", "lookahead_h": hours - 1, "commit_h": hours},
        "penalties": {"load_shed": _PENALTY, "overgeneration": _PENALTY},
    }
    return system


def _cluster(unit: Thermal) -> dict[str, Any]:
    """The benchmark's ramps bound the output above the minimum, in the hours of a start and a stop too."""
    least, (first, *others) = unit.power_output_minimum, unit.piecewise_production
    slopes = np.maximum.accumulate(unit.slopes).tolist() or [0.0]
    on = bool(unit.unit_on_t0)
    return {
        "region": _REGION,
        "units": 1,
        "rated_mw": unit.power_output_maximum,
        "min_stable_mw": least,
        "no_load_cost": first.cost - slopes[0] * least,
        "marginal_cost": slopes[0],
        "marginal_cost_above_mw": {f"{point.mw:.10g}": slope for point, slope in zip(others, slopes[1:], strict=False)},
        "start_cost": unit.startup[0].cost,
        "start_cost_after_h": {start.lag: start.cost for start in unit.startup[1:]},
        "min_up_h": unit.time_up_minimum,
        "min_down_h": unit.time_down_minimum,
        "ramp_up_mw_per_h": unit.ramp_up_limit,
        "ramp_down_mw_per_h": unit.ramp_down_limit,
        "startup_ramp_mw": min(unit.ramp_startup_limit, least + unit.ramp_up_limit, unit.power_output_maximum),
        "shutdown_ramp_mw": _last_hour_mw(unit),
        "must_run": bool(unit.must_run),
        "initial_online": int(on),
        "initial_mw": unit.power_output_t0 if on else least,
        "initial_up_h": min(unit.time_up_t0, _LONGEST_H) if on else None,
        "initial_down_h": None if on else min(unit.time_down_t0, _LONGEST_H),
    }


def _shutdown_mw(unit: Thermal) -> float:
    return min(unit.ramp_shutdown_limit, unit.power_output_maximum)


def _last_hour_mw(unit: Thermal) -> float:
    return min(_shutdown_mw(unit), unit.power_output_minimum + unit.ramp_down_limit)

"""RTS-GMLC's thermal units as clusters."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from suc.importers.folder import Section

_POINTS = [f"Output_pct_{point}" for point in range(5)]
_INCREMENTS = [f"HR_incr_{point}" for point in range(1, 5)]
GEN_TEXTS = ["GEN UID", "Bus ID", "Unit Type", "Fuel"]
GEN_NUMBERS = [
    *("PMax MW", "PMin MW", "Min Up Time Hr", "Min Down Time Hr", "Ramp Rate MW/Min", "Inertia MJ/MW"),
    *("Fuel Price $/MMBTU", "VOM", "Start Heat Warm MBTU", "Non Fuel Start Cost $", "Emissions CO2 Lbs/MMBTU"),
    *("Storage Roundtrip Efficiency", "FOR", "MTTR Hr", "HR_avg_0", *_POINTS, *_INCREMENTS),
]

_SMALL_MW = 25
_PFR_SHARE = 1 / 6
_START_TIME_H = {"STEAM": 4, "CC": 2}
_GAS = {"CC": "ccgt", "CT": "ocgt"}
_GRAMS_PER_POUND = 453.592

UNIT_NOTES = [
    "A cluster is the units of one area, fuel, type and rating, with their mean costs. "
    f"Units of one area and fuel below {_SMALL_MW} MW are one cluster of their mean size.",
    "Fuel use follows the heat rates, segment by segment; where a rate falls, the segments are averaged. "
    "Every start is warm. CO2 is at the full-output rate.",
    f"The source gives no notice times. Steam units of {_SMALL_MW} MW or more take {_START_TIME_H['STEAM']} h to "
    f"start and combined cycles {_START_TIME_H['CC']} h, within their minimum down time. Times round up to hours.",
    "Nuclear units must run, and give no response. Other thermal units can hold a sixth of their rating "
    "as primary response, which is a 5% droop at 0.5 Hz. Inertia is Inertia MJ/MW times PMax.",
]


def thermal_clusters(units: pd.DataFrame) -> Section:
    """Merge like units."""
    large = units["Unit Type"].str.lower() + "_" + units["PMax MW"].map("{:g}".format)
    names = (
        units["region"] + "_" + units["Fuel"].str.lower() + "_" + large.where(units["PMax MW"] >= _SMALL_MW, "small")
    )
    return {
        str(name): _cluster(group) for name, group in units.groupby(names.str.replace("nuclear_nuclear", "nuclear"))
    }


def technology_of(units: pd.DataFrame) -> pd.Series:
    fuel = units["Fuel"].str.lower()
    return fuel.where(fuel != "ng", units["Unit Type"].map(lambda kind: _GAS.get(kind, "gas_steam")))


def _cost_curve(output: np.ndarray, costs: np.ndarray) -> dict[str, Any]:
    """Return the lower convex hull of a unit's cost per hour at some outputs."""
    widths = np.diff(output)
    if not (wide := widths > 0).any():
        return {"no_load_cost": round(costs[0], 2)}
    slopes = isotonic_regression(np.diff(costs)[wide] / widths[wide], weights=widths[wide]).x.round(3)
    steps = zip(output[:-1][wide][1:].round(2).tolist(), slopes[1:].tolist(), np.diff(slopes), strict=True)
    return {
        "no_load_cost": round(costs[0] - slopes[0] * output[0], 2),
        "marginal_cost": slopes[0],
        "marginal_cost_above_mw": {mw: slope for mw, slope, rise in steps if rise > 0},
    }


def _cluster(group: pd.DataFrame) -> dict[str, Any]:
    rated, least = group["PMax MW"].mean(), group["PMin MW"].mean()
    output = np.fmax.accumulate(group[_POINTS].fillna(0).to_numpy() * group[["PMax MW"]].to_numpy(), axis=1)
    rates = group[["HR_avg_0", *_INCREMENTS]].fillna(0).to_numpy() / 1000  # MMBtu/MWh, from Btu/kWh.
    heat = np.cumsum(rates * np.diff(output, prepend=0), axis=1)
    price, kind = group["Fuel Price $/MMBTU"], group["Unit Type"].iloc[0]
    costs = price.to_numpy()[:, None] * heat + group[["VOM"]].to_numpy() * output
    start_time = _START_TIME_H.get(kind, 0) if rated >= _SMALL_MW else 0
    ramp = 60 * group["Ramp Rate MW/Min"].mean()
    cluster = {
        "region": group["region"].iloc[0],
        "technology": technology_of(group).iloc[0],
        "units": len(group),
        "rated_mw": round(rated, 2),
        "min_stable_mw": round(least, 2),
        **_cost_curve(output.mean(axis=0), costs.mean(axis=0)),
        "ramp_mw_per_h": round(ramp, 2) if ramp < rated else None,
        "inertia_s": round((group["Inertia MJ/MW"] * group["PMax MW"]).mean() / rated, 3),
        "co2_g_per_kwh": round(
            (group["Emissions CO2 Lbs/MMBTU"] * heat[:, -1]).mean() * _GRAMS_PER_POUND / rated / 1000
        ),
    }
    if (failing := group[group["FOR"] > 0]).size:
        repair_h = max(1.0, round(failing["MTTR Hr"].mean(), 1))
        cluster |= {"forced_outage_pct": round(100 * group["FOR"].mean(), 3), "repair_h": repair_h}
    if kind == "NUCLEAR":
        return cluster | {"must_run": True}
    return cluster | {
        "start_cost": round((price * group["Start Heat Warm MBTU"] + group["Non Fuel Start Cost $"]).mean(), 2),
        "start_time_h": start_time,
        "min_up_h": math.ceil(group["Min Up Time Hr"].mean()),
        "min_down_h": max(math.ceil(group["Min Down Time Hr"].mean()) - start_time, 0),
        "pfr_max_mw": round(_PFR_SHARE * rated, 2),
    }

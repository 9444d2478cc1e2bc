"""Stations as clusters and stores."""

import math
import re
import unicodedata
from typing import Any

import pandas as pd

from suc.importers.folder import Section
from suc.importers.ties import unused

SMALL_MW = 50

_FILLER = re.compile(r"\b(power station|power|energy company|company|generating|ltd|limited|units)\b|\[.*?\]|'|’")


def clusters_of(stations: pd.DataFrame, figures: pd.DataFrame) -> Section:
    """Return a cluster for each large station, and one for the small stations of each region and technology."""
    newest = stations.groupby("technology")["year"].transform("max")
    stations = stations.assign(age=(newest - stations["year"]).fillna(0))
    stations = stations.sort_values(["technology", "mw"], ascending=[True, False], kind="stable")
    small = stations["grouped"] | (stations["mw"] < SMALL_MW)
    clusters: Section = {}
    for row in stations.index[~small]:
        station = stations.loc[[row]]
        clusters[_name(station.iloc[0], clusters)] = _cluster(station, figures)
    for (technology, region), group in stations[small].groupby(["technology", "region"]):
        clusters[unused(f"{region}_small_{technology}", clusters)] = _cluster(group, figures)
    return clusters


def stores_of(stations: pd.DataFrame, figures: pd.DataFrame, taken: Section) -> Section:
    """Return a store for each pumped storage station, under a name that is not `taken`."""
    stores: Section = {}
    for _, station in stations.sort_values("mw", ascending=False, kind="stable").iterrows():
        assumed, power = figures.loc[station["technology"]], round(station["mw"], 2)
        efficiency = round(math.sqrt(assumed["round_trip_pct"] / 100), 4)
        units = max(1, round(power / assumed["unit_mw"]))
        stores[_name(station, taken | stores)] = {
            "region": station["region"],
            "technology": station["technology"],
            "power_mw": power,
            "energy_mwh": power * assumed["storage_h"],
            "charge_efficiency": efficiency,
            "discharge_efficiency": efficiency,
            "units": units,
            "min_stable_mw": power / units * assumed["min_stable_pct"] / 100,
            "inertia_s": assumed["inertia_s"],
            "response": {"pfr": {"max_mw": power * assumed["pfr_pct"] / 100}},
        }
    return stores


def _name(station: pd.Series, taken: Section) -> str:
    plain = unicodedata.normalize("NFKD", station["name"]).lower()
    words = re.findall(r"[a-z0-9]+", _FILLER.sub("", plain).encode("ascii", "ignore").decode())
    name = "_".join(words)[:50] or station["technology"]
    return unused(f"{name}_{station['technology']}" if name in taken or name[0].isdigit() else name, taken)


def _cluster(group: pd.DataFrame, figures: pd.DataFrame) -> dict[str, Any]:
    technology, total = group["technology"].iloc[0], group["mw"].sum()
    assumed = figures.loc[technology]
    units = max(1, math.floor(total / assumed["unit_mw"] + 0.5))
    rated, age = round(total / units, 3), (group["age"] * group["mw"]).sum() / total
    return {
        "region": group["region"].iloc[0],
        "technology": technology,
        "units": units,
        "rated_mw": rated,
        "min_stable_mw": round(rated * assumed["min_stable_pct"] / 100, 3),
        "no_load_cost": round(rated * assumed["no_load_cost_per_mw"]),
        "marginal_cost": round(assumed["marginal_cost"] * (1 + age * assumed["ageing_pct_per_year"] / 100), 2),
        "start_cost": round(rated * assumed["start_cost_per_mw"]),
        **{name: assumed[name] for name in ("start_time_h", "min_up_h", "min_down_h", "inertia_s")},
        "pfr_max_mw": round(rated * assumed["pfr_pct"] / 100, 1),
        **{name: assumed[name] for name in ("pfr_slope", "co2_g_per_kwh")},
        "must_run": bool(assumed["must_run"]),
    }

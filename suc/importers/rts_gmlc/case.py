"""The Reliability Test System of the Grid Modernization Lab Consortium (Barrows et al., "The IEEE Reliability Test
System: A Proposed 2019 Update"), from its source tables and day-ahead series."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from suc.errors import InputError
from suc.importers.folder import ImportedSystem, Section, listed
from suc.importers.rts_gmlc.reserves import reserves
from suc.importers.rts_gmlc.tables import columns_of, read_profiles, read_table
from suc.importers.rts_gmlc.units import GEN_NUMBERS, GEN_TEXTS, UNIT_NOTES, technology_of, thermal_clusters
from suc.importers.ties import Tie, corridors_of, unused

_BASE_MVA = 100
_PROFILED = {"WIND": "wind", "PV": "solar", "RTPV": "solar", "CSP": "solar", "HYDRO": "hydro", "ROR": "hydro"}
_THERMAL = ("CT", "CC", "STEAM", "NUCLEAR")
_DAMPING_PCT_PER_HZ = 1.67
_SECURITY = {
    "nominal_hz": 60,
    "pfr_time_s": 5,
    "rocof_limit_hz_per_s": 1.0,
    "rocof_window_s": 0.5,
    "nadir_limit_hz": 0.9,
    "qss_limit_hz": 0.5,
}
_ASSUMED = [
    "The day-ahead series are the real values, and their clock is UTC. Forecast errors are the defaults, "
    "on wind and demand alone.",
    "Wind, solar (rooftop too) and hydro follow their series, and can be curtailed for free. "
    "Concentrating solar is its inflow, capped at its rating, with no store.",
    "A hydro unit gives its inertia, and no response, in each hour that its series is above zero.",
    "A corridor's limit is the sum of its tie lines' continuous ratings, and its reactance is theirs in parallel.",
    "Each area must withstand the loss of its largest unit, at full output and with its inertia.",
    f"The source gives no frequency limits. Primary response is full in {_SECURITY['pfr_time_s']} s, damping is "
    f"{_DAMPING_PCT_PER_HZ} %/Hz, and the limits are {_SECURITY['nadir_limit_hz']} Hz at the nadir, "
    f"{_SECURITY['qss_limit_hz']} Hz in the quasi-steady state, and {_SECURITY['rocof_limit_hz_per_s']} Hz/s over "
    f"{_SECURITY['rocof_window_s']} s.",
]
_LEFT_OUT = [
    "Lines within an area, with their limits and reactance; losses; loop flows among the corridors.",
    "Outages of all but thermal units, maintenance, shutdown costs and the real-time series.",
]


def import_rts_gmlc(folder: Path) -> ImportedSystem:
    """Return the system whose tables are in `folder`, its SourceData or its RTS_Data/SourceData."""
    places = [folder, folder / "SourceData", folder / "RTS_Data" / "SourceData"]
    source = next((place for place in places if (place / "gen.csv").is_file()), None)
    if source is None:
        raise InputError(f"{folder}: there is no SourceData/gen.csv here; name the folder that holds SourceData")
    buses = read_table(source / "bus.csv", ["Bus ID", "Area"], ["BaseKV"]).drop_duplicates("Bus ID").set_index("Bus ID")
    buses["region"] = "area_" + buses["Area"]
    units = read_table(source / "gen.csv", GEN_TEXTS, GEN_NUMBERS, optional=("HR_incr", "Output_pct"))
    units["region"] = _at_buses(units, "Bus ID", buses, source / "gen.csv")["region"].to_numpy()
    profiles = read_profiles(source)
    system = ImportedSystem(pd.DataFrame(index=profiles.index), [*UNIT_NOTES, *_ASSUMED], list(_LEFT_OUT))
    regions: Section = {}
    for area in buses["Area"].unique():
        regions[f"area_{area}"] = {"demand": f"demand_area_{area}_mw", "damping_pct_per_hz": _DAMPING_PCT_PER_HZ}
        system.series[f"demand_area_{area}_mw"] = columns_of(profiles, [area], source)[area].round(3)
    thermal = units[units["Unit Type"].isin(_THERMAL)]
    profiled = units[units["PMax MW"] > 0]["Unit Type"].map(_PROFILED).dropna()
    plant = pd.concat([technology_of(thermal), profiled])
    renewables, hydro = _profiled_plants(system, units, profiles, source)
    system.settings = {
        "name": "rts-gmlc",
        "description": "The RTS-GMLC test system, with each area as a region. Data: DOE/NREL/ALLIANCE.",
        "currency": "USD",
        "regions": regions,
        "corridors": _corridors(source, buses),
        "clusters": thermal_clusters(thermal) | hydro | _condensers(system, units, source),
        "renewables": renewables,
        "storage": _storage(system, units[units["Unit Type"] == "STORAGE"], source),
        "reserves": reserves(system, plant, list(regions), source),
        "security": {**_SECURITY, "contingencies": _contingencies(thermal)},
    }
    others = units[~units["Unit Type"].isin([*_THERMAL, *_PROFILED, "STORAGE", "SYNC_COND"])]
    if len(others):
        system.left_out.append(f"Units of an unknown type: {listed(others['GEN UID'])}.")
    return system


def _at_buses(table: pd.DataFrame, column: str, buses: pd.DataFrame, path: Path) -> pd.DataFrame:
    for line, bus in table[column][~table[column].isin(buses.index)].items():
        raise InputError(f"{path}, line {line}: {column} is {bus}, which is not in bus.csv")
    return buses.loc[table[column]]


def _profiled_plants(
    system: ImportedSystem, units: pd.DataFrame, profiles: pd.DataFrame, source: Path
) -> tuple[Section, Section]:
    """Return a renewable for each area's wind, solar and hydro, and a cluster that holds the hydro's inertia."""
    renewables: Section = {}
    spinning: Section = {}
    units = units[units["PMax MW"] > 0]
    for (region, kind), group in units.groupby(["region", units["Unit Type"].map(_PROFILED)]):
        name, capacity = f"{region}_{kind}", group["PMax MW"].sum()
        output = columns_of(profiles, list(group["GEN UID"]), source).clip(0, group["PMax MW"].to_numpy(), axis=1)
        system.series[f"{kind}_cf_{region}"] = (output.sum(axis=1, skipna=False) / capacity).round(6)
        renewables[name] = {"region": region, "technology": kind, "capacity_mw": capacity}
        renewables[name] |= {"profile": f"{kind}_cf_{region}", "uncertain": kind == "wind"}
        if inertia := (group["Inertia MJ/MW"] * group["PMax MW"]).sum():
            cluster = {"region": region, "technology": kind, "units": len(group), "rated_mw": capacity / len(group)}
            cluster |= {"inertia_s": inertia / capacity, "condenser": True, "must_run": True}
            if not (output > 0).all(axis=None):
                system.series[f"{kind}_units_{region}"] = (output > 0).sum(axis=1)
                cluster["available_units"] = f"{kind}_units_{region}"
            spinning[f"{name}_inertia"] = cluster
    return renewables, spinning


def _condensers(system: ImportedSystem, units: pd.DataFrame, source: Path) -> Section:
    """They have no PMax, so each is rated at its base, or failing that at its reactive limit."""
    if (units := units[units["Unit Type"] == "SYNC_COND"]).empty:
        return {}
    ratings = read_table(source / "gen.csv", [], ["Base MVA", "QMax MVAR"]).loc[units.index]
    units = units.assign(rating=ratings["Base MVA"].where(ratings["Base MVA"] > 0, ratings["QMax MVAR"]))
    idle = listed(units["GEN UID"][units["Inertia MJ/MW"] == 0])
    system.assumed.append(
        "Synchronous condensers must run, and are rated at Base MVA, or at QMax where that is 0."
        + f" The source gives no inertia for {idle}; set their inertia_s to count some." * bool(idle)
    )
    return {
        f"{region}_condenser": {
            "region": region,
            "technology": "condenser",
            "units": len(group),
            "rated_mw": group["rating"].mean(),
            "inertia_s": np.average(group["Inertia MJ/MW"], weights=group["rating"]),
            "condenser": True,
            "must_run": True,
        }
        for region, group in units[units["rating"] > 0].groupby("region")
    }


def _corridors(source: Path, buses: pd.DataFrame) -> Section:
    def between_areas(name: str, numbers: list[str]) -> list[tuple[int, Any, Any, Any]]:
        lines = read_table(source / name, ["From Bus", "To Bus"], numbers)
        ends = [_at_buses(lines, end, buses, source / name).to_dict("records") for end in ("From Bus", "To Bus")]
        rows = zip(lines.index, lines.to_dict("records"), *ends, strict=True)
        return [(number, line, one, other) for number, line, one, other in rows if one["region"] != other["region"]]

    ties = []
    for number, line, one, other in between_areas("branch.csv", ["X", "Cont Rating"]):
        if line["X"] <= 0:
            raise InputError(f"{source / 'branch.csv'}, line {number}: X is {line['X']:g}, but should be above 0")
        ties.append(Tie(one["region"], other["region"], line["Cont Rating"], one["BaseKV"], _BASE_MVA / line["X"]))
    corridors = corridors_of(ties, share_flow=False)
    if (source / "dc_branch.csv").exists():
        for _, line, one, other in between_areas("dc_branch.csv", ["MW Load"]):
            name = unused(f"{one['region']}_{other['region']}_dc", corridors)
            corridors[name] = {"from": one["region"], "to": other["region"], "limit_mw": line["MW Load"]}
    return corridors


def _storage(system: ImportedSystem, units: pd.DataFrame, source: Path) -> Section:
    if units.empty:
        return {}
    volumes = read_table(source / "storage.csv", ["GEN UID", "position"], ["Max Volume GWh", "Initial Volume GWh"])
    stores: Section = {}
    for unit in units.merge(volumes[volumes["position"] == "head"], on="GEN UID").to_dict("records"):
        efficiency = round(math.sqrt(max(unit["Storage Roundtrip Efficiency"], 0) / 100), 4)
        stores[unused(f"{unit['region']}_storage", stores)] = {
            "region": unit["region"],
            "technology": "battery",
            "power_mw": unit["PMax MW"],
            "energy_mwh": 1000 * unit["Max Volume GWh"],
            "charge_efficiency": efficiency,
            "discharge_efficiency": efficiency,
            "initial_fill": unit["Initial Volume GWh"] / (unit["Max Volume GWh"] or 1),
            "response": {"pfr": {"max_mw": unit["PMax MW"]}},
        }
    system.assumed.append("Storage loses equally in charging and discharging, and offers its rating as response.")
    return stores


def _contingencies(thermal: pd.DataFrame) -> Section:
    largest = thermal.loc[thermal.groupby("region")["PMax MW"].idxmax()]
    return {
        f"{unit['region']}_loss": {
            "region": unit["region"],
            "loss_mw": unit["PMax MW"],
            "inertia_lost_mws": unit["PMax MW"] * unit["Inertia MJ/MW"],
        }
        for unit in largest.to_dict("records")
    }

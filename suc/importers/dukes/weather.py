"""Demand, wind and solar for the stations: a year of NESO's, or a synthetic one."""

from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from suc.case.schema import Series
from suc.errors import InputError
from suc.importers.dukes.stations import METERED_MW
from suc.importers.folder import ImportedSystem, Section
from suc.importers.publishers.neso import import_neso
from suc.series.table import read_series

REGIONS = ("england", "scotland")

_LONGEST_FILL_H = 24
_DEMAND_RANGE_MW = (20_000, 46_000)
_LATITUDE = np.radians(52)
_SOLAR_FACTOR = 0.105


def add_recorded_year(
    system: ImportedSystem,
    stations: pd.DataFrame,
    figures: pd.DataFrame,
    paths: Sequence[Path],
    capacity_mw: Mapping[str, float],
) -> Section:
    """Give the system NESO's series, and return its renewables.

    NESO's demand is net of embedded generation. Whatever of that the case holds as plant is added back to demand.
    """
    neso = import_neso(paths, capacity_mw, behind_demand=True)
    recorded = neso.series
    if "demand_england_mw" not in recorded:
        raise InputError(f"{paths[0]}: metered wind needs the demand of the same hours; add NESO's historic demand")
    series = system.series = pd.DataFrame(index=recorded.index)
    for kind in ("wind", "solar"):
        output, capacity = (recorded[f"embedded_{kind}_{figure}"] for figure in ("generation", "capacity"))
        series[f"embedded_{kind}_cf"] = (output / capacity.mask(capacity == 0, np.inf)).round(5)
    embedded, metered = stations[stations["embedded"]], stations[~stations["embedded"]]
    renewables: Section = {}
    for region in REGIONS:
        steady = embedded[embedded["region"] == region]
        steady_mw = (steady["mw"] * steady["technology"].map(figures["embedded_output_pct"]).astype(float)).sum() / 100
        demand = recorded[f"demand_{region}_mw"] + steady_mw - recorded[f"imports_{region}_mw"]
        wind = f"wind_cf_{region}" if f"wind_cf_{region}" in recorded else "embedded_wind_cf"
        if wind in recorded:
            series[wind] = recorded[wind]
        for kind, profile in (("wind", wind), ("solar", "embedded_solar_cf")):
            renewables |= _plant(f"{region}_{kind}", region, kind, _total(metered, region, kind), profile)
            share_mw = _share(embedded, region, kind) * recorded[f"embedded_{kind}_capacity"].max()
            renewables |= _plant(f"{region}_embedded_{kind}", region, kind, share_mw, f"embedded_{kind}_cf")
            demand += round(share_mw) * series[f"embedded_{kind}_cf"]
        series[f"demand_{region}_mw"] = demand.round(1)
    system.series = series.sort_index(axis=1)
    flows = (recorded["imports_england_mw"] + recorded["imports_scotland_mw"]).mean()
    system.assumed += [
        *neso.assumed,
        f"Interconnectors keep their recorded flows, a net import of {flows:,.0f} MW on average, which is taken off "
        "demand: Moyle's in Scotland and the others' in England.",
        "Embedded wind and solar are NESO's estimates, at their largest capacity in the files, shared between regions "
        "as in DUKES. They stand in for DUKES's own embedded sites: those not on the transmission system and below "
        f"{METERED_MW['england']} MW ({METERED_MW['scotland']} MW in Scotland). ND is net of them, so their output is "
        "added back to demand, as is embedded_output_pct of every other embedded station.",
    ]
    if "wind_cf_england" not in recorded:
        system.assumed.append(
            "No metered wind was given, so all wind follows the capacity factor of embedded wind. That is onshore, and "
            "understates offshore output: add NESO's Monthly Operational Metered Wind Output."
        )
    _fill_short_gaps(system)
    return renewables


def add_synthetic_year(system: ImportedSystem, stations: pd.DataFrame) -> Section:
    """Give the system the bundled year of gb2030, on the scale of today's demand, and return its renewables."""
    demand, wind = [f"demand_{region}_mw" for region in REGIONS], [f"wind_cf_{region}" for region in REGIONS]
    series = system.series = read_series(Series(file=str(files("gb2030") / "series.csv")), demand + wind)
    total = series[demand].sum(axis=1)
    scale = np.interp(total, (total.min(), total.max()), _DEMAND_RANGE_MW) / total
    series[demand] = series[demand].mul(scale, axis=0).round()
    series["solar_cf"] = _sunlight(pd.DatetimeIndex(series.index)).round(4)
    system.assumed.append(
        "No NESO files were given, so the year is synthetic: the wind of gb2030, its demand stretched onto "
        f"{_DEMAND_RANGE_MW[0]:,} to {_DEMAND_RANGE_MW[1]:,} MW, and solar that follows the sun's height with a "
        f"capacity factor of {_SOLAR_FACTOR:.1%}. For a real year, add NESO's historic demand and metered wind."
    )
    system.left_out.append("Interconnectors, and the wind and solar of generators that DUKES does not list.")
    renewables: Section = {}
    for region in REGIONS:
        for kind, profile in (("wind", f"wind_cf_{region}"), ("solar", "solar_cf")):
            renewables |= _plant(f"{region}_{kind}", region, kind, _total(stations, region, kind), profile)
    return renewables


def _total(stations: pd.DataFrame, region: str, technology: str) -> float:
    return float(stations["mw"][(stations["region"] == region) & (stations["technology"] == technology)].sum())


def _share(stations: pd.DataFrame, region: str, technology: str) -> float:
    """Return a region's share of a technology. England has all of one that is not listed."""
    whole = sum(_total(stations, each, technology) for each in REGIONS)
    return _total(stations, region, technology) / whole if whole else float(region == "england")


def _plant(name: str, region: str, technology: str, capacity_mw: float, profile: str) -> Section:
    plant = {"region": region, "technology": technology, "capacity_mw": round(capacity_mw), "profile": profile}
    # The default forecast errors are wind's, and would put solar output into the night.
    return {name: plant | {"uncertain": technology == "wind"}} if plant["capacity_mw"] else {}


def _sunlight(time: pd.DatetimeIndex) -> np.ndarray:
    """Return a capacity factor in proportion to the sine of the sun's height, in the middle of each hour."""
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (time.day_of_year.to_numpy() + 10) / 365)
    angle = np.radians(15 * (time.hour.to_numpy() - 11.5))
    height = np.sin(_LATITUDE) * np.sin(declination) + np.cos(_LATITUDE) * np.cos(declination) * np.cos(angle)
    return np.maximum(height, 0) * _SOLAR_FACTOR / np.maximum(height, 0).mean()


def _fill_short_gaps(system: ImportedSystem) -> None:
    whole = system.series.dropna().index
    longest = int(np.diff(whole).max(initial=np.timedelta64(1, "h")) / np.timedelta64(1, "h")) - 1
    if 0 < longest <= _LONGEST_FILL_H:
        system.settings["series"] = {"fill_gaps_h": longest}
        system.assumed.append(f"Gaps in NESO's files are interpolated, by series.fill_gaps_h: {longest}.")

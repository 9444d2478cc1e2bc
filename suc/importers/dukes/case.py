"""The whole case: stations, series, the Scottish border and the largest loss."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from suc.errors import InputError
from suc.importers.dukes.fleet import SMALL_MW, clusters_of, stores_of
from suc.importers.dukes.stations import read_stations
from suc.importers.dukes.technologies import BUILT_IN, read_technologies
from suc.importers.dukes.weather import REGIONS, add_recorded_year, add_synthetic_year
from suc.importers.folder import ImportedSystem, listed

TECHNOLOGIES_FILE = "technologies.csv"

_DAMPING_PCT_PER_HZ = 2
_BORDER = {"from": "scotland", "to": "england", "limit_mw": 6000, "voltage_kv": 400, "reactance_ohm": 50}
_LOSS = {"region": "england", "loss_mw": 1320, "inertia_lost_mws": 6000}


def import_dukes(
    table: Path,
    neso: Sequence[Path] = (),
    capacity_mw: Mapping[str, float] | None = None,
    technologies: Path | None = None,
    year: int | None = None,
) -> ImportedSystem:
    """Return the stations of Great Britain, on the hours of NESO's files or else on a synthetic year.

    Args:
        capacity_mw: By region, the capacity that turns NESO's metered wind into a factor.
        technologies: A table of figures to use in place of the built-in ones.
        year: The year whose list to read, in place of the latest.
    """
    if capacity_mw and not neso:
        raise InputError("--capacity-mw goes with NESO's metered wind, which is not among the files")
    figures = read_technologies(technologies)
    stations, title = read_stations(table, year)
    system = ImportedSystem(tables=("clusters", "storage", "renewables"))
    system.files[TECHNOLOGIES_FILE] = _as_text(figures, technologies)
    whose = f"those of {technologies.name}, over model-labelled ones" if technologies else "model-labelled"
    system.assumed += [
        "DUKES gives each station's name, technology, capacity, country and age. Unit sizes, costs, times, inertia, "
        f"response and stored energy are assumed by technology, and are {whose}. To change them, edit "
        f"{TECHNOLOGIES_FILE} and import again with --technologies FILE.",
        f"Stations below {SMALL_MW} MW are merged by region and technology. Every unit is always available, and "
        "hydro is held back by its cost, not by its water.",
        f"Also model-labelled, in case.yaml: {_BORDER['limit_mw']:,} MW across the Scottish border, a largest loss of "
        f"{_LOSS['loss_mw']:,} MW in England, and damping of {_DAMPING_PCT_PER_HZ} %/Hz.",
    ]
    stations = _in_britain(stations, system)
    pumped = stations["technology"] == "pumped_storage"
    synchronous = stations[~pumped & stations["technology"].isin(figures.index)]
    if synchronous.empty:
        raise InputError(f"{table}: the list holds no thermal or hydro station in Great Britain")
    if not pumped.any():
        system.left_out.append("Pumped storage: this list has none. Add it as a table of storage.")
    system.left_out.append("Batteries, condensers and the fast response services, which DUKES does not list.")
    if neso:
        renewables = add_recorded_year(system, stations, figures, neso, capacity_mw or {})
    else:
        renewables = add_synthetic_year(system, stations)
    clusters = clusters_of(synchronous, figures)
    hours = "NESO's demand and wind" if neso else "a synthetic year"
    system.settings |= {
        "description": f"The stations of Great Britain in {title}, on {hours}. Their costs and dynamics are assumed.",
        "regions": {
            region: {"demand": f"demand_{region}_mw", "damping_pct_per_hz": _DAMPING_PCT_PER_HZ} for region in REGIONS
        },
        "corridors": {"b6": _BORDER},
        "clusters": clusters,
        "storage": stores_of(stations[pumped], figures, clusters),
        "renewables": renewables,
        "security": {"contingencies": {"largest_loss": _LOSS}},
    }
    system.assumed.insert(0, f"The fleet is that of {title}, whatever the hours. --year chooses another list.")
    return system


def _in_britain(stations: pd.DataFrame, system: ImportedSystem) -> pd.DataFrame:
    """Keep the stations that the case can hold, and account for the others."""

    def told(some: pd.DataFrame) -> str:
        return f"{some['mw'].sum():,.0f} MW ({listed(some.sort_values('mw', ascending=False)['name'].unique(), 3)})"

    irish = stations["region"] == "northern_ireland"
    unknown = ~irish & (stations["technology"] == "")
    if irish.any():
        system.left_out.append(f"Northern Ireland, which is on the Irish system: {told(stations[irish])}.")
    if unknown.any():
        system.left_out.append(f"Stations of a technology that is not known: {told(stations[unknown])}.")
    stations = stations[~irish & ~unknown]
    if (unplaced := stations["region"] == "").any():
        system.assumed.append(f"Stations whose country is not given are in England: {told(stations[unplaced])}.")
    return stations.assign(region=stations["region"].mask(unplaced, "england"))


def _as_text(figures: pd.DataFrame, given: Path | None) -> str:
    """Return the figures that were used, as a table."""
    if given is None:
        return BUILT_IN.read_text(encoding="utf-8")
    return figures.to_csv(index_label="technology", float_format="%.10g", lineterminator="\n")

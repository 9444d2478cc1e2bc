"""Renewables.ninja's simulated wind and solar output at a point."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from suc.errors import InputError
from suc.files.numbers import read_numbers
from suc.files.sheet import read_sheet
from suc.importers.imported import Imported
from suc.importers.publishers.readings import Readings, capacity_factors, check_capacities, join
from suc.series.areas import refuse_several_areas
from suc.series.stamps import read_stamps

_COLUMNS = ("time", "electricity")
_PLANT = ("lat", "lon", "height", "turbine", "tilt", "azim", "tracking", "system_loss", "dataset")


def import_ninja(paths: Sequence[Path], capacity_mw: Mapping[str, float]) -> Imported:
    """Return a column of capacity factors for each site, named by its kind, latitude and longitude."""
    result = Imported()
    parts: dict[str, list[tuple[str, pd.Series]]] = defaultdict(list)
    plants: dict[tuple[str, str], tuple[Path, str]] = {}
    for path in paths:
        sheet = read_sheet(path, _COLUMNS)
        time, electricity = sheet.require(_COLUMNS)
        refuse_several_areas(sheet)
        # A spreadsheet splits the JSON comment into cells and may cut it short, so it is searched and not parsed.
        comments = " ".join(str(cell) for row in sheet.grid.head[: sheet.header_line] for cell in row)
        stated = {
            name: float(value) for name, value in re.findall(r'(\w+)"?:\s*"?(-?\d+(?:\.\d+)?(?:e\+?\d+)?)', comments)
        }
        kind = "solar" if "Solar" in comments or sheet.find("irradiance_direct") is not None else "wind"
        name = f"{kind}_cf"
        if "lat" in stated and "lon" in stated:
            name += f"_{stated['lat']:.3f}_{stated['lon']:.3f}"
        elif name in parts:
            result.assumed.append(f"{path.name} names no site, and is taken to be of the same one as the other {name}.")
        for setting, value in _plant(comments).items():
            other, theirs = plants.setdefault((name, setting), (path, value))
            if value != theirs:
                raise InputError(
                    f"{other} and {path} would both be {name}, but their {setting} is {theirs} and {value}; "
                    "import them one at a time"
                )
        capacity_kw = 1000 * capacity_mw[name] if name in capacity_mw else stated.get("capacity", 0)
        if capacity_kw <= 0:
            raise InputError(f"{path}: no comment above the header states the capacity; add --capacity-mw {name}=MW")
        output = Readings(sheet, read_stamps(sheet, time), read_numbers(sheet, [electricity])[:, 0], "electricity")
        capacity_factors(output, capacity_kw)
        parts[name].append((str(path), output.hourly().round(6)))
        result.assumed.append(f"{name} is electricity in {path.name} over a capacity of {capacity_kw:,.10g} kW.")
    check_capacities(capacity_mw, parts)
    result.series = join(parts)
    return result


def _plant(comments: str) -> dict[str, str]:
    """Return the settings that tell one simulated plant from another."""
    found = re.findall(rf'\b({"|".join(_PLANT)})"*:\s*"*(-?[\d.]+\b|[^",}}]+(?="))', comments)
    return {name: f"{float(text):.6g}" if re.fullmatch(r"-?\d+(\.\d+)?", text) else text for name, text in found}

"""RTS-GMLC's reserve products."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from suc.errors import InputError
from suc.files.sheet import key
from suc.importers.folder import ImportedSystem, Section, listed
from suc.importers.rts_gmlc.tables import read_requirements, read_table

_NAME = re.compile(r"(spin|flex|reg)_(?:up|down)(?:_r(\w+))?")
_MINUTES = {"reg": 5, "spin": 10, "flex": 20}
_CATEGORIES = ["Gas CT", "Gas CC", "Oil CT", "Oil ST", "Coal", "Solar PV", "Wind", "CSP"]
_TEXTS = ["Reserve Product", "Eligible Regions", "Eligible Device SubCategories"]


class _Product(NamedTuple):
    minutes: float
    areas: list[str]
    categories: list[str]


def reserves(system: ImportedSystem, technologies: pd.Series, regions: list[str], source: Path) -> Section:
    """Return the products that have a day-ahead requirement. `technologies` is by line of gen.csv."""
    if not (requirements := read_requirements(source)):
        return {}
    products = (
        _listed_products(source) if (source / "reserves.csv").is_file() else _usual_products(system, requirements)
    )
    categories = read_table(source / "gen.csv", ["Category"], [])["Category"].loc[technologies.index]
    found: Section = {}
    unknown, mixed = [], set()
    for name, required in requirements.items():
        words = {"up", "down"} & set(key(name).split("_"))
        if name not in products or len(words) != 1:
            unknown.append(name)
            continue
        minutes, areas, admitted = products[name]
        if strange := [area for area in areas if f"area_{area}" not in regions]:
            raise InputError(f"{source}: the reserve {name} is held in area {strange[0]}, which is not in bus.csv")
        share = categories.isin(admitted).groupby(technologies).mean()
        mixed |= set(share.index[(share > 0) & (share < 1)])
        if not (providers := list(share.index[share == 1])):
            unknown.append(name)
            continue
        system.series[f"{key(name)}_mw"] = required
        found[key(name)] = {
            "requirement_mw": f"{key(name)}_mw",
            "direction": words.pop(),
            "regions": [f"area_{area}" for area in areas] if 0 < len(areas) < len(regions) else None,
            "providers": providers,
            "delivery_min": minutes,
        }
    system.assumed.append("Each reserve is held beside the others and beside primary response, in every branch.")
    if mixed:
        system.left_out.append(f"Reserve from {listed(sorted(mixed))}, of which only some units are eligible.")
    if unknown:
        system.left_out.append(f"Reserves whose direction, time frame or providers are not known: {listed(unknown)}.")
    return found


def _listed_products(source: Path) -> dict[str, _Product]:
    def items(cell: str) -> list[str]:
        return [item.strip() for item in cell.strip("()").split(",") if item.strip()]

    table = read_table(source / "reserves.csv", _TEXTS, ["Timeframe (sec)"])
    return {
        name: _Product(seconds / 60, items(areas), items(categories))
        for name, areas, categories, seconds in table[[*_TEXTS, "Timeframe (sec)"]].to_numpy()
    }


def _usual_products(system: ImportedSystem, requirements: dict[str, pd.Series]) -> dict[str, _Product]:
    """Some copies of the system lack reserves.csv, but its products' names say what they are."""
    system.assumed.append(
        "There is no reserves.csv, so the products are as in the published one: regulation within "
        f"{_MINUTES['reg']} min, spinning reserve within {_MINUTES['spin']} and flexibility within {_MINUTES['flex']}, "
        f"from {', '.join(_CATEGORIES)}."
    )
    matches = {name: _NAME.fullmatch(key(name)) for name in requirements}
    return {
        name: _Product(_MINUTES[match[1]], [match[2]] if match[2] else [], _CATEGORIES)
        for name, match in matches.items()
        if match
    }

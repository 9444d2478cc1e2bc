"""Gridwatch's samples of demand, generation and transfers, about five minutes apart, in UTC."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress
from pathlib import Path

import pandas as pd

from suc.errors import InputError
from suc.files.numbers import read_numbers
from suc.files.sheet import key, read_sheet
from suc.importers.imported import Imported
from suc.importers.publishers.readings import Readings, capacity_factors, check_capacities, join
from suc.series.areas import refuse_several_areas
from suc.series.stamps import read_stamps

_NOT_POWER = ("", "id", "timestamp", "frequency")


def import_gridwatch(paths: Sequence[Path], capacity_mw: Mapping[str, float]) -> Imported:
    """Return each column as NAME_mw, or as the capacity factor NAME_cf where its capacity is given."""
    parts: dict[str, list[tuple[str, pd.Series]]] = defaultdict(list)
    for path in paths:
        sheet = read_sheet(path, ("id", "timestamp", "demand", "wind"))
        refuse_several_areas(sheet)
        stamps = read_stamps(sheet, sheet.require(["timestamp"])[0])
        numeric = [any(str(cell)[-1:].isdigit() for cell in sheet.cells(column)) for column in range(len(sheet.header))]
        names = [key(title) for title in compress(sheet.header, numeric) if key(title) not in _NOT_POWER]
        if not names:
            raise InputError(f"{path}: there is no column of demand, generation or transfer")
        check_capacities(capacity_mw, names)
        for name, column in zip(names, read_numbers(sheet, sheet.require(names)).T, strict=True):
            readings = Readings(sheet, stamps, column, name)
            if name == "demand":
                readings.screen_demand()
            if name in capacity_mw:
                capacity_factors(readings, capacity_mw[name])
            unit, digits = ("cf", 6) if name in capacity_mw else ("mw", 3)
            parts[f"{name}_{unit}"].append((str(path), readings.hourly(300, sampled=True).round(digits)))
    assumed = ["Each hour is the mean of the samples stamped within it, however many there are."]
    return Imported(join(parts), assumed, ["The columns id and frequency, and any that hold no numbers."])

"""The ENTSO-E Transparency Platform's total load, by ranges of local time."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from suc.errors import InputError
from suc.files.dialect import Dialect
from suc.files.numbers import read_numbers
from suc.files.sheet import Sheet, read_sheet
from suc.series.imported import Imported
from suc.series.publishers.readings import Readings, check_capacities, join
from suc.series.stamps import read_stamps, refuse_skipped

_ZONES = {"UTC": "UTC", "WET": "Europe/Lisbon", "CET": "Europe/Brussels", "EET": "Europe/Athens"}
_TIMES = {
    f"{title} ({name}{summer})": zone
    for name, zone in _ZONES.items()
    for title in ("Time", "MTU")
    for summer in ("", f"/{name[:2]}ST")
}
_STEP_S = 900
_RANGE = re.compile(r"\s*(.+? (\d\d?):(\d\d).*?) [-–] .+? (\d\d?):(\d\d).*")


def import_entsoe(paths: Sequence[Path], capacity_mw: Mapping[str, float]) -> Imported:
    """Return a column of actual demand for each area."""
    check_capacities(capacity_mw, [])
    parts: dict[str, list[tuple[str, pd.Series]]] = defaultdict(list)
    for path in paths:
        sheet = read_sheet(path, list(_TIMES))
        title = next((title for title in _TIMES if sheet.find(title) is not None), None)
        loads = [position for position, name in enumerate(sheet.header) if name.lower().startswith("actual total load")]
        if title is None or not loads:
            raise InputError(f"{path}: this is not ENTSO-E's total load, which has Time (CET) and Actual Total Load")
        sheet = replace(sheet, dialect=Dialect(timezone=_TIMES[title], date_order="day-first"))
        [time] = sheet.require([title])
        starts, quarters = _ranges(sheet, time)
        stamps, values = read_stamps(sheet, time, starts), read_numbers(sheet, loads)
        real = refuse_skipped(sheet, stamps, values)
        for position, column in zip(loads, values.T, strict=True):
            demand = Readings(sheet.only(real), stamps[real], column[real], "Actual Total Load")
            demand.screen_demand()
            parts[_name(sheet.header[position])].append(
                (str(path), _by_quarter(demand, quarters[real]).hourly(_STEP_S))
            )
    return Imported(join(parts), left_out=["The day-ahead forecast."])


def _ranges(sheet: Sheet, time: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the text of each range's start, and its length in quarters of an hour."""
    starts, minutes = [], []
    for row, cell in enumerate(sheet.cells(time)):
        if not (match := _RANGE.fullmatch(str(cell))):
            raise InputError(f"{sheet.at(row)}: the time is {str(cell)[:60]!r}, but should be a range: START - END")
        starts.append(match[1])
        minutes.append((int(match[5]) - int(match[3])) % 60 or 60)  # The hours can jump at a clock change.
    return np.array(starts, dtype=object), np.maximum(np.array(minutes) * 60 // _STEP_S, 1)


def _by_quarter(demand: Readings, quarters: np.ndarray) -> Readings:
    """Repeat each row for its quarters of an hour, as an area's resolution can change within a file."""
    rows = np.repeat(np.arange(len(quarters)), quarters)
    within = np.arange(len(rows)) - (np.cumsum(quarters) - quarters)[rows]
    stamps = demand.stamps[rows] + within * np.timedelta64(_STEP_S, "s")
    return Readings(replace(demand.sheet, body=demand.sheet.body.iloc[rows]), stamps, demand.values[rows], demand.title)


def _name(title: str) -> str:
    """Name a column by its area's code: `... - Spain (ES)` and `... - BZN|ES` both give demand_es_mw."""
    area = (
        unicodedata.normalize("NFKC", title).replace("–", "-").partition(" - ")[2].rpartition("|")[2].rpartition("(")[2]
    )
    return "_".join(["demand", *re.findall(r"\w+", area.lower()), "mw"])

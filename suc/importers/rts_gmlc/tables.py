"""RTS-GMLC's source tables and day-ahead series."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from suc.errors import InputError
from suc.files.numbers import read_numbers
from suc.files.sheet import read_sheet
from suc.importers.folder import listed

_DATE = ["Year", "Month", "Day"]
_PERIODS = [str(period) for period in range(1, 25)]


def read_table(
    path: Path, texts: Sequence[str], numbers: Sequence[str], optional: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Read the named columns, indexed by line. Only columns that begin with one of `optional` may lack values."""
    sheet = read_sheet(path, [*texts, *numbers])
    positions = sheet.require([*texts, *numbers])
    table = pd.DataFrame(read_numbers(sheet, positions[len(texts) :]), sheet.lines, list(numbers))
    for row, column in np.argwhere(table.isna().to_numpy()):
        if not numbers[column].startswith(optional):
            raise InputError(f"{sheet.at(row)}: {numbers[column]} has no value")
    named = zip(texts, positions, strict=False)
    return table.assign(**{name: [str(cell).strip() for cell in sheet.cells(position)] for name, position in named})


def read_profiles(source: Path) -> pd.DataFrame:
    """Return the day-ahead series, in MW, with a column for each area and unit."""
    used = _pointers(source, ["Area", "Generator"], [])
    if used.empty:
        raise InputError(f"{source / 'timeseries_pointers.csv'}: no row points to a DAY_AHEAD series")
    return pd.concat([_series(_whatever_case(source, name)) for name in used["Data File"].unique()], axis=1, sort=True)


def read_requirements(source: Path) -> dict[str, pd.Series]:
    """Return each reserve product's day-ahead requirement, in MW."""
    if _pointers(source, ["Reserve"], []).empty:
        return {}
    found = {}
    for name, file in _pointers(source, ["Reserve"], ["Object"])[["Object", "Data File"]].to_numpy():
        path = _whatever_case(source, file)
        found[name] = columns_of(_series(path, name), [name], path)[name]
    return found


def _pointers(source: Path, categories: list[str], more: list[str]) -> pd.DataFrame:
    pointers = read_table(source / "timeseries_pointers.csv", ["Simulation", "Category", "Data File", *more], [])
    return pointers[(pointers["Simulation"] == "DAY_AHEAD") & pointers["Category"].isin(categories)]


def _series(path: Path, name: str = "") -> pd.DataFrame:
    """Read a row for each hour. A series with a `name` may instead have a row for each day."""
    table = read_table(path, [], [title for title in read_sheet(path, _DATE).header if title])
    if name and {*_DATE, *_PERIODS} <= set(table):
        table = table.melt(_DATE, _PERIODS, "Period", name, ignore_index=False).astype(float)
    if missing := [title for title in (*_DATE, "Period") if title not in table]:
        raise InputError(f"{path}: there is no column {missing[0]}")
    days = pd.to_datetime(table[_DATE].reset_index(drop=True), errors="coerce")
    periods = table["Period"].where(table["Period"].between(1, 24)).to_numpy()
    hours = pd.DatetimeIndex(days + pd.to_timedelta(periods - 1, unit="h"))
    for line in table.index[hours.isna() | hours.duplicated()][:1]:
        raise InputError(f"{path}, line {line}: the date and period do not name an hour of their own")
    return table.drop(columns=[*_DATE, "Period"]).set_axis(hours)


def _whatever_case(folder: Path, name: str) -> Path:
    """Follow a pointer, whose letter case need not match the folders'."""
    for part in Path(name.replace("\\", "/")).parts:
        alike = [path for path in folder.glob("*") if path.name.lower() == part.lower()]
        folder = folder / part if (folder / part).exists() or not alike else alike[0]
    return folder


def columns_of(profiles: pd.DataFrame, names: Sequence[str], source: Path) -> pd.DataFrame:
    if missing := [name for name in names if name not in profiles]:
        raise InputError(f"{source}: no day-ahead series has a column for {listed(missing)}")
    return profiles[list(names)]

"""Find the table in a file: its header, its columns, and the rows that hold data."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from suc.arrays import Mask
from suc.errors import InputError, suggest
from suc.files.dialect import Dialect
from suc.files.formats import Grid, read_grids

_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average|min(imum)?|max(imum)?):?", re.IGNORECASE)

log = logging.getLogger("suc")


def key(name: object) -> str:
    """Return what is left of a column's name without its letter case, spacing and brackets."""
    return re.sub(r"[\s_/()\[\]]+", "_", unicodedata.normalize("NFKC", str(name)).casefold()).strip("_")


@dataclass(frozen=True)
class Sheet:
    """The cells below a header, indexed by their line in the file."""

    grid: Grid
    dialect: Dialect
    header: list[str]
    header_line: int
    body: pd.DataFrame

    @property
    def lines(self) -> NDArray[np.int64]:
        return self.body.index.to_numpy()

    def at(self, row: int | np.integer) -> str:
        """Name the place of a row of the body, for a message."""
        return f"{self.grid.place}, {self.grid.unit} {self.lines[row]}"

    def find(self, *names: str) -> int | None:
        """Return the position of the first of these columns that exists. An exact spelling beats a loose one."""
        for name in names:
            found = [position for position, title in enumerate(self.header) if title == name]
            found = found or [position for position, title in enumerate(self.header) if key(title) == key(name)]
            if len(found) > 1:
                columns = " and ".join(str(position + 1) for position in found)
                raise InputError(f"{self._top}: columns {columns} are each named {name}; rename all but one")
            if found:
                return found[0]
        return None

    def require(self, names: Iterable[str]) -> list[int]:
        """Return the position of each column, or name every one that is missing."""
        found = {name: self.find(name) for name in names}
        missing = [name for name, position in found.items() if position is None]
        faults = [f"{self._top}: there is no column {name}{self._hint(name, found)}" for name in missing]
        if faults:
            raise InputError("\n".join(faults))
        return [position for position in found.values() if position is not None]

    def cells(self, position: int) -> NDArray[Any]:
        return self.body[position].to_numpy()

    def only(self, rows: Mask) -> "Sheet":
        return replace(self, body=self.body[rows])

    def _hint(self, name: str, found: dict[str, int | None]) -> str:
        titles = {position: " ".join(title[:60].split()) for position, title in enumerate(self.header) if title}
        hint = suggest(name, [title for position, title in titles.items() if position not in found.values()])
        if not hint.endswith("?"):
            hint = f"; the columns are {', '.join(list(titles.values())[:20])}{', ...' if len(titles) > 20 else ''}"
        return hint + self.grid.hint

    @property
    def _top(self) -> str:
        return f"{self.grid.place}, {self.grid.unit} {self.header_line}" if self.header_line else self.grid.place


def read_sheet(path: Path, names: Sequence[str], dialect: Dialect | None = None) -> Sheet:
    """Return the table whose header holds the most of `names`, whatever surrounds it."""
    dialect = dialect or Dialect()
    return find_sheet(path, read_grids(path, names, dialect), names, dialect)


def find_sheet(
    path: Path, grids: Sequence[Grid], names: Sequence[str], dialect: Dialect, labels: Sequence[str] = ()
) -> Sheet:
    """Choose among a file's readings. A row that fills the columns `labels` is data, even if it holds no numbers."""
    wanted = {key(name) for name in names}
    readings = [(*_best_row(grid, wanted), grid) for grid in grids]
    score, row, grid = max(readings, key=lambda reading: reading[0])
    if not score[1]:
        raise InputError(f"{path}: the file holds no table")
    rivals = [other.place.rpartition(", sheet ")[2] for mark, _, other in readings if mark[0] == score[0]]
    if score[0] and len(rivals) > 1 and not grid.separator:
        mend = dialect.mend("sheet", "one of them", "keep only one")
        raise InputError(f"{path}: the sheets {' and '.join(rivals)} each hold the columns; {mend}")
    cells = grid.load()
    header = [str(title).strip() for title in grid.head[row]]
    if grid.named:
        sheet = Sheet(grid, dialect, header, 0, cells)
    else:
        line = int(cells.index[min(row, len(cells) - 1)])
        sheet = Sheet(grid, dialect, header[: cells.shape[1]], line, cells.iloc[row + 1 :])
        sheet = sheet.only(_data_rows(sheet, labels))
    if sheet.body.empty:
        raise InputError(f"{grid.place}: there are no rows of data below the header")
    if grid.separator:
        _check_width(sheet)
    return sheet


def _best_row(grid: Grid, wanted: set[str]) -> tuple[tuple[int, int], int]:
    """Return the likeliest header's score (names found, cells filled) and its row."""
    best = (0, 0), 0
    for number, row in enumerate(grid.head):
        titles = {key(cell) for cell in row} - {""}
        score = len(titles & wanted), len(titles)
        worded = any(title[0].isalpha() for title in titles) and not str(row[0]).startswith("#")
        if (score[0] or worded) and score > best[0]:
            best = score, number
    return best


def _data_rows(sheet: Sheet, labels: Sequence[str]) -> Mask:
    """Pass over empty rows, comments, units below the header, repeats of the header, and totals at the foot."""
    cells = sheet.body.to_numpy()
    keep = np.ones(len(cells), bool)
    titles = [title for title in sheet.header if title]
    for row, first in enumerate(cells[:, 0]):
        if type(first) is str and not first[:1].isdigit():
            filled = _filled(cells[row])
            keep[row] = bool(filled) and filled != titles and not (first.startswith("#") and first[1:2] in " #")
    rows = np.flatnonzero(keep)
    numeric = [any(re.match(r"[-+.]?\d|.*\d:\d\d", cell) for cell in _filled(cells[row])) for row in rows[:3]]
    for row in rows[: numeric.index(True) if any(numeric) else 0]:
        if _labelled(sheet, row, labels):
            break
        keep[row] = False
        log.warning("%s: passed over this row, which holds no numbers", sheet.at(row))
    for row in rows[:-6:-1]:
        filled = _filled(cells[row])
        dated = any(re.search(r"\d:\d\d|\d[-/.]\w+[-/.]\d", cell) for cell in filled)
        if dated or _labelled(sheet, row, labels) or not any(_SUMMARY.fullmatch(cell) for cell in filled):
            break
        keep[row] = False
        log.warning("%s: passed over this row, which is a summary", sheet.at(row))
    return keep


def _labelled(sheet: Sheet, row: np.integer, labels: Sequence[str]) -> bool:
    cells = [sheet.cells(position)[row] for label in labels if (position := sheet.find(label)) is not None]
    return bool(cells) and all(str(cell).strip()[:1].isalnum() for cell in cells)


def _filled(row: NDArray[Any]) -> list[str]:
    return [text for cell in row if (text := str(cell).strip())]


def _check_width(sheet: Sheet) -> None:
    """Refuse rows with a separator too many or too few, which has moved every later value."""
    width = max(position for position, title in enumerate(sheet.header) if title) + 1
    beyond = sheet.body.to_numpy()[:, width:]
    for row in np.flatnonzero((beyond != "").any(axis=1)):
        if any(re.match(r"[-+.]?\d", cell) for cell in _filled(beyond[row])):
            raise InputError(
                f"{sheet.at(row)}: the row has more values than the header has names ({width}); "
                f"name every column, and put quotes round any number that holds {sheet.grid.separator!r}"
            )
    unfinished = np.flatnonzero(sheet.cells(min(width, sheet.body.shape[1]) - 1) == "")
    if 0 < len(unfinished) < len(sheet.body) / 2:  # A column of occasional remarks may be left off.
        lines = sheet.grid.text.split("\n")
        for row in unfinished:
            count = lines[sheet.lines[row] - 1].count(sheet.grid.separator) + 1
            if count < width and len(_filled(sheet.body.iloc[row].to_numpy())) > 1:
                raise InputError(f"{sheet.at(row)}: the row has {count} values, but the header has {width} names")

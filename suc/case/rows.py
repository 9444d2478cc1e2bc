"""Read a table with one row an entry into the settings that a case file would give."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from suc.case.columns import Column, Columns
from suc.case.tables import SECTIONS, Rows, Table
from suc.case.workbook import UNSAVED, as_shown
from suc.errors import InputError
from suc.files.dialect import Dialect
from suc.files.documents import parse_yaml
from suc.files.formats import MAX_BYTES, Grid, read_grids
from suc.files.numbers import is_missing, is_number, read_numbers
from suc.files.sheet import Sheet, find_sheet, key
from suc.files.text import read_text

_NAME = "name"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")
_SWITCHES = dict.fromkeys(("true", "yes", "y", "wahr", "vrai", "1", "1.0"), True)
_SWITCHES |= dict.fromkeys(("false", "no", "n", "falsch", "faux", "0", "0.0"), False)

log = logging.getLogger("suc")


def read_rows(section: str, table: Table) -> Rows:
    """Return a table's entries, with a line for each fault in its form. Their values are validated with the case."""
    known = Columns(SECTIONS[section])
    sheet = _open(section, table, known)
    [position] = sheet.require([_NAME])
    rows = Rows(section, sheet.grid.place)
    columns = _columns(sheet, position, known, rows)
    if sheet.grid.separator:
        _check_encoding(sheet, [position, *columns], Path(table.file))
        _check_lengths(sheet, max(columns, default=0) + 1)
    elif not sheet.grid.named:
        sheet = as_shown(sheet, Path(table.file), [at for at, column in columns.items() if column.in_percent])
    entries = _entries(sheet, columns, known, rows.faults)
    for row, name in enumerate(map(_text, sheet.cells(position))):
        if not name or _SPREADSHEET_ERROR.fullmatch(name):
            rows.faults.append(f"{sheet.at(row)}: name is {name or 'empty'}, but every row needs a name")
        elif not name.isprintable():
            rows.faults.append(f"{sheet.at(row)}: name is {name!r}, which holds a character that cannot be printed")
        elif name in rows.entries:
            first = rows.places[name].rpartition(", ")[2]
            rows.faults.append(f"{sheet.at(row)}: name is {name}, as in {first}; give each row its own name")
        else:
            rows.entries[name], rows.places[name] = entries[row], sheet.at(row)
    return rows


def _open(section: str, table: Table, known: Columns) -> Sheet:
    path, names, stated = Path(table.file), [_NAME, *known.settings], table.model_dump(exclude={"file"})
    dialect = Dialect(**stated, settable=tuple(stated), section=f"tables.{section}")
    grids = [replace(grid, unit="row") for grid in read_grids(path, names, dialect)]
    if len(grids) > 1 and not grids[0].separator:
        grids = _likely_sheets(section, grids, known, dialect)
    return find_sheet(path, grids, names, dialect, labels=[_NAME, *known.required[:1]])


def _likely_sheets(section: str, grids: list[Grid], known: Columns, dialect: Dialect) -> list[Grid]:
    """Keep the sheet that is named after the section, or else the one with a column that no other section has."""
    titles = [grid.place.rpartition(", sheet ")[2] for grid in grids]
    if named := [grid for grid, title in zip(grids, titles, strict=True) if key(title) == section]:
        return named
    others = [Columns(kind).settings for other, kind in SECTIONS.items() if other != section]
    own = set(known.settings).difference(*others)
    headers = [[cells for row in grid.head if _NAME in (cells := set(map(key, row)))] for grid in grids]
    likely = [index for index, rows in enumerate(headers) if any(own & cells for cells in rows)]
    likely = likely or [index for index, rows in enumerate(headers) if rows]
    if len(likely) > 1:
        file, rivals = grids[0].place.rpartition(", sheet ")[0], " and ".join(titles[index] for index in likely)
        raise InputError(f"{file}: the sheets {rivals} may each hold the {section}; {dialect.mend('sheet', 'one', '')}")
    return [grids[index] for index in likely] or grids


def _columns(sheet: Sheet, name_position: int, known: Columns, rows: Rows) -> dict[int, Column]:
    """Return the settings' columns by position, and report the others."""
    columns: dict[int, Column] = {}
    extra = []
    for position in range(sheet.body.shape[1]):
        title = _text(sheet.header[position]) if position < len(sheet.header) else ""
        if position == name_position or not (title or any(map(_text, sheet.cells(position)))):
            continue
        if column := known.find(title):
            rows.columns.add(column.path[0])
            twins = [at for at, other in columns.items() if all(map(str.__eq__, other.path, column.path))]
            if twins:
                both = f"columns {twins[0] + 1} and {position + 1}"
                rows.faults.append(f"{rows.place}: {both} each give {'.'.join(column.path)}; keep only one")
            else:
                columns[position] = column
        elif meant := known.nearest(title):
            rows.misspelt.add(meant)
            rows.faults.append(f"{rows.place}: the column {title} is not a setting; did you mean {meant}?")
        else:
            extra.append(title[:60] or f"column {position + 1}")
    if extra:
        log.warning("%s: passed over the columns that are not settings: %s", rows.place, ", ".join(extra))
    return columns


def _check_encoding(sheet: Sheet, positions: list[int], path: Path) -> None:
    """Hold names that a code page could garble to the rule for case files: a warning if Western, else a refusal."""
    if sheet.grid.hint and not all(str(cell).isascii() for cell in sheet.body[positions].to_numpy().ravel()):
        try:
            read_text(path, MAX_BYTES)
        except InputError as error:
            raise InputError(f"{error}, or {sheet.dialect.mend('encoding', 'its encoding', '')}") from None


def _check_lengths(sheet: Sheet, width: int) -> None:
    """Warn of a row that ends early: it may leave off empty cells, or have lost a separator."""
    lines = sheet.grid.text.split("\n")
    for row, line in enumerate(sheet.lines):
        text = lines[line - 1]
        if text.count(sheet.grid.separator) + 1 < width and text.count('"') % 2 == 0:
            log.warning("%s: the row is shorter than the header, so its last cells are read as empty", sheet.at(row))
            return


def _entries(sheet: Sheet, columns: dict[int, Column], known: Columns, faults: list[str]) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = [{} for _ in sheet.lines]
    for row, column, cell, number in _cells(sheet, columns):
        text, setting = _text(cell), ".".join(column.path)
        if not text or (is_missing(text) and text != "null" and not _is_name(text, column, known)):
            if text == UNSAVED:
                faults.append(f"{sheet.at(row)}: {setting} is a formula with no saved value; save the file in Excel")
            elif _SPREADSHEET_ERROR.fullmatch(text):
                faults.append(f"{sheet.at(row)}: {setting} is {text}, a formula's error; mend it, or empty the cell")
            continue
        level = entries[row]
        for part in column.path[:-1]:
            level = level.setdefault(part, {})
        try:
            level[column.path[-1]] = _value(text, number, column, f"{sheet.at(row)}: {setting}")
        except InputError as error:
            faults.append(str(error))
    return entries


def _is_name(text: str, column: Column, known: Columns) -> bool:
    """Whether a word such as NA is meant as a name, since its setting has no default."""
    return column.types == {"string"} and column.path[0] in known.required and text.isalpha()


def _cells(sheet: Sheet, columns: dict[int, Column]) -> Iterator[tuple[int, Column, Any, float]]:
    """Yield each cell with its number, or NaN. Numbers are read together, since one decimal mark serves them all."""
    numeric = [position for position, column in columns.items() if column.types & {"number", "integer"}]
    numbers = {}
    if numeric:
        body = sheet.body[numeric].astype(object)
        values = read_numbers(replace(sheet, body=body.where(body.map(is_number), "")), numeric)
        numbers = dict(zip(numeric, values.T, strict=True))
    for position, column in columns.items():
        for row, cell in enumerate(sheet.cells(position)):
            yield row, column, cell, float(numbers[position][row]) if position in numbers else np.nan


def _value(text: str, number: float, column: Column, place: str) -> Any:
    if text == "null":
        return None
    if not np.isnan(number):
        if text.endswith("%") and column.in_percent:
            number = float(f"{100 * number:.15g}")
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if "boolean" in column.types:
        return _SWITCHES.get(text.casefold(), text)
    if column.types & {"object", "array"} and text[0] in "{[":
        return parse_yaml(text, place)
    return text


def _text(cell: Any) -> str:
    """Return a cell as the user sees it, on one line."""
    if isinstance(cell, float):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    return re.sub(r"\s*[^\S ]\s*", " ", unicodedata.normalize("NFC", str(cell))).strip()

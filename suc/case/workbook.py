"""What a workbook shows but its stored values do not say. Unseen, each would pass for a default or a wrong number."""

import io
import re
from dataclasses import replace
from pathlib import Path

from suc.files.formats import MAX_BYTES, damage_refused
from suc.files.sheet import Sheet
from suc.files.text import read_bytes

UNSAVED = "#UNSAVED!"
"""Stands for a formula whose value was never saved."""

_LITERALS = re.compile(r'"[^"]*"|[\\_*].')


def as_shown(sheet: Sheet, path: Path, in_percent: list[int]) -> Sheet:
    """Fill cells that are merged down a column, mark unsaved formulas, and read 5% as 5 in the columns `in_percent`."""
    import openpyxl

    content, title = read_bytes(path, MAX_BYTES), sheet.grid.place.removeprefix(f"{path}, sheet ")
    with damage_refused(path, "an xlsx workbook"):
        values = openpyxl.load_workbook(io.BytesIO(content), data_only=True)[title]
        formulas = openpyxl.load_workbook(io.BytesIO(content))[title]
    body = sheet.body.copy()
    for line in map(int, sheet.lines):
        for position in range(body.shape[1]):
            cell = values.cell(line, position + 1)
            if cell.value is None and cell.data_type == "n" and formulas.cell(line, position + 1).data_type == "f":
                body.loc[line, position] = UNSAVED
            elif position in in_percent and cell.data_type == "n" and cell.value and _shows_percent(cell.number_format):
                body.loc[line, position] = float(f"{100 * cell.value:.15g}")
    for merged in values.merged_cells.ranges:
        if merged.min_col == merged.max_col <= body.shape[1] and merged.min_row in body.index:
            position = merged.min_col - 1
            body.loc[merged.min_row : merged.max_row, position] = body.loc[merged.min_row, position]
    return replace(sheet, body=body)


def _shows_percent(number_format: str) -> bool:
    return "%" in _LITERALS.sub("", number_format)

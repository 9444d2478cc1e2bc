"""Read numbers with either decimal mark and any thousands separator."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from suc.arrays import Array, Indices
from suc.errors import InputError
from suc.files.sheet import Sheet

_MISSING = re.compile(r"|-+|–|n/?a|n/e|nan|null|none|<na>|#[a-z/0]+[!?]?", re.IGNORECASE)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)([1-9]\d{{0,2}}([{group} '’])(\d{{2,3}}\2)*\d{{3}}|\d*)([{mark}]\d*)?(e[-+]?\d+)?( ?%)?",
        re.IGNORECASE | re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def read_numbers(sheet: Sheet, positions: Sequence[int]) -> Array:
    """Return columns as [row, column], with NaN where a cell is empty or says that its value is missing."""
    cells = sheet.body[list(positions)].to_numpy()
    values = _plain(sheet, cells)
    if values is None:
        codes, distinct = pd.factorize(cells.ravel(), use_na_sentinel=False)
        values = _spelt(sheet, positions, codes, distinct)[codes].reshape(cells.shape)
    for row, column in np.argwhere(np.isinf(values))[:1]:
        raise InputError(f"{sheet.at(row)}: {sheet.header[positions[column]]} is infinite, but should be a number")
    return values


def is_number(cell: object) -> bool:
    """Whether a cell reads as a number, with one decimal mark or the other."""
    return any(form.fullmatch(_tidy(cell)) for form in _FORMS.values())


def is_missing(cell: object) -> bool:
    """Whether a cell is empty, or says that its value is missing."""
    return bool(_MISSING.fullmatch(_tidy(cell)))


def _tidy(cell: object) -> str:
    return unicodedata.normalize("NFKC", str(cell)).strip().replace("−", "-")


def _plain(sheet: Sheet, cells: NDArray[Any]) -> Array | None:
    """Convert in one step where a point can only be a decimal mark and every cell is an ordinary number."""
    if cells.dtype != object:
        return cells.astype(float)
    if (sheet.dialect.decimal or (sheet.grid.separator == "," and ".")) == ".":
        with suppress(ValueError, OverflowError):
            return cells.astype(float)
    return None


def _spelt(sheet: Sheet, positions: Sequence[int], codes: Indices, cells: NDArray[Any]) -> Array:
    """Read each distinct cell with both marks, and keep the mark that the cells allow."""

    def quote(cell: int | np.integer) -> str:
        row, column = divmod(int(np.argmax(codes == cell)), len(positions))
        return f"{sheet.at(row)}: {sheet.header[positions[column]]} is {str(cells[cell]).strip()[:40]!r}"

    point, comma = np.full((2, len(cells)), np.nan)
    for index, content in enumerate(cells):
        text = _tidy(content)
        if not isinstance(content, str):
            point[index] = comma[index] = float(text)
        elif text.lower() in ("true", "false"):
            point[index] = comma[index] = text.lower() == "true"
        elif not _MISSING.fullmatch(text):
            point[index], comma[index] = _number(text, "."), _number(text, ",")
            if np.isnan(point[index]) and np.isnan(comma[index]):
                raise InputError(f"{quote(index)}, which is not a number")
    needs = {".": np.isnan(comma) & ~np.isnan(point), ",": np.isnan(point) & ~np.isnan(comma)}
    mark = sheet.dialect.decimal or max(needs, key=lambda mark: needs[mark].sum())
    for cell in np.flatnonzero(needs["," if mark == "." else "."])[:1]:
        cause = (
            f"{sheet.dialect.section}.decimal is" if sheet.dialect.decimal else "other numbers have the decimal mark"
        )
        raise InputError(f"{quote(cell)}, but {cause} {mark!r}")
    if not sheet.dialect.decimal and not needs[mark].any():
        unsettled = np.abs(point) > np.abs(comma)  # 1,234
        if sheet.grid.separator != ",":
            unsettled |= np.abs(point) < np.abs(comma)  # 1.234
        for cell in np.flatnonzero(unsettled)[:1]:
            mend = sheet.dialect.mend("decimal", '"." or ","', "save the file without thousands separators")
            raise InputError(f"{quote(cell)}, which may be {point[cell]:g} or {comma[cell]:g}; {mend}")
    return point if mark == "." else comma


def _number(text: str, mark: str) -> float:
    if not _FORMS[mark].fullmatch(text):
        return np.nan
    digits = re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, ".")
    return float(digits) / (100 if text.endswith("%") else 1)

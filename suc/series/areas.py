"""Tell apart the rows of several places, in a table that names the place in a column."""

import re

import numpy as np

from suc.arrays import Mask
from suc.errors import InputError
from suc.files.numbers import is_number
from suc.files.sheet import Sheet, key

_PLACE = re.compile(
    r"(bidding|price|market|control|balancing)?_?(area|zone|region|country|site|location|bus|node)_?(name|code|id)?"
    r"|map_?code|bzn"
)
_TIME_ZONE = re.compile(r"(utc|gmt)?([-+][\d:]+)?|[bi]st|[cew]es?t|[acemp][sd]t", re.IGNORECASE)


def rows_by_area(sheet: Sheet, position: int) -> dict[str, Mask]:
    """Return which rows are those of each area that a column names."""
    labels = _labels(sheet, position)
    for row in np.flatnonzero(labels == "")[:1]:
        raise InputError(f"{sheet.at(row)}: {sheet.header[position]} is empty, but should name the row's area")
    return {str(label): labels == label for label in dict.fromkeys(labels)}


def refuse_several_areas(sheet: Sheet) -> None:
    """Refuse a table whose rows are of several places, which would be chained as if they were of one."""
    for position, title in enumerate(sheet.header):
        if not _PLACE.fullmatch(key(title)):
            continue
        labels = _labels(sheet, position)
        places = {key(label): label for label in dict.fromkeys(labels) if not _TIME_ZONE.fullmatch(label)}
        if len(places) > 1 and (key(title).endswith(("id", "code")) or not _measured(list(places.values()))):
            one, other, *_ = places.values()
            raise InputError(
                f"{sheet.at(np.argmax(labels == other))}: {title} changes from {one[:40]} to {other[:40]}, so the rows "
                f"are of several places; give each place columns of its own, or remove {title} if they are one series"
            )


def _labels(sheet: Sheet, position: int) -> np.ndarray:
    return np.array([str(cell).strip() for cell in sheet.cells(position)], dtype=object)


def _measured(labels: list[str]) -> bool:
    """Whether a column holds readings, such as the demand of a place called `site`, and not names."""
    return any(map(is_number, labels))

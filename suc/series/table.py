"""Read a series file into an hourly table."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from suc.case.schema import Series
from suc.errors import InputError
from suc.files.dialect import Dialect
from suc.files.numbers import read_numbers
from suc.files.sheet import Sheet, read_sheet
from suc.series.areas import refuse_several_areas
from suc.series.hourly import to_hours
from suc.series.stamps import Stamps, read_stamps, refuse_skipped, time_zone

TIME_NAMES = ("time", "time_utc", "timestamp", "utc_timestamp", "datetime", "date_time", "snapshot", "date")


def read_series(settings: Series, columns: Sequence[str]) -> pd.DataFrame:
    """Return the named columns as finite floats, indexed by unbroken, rising UTC hours (without a time zone)."""
    names = list(dict.fromkeys(columns))
    if settings.timezone != "UTC":
        time_zone(settings.timezone, f"{settings.file}: series.timezone is")
    stated = settings.model_dump(include={"timezone", "date_order", "decimal", "encoding", "sheet"})
    sheet = read_sheet(Path(settings.file), [*TIME_NAMES, *names], Dialect(**stated, settable=tuple(stated)))
    clock = sheet.find(*TIME_NAMES)
    if clock is None and not sheet.header[0]:  # pandas leaves its index unnamed.
        clock = 0
    positions = sheet.require(["time", *names] if clock is None else names)
    refuse_several_areas(sheet)
    stamps = _stamps(sheet, clock or 0)
    values = read_numbers(sheet, positions)
    real = refuse_skipped(sheet, stamps, values)
    if not real.any():
        raise InputError(f"{sheet.grid.place}: there are no rows of data below the header")
    return to_hours(sheet.only(real), stamps[real], values[real], names, settings.fill_gaps_h)


def _stamps(sheet: Sheet, clock: int) -> Stamps:
    """Read the time column, with the `date` column where it holds only the time of day."""
    if re.match(r"\s*\d\d?:\d\d", str(sheet.cells(clock)[0])) and (day := sheet.find("date")) is not None:
        pairs = zip(sheet.cells(day), sheet.cells(clock), strict=True)
        joined = [f"{str(date).removesuffix(' 00:00:00')} {time}" for date, time in pairs]
        return read_stamps(sheet, clock, np.array(joined, dtype=object))
    return read_stamps(sheet, clock)

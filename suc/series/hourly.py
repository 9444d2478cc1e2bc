"""Put readings on unbroken hours: average finer ones, and refuse or fill what is missing."""

import logging
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from suc.arrays import Array, Indices
from suc.errors import InputError
from suc.files.sheet import Sheet
from suc.series.stamps import Stamps
from suc.series.steps import HOUR, MAX_READINGS, periods
from suc.times import utc_stamp

log = logging.getLogger("suc")


def moment(seconds: float | np.integer) -> str:
    """Write an instant, given in seconds since 1970, for a message."""
    return utc_stamp(np.datetime64(int(seconds), "s"))


def to_hours(sheet: Sheet, stamps: Stamps, values: Array, names: Sequence[str], fill_h: int) -> pd.DataFrame:
    """Return the mean of each column in each whole hour, with gaps of up to `fill_h` hours interpolated."""
    order = np.argsort(stamps, kind="stable")
    seconds = stamps[order].astype("datetime64[s]").astype(np.int64)
    for row in np.flatnonzero(np.diff(seconds) == 0)[:1]:
        raise InputError(
            f"{sheet.at(order[row + 1])}: {moment(seconds[row])} is also on {sheet.grid.unit} "
            f"{sheet.lines[order[row]]}; remove one of them{_clock_hint(sheet, seconds[row])}"
        )
    step, order, seconds = readings = periods(sheet, order, seconds)
    slots, values = readings.slots, values[order]
    for row in np.flatnonzero(np.abs(seconds - slots * step) > 60)[: step == HOUR]:
        raise InputError(
            f"{sheet.at(order[row])}: {moment(seconds[row])} is not on the hour, though the rows are hourly; "
            "stamp each row with the beginning of a UTC hour"
        )
    each = HOUR // step
    first, end = -(-slots[0] // each), (slots[-1] + 1) // each
    fills = _gaps(sheet, order, step, slots, values, names, fill_h)
    if end <= first:
        raise InputError(f"{sheet.grid.place}: the rows cover no whole hour")
    if (end - first) * each * max(1, len(names)) > MAX_READINGS:
        raise InputError(f"{sheet.grid.place}: the series spans more than the limit of {MAX_READINGS:,} readings")
    for row in [0] * bool(slots[0] % each) + [-1] * bool((slots[-1] + 1) % each):
        fills.append(
            f"{sheet.at(order[row])}: left out the part-hour at {moment(seconds[row])}; stamps mark beginnings"
        )
    for fill in fills:
        log.warning("%s", fill)
    if (np.diff(slots) == 0).any():
        means = pd.DataFrame(values).groupby(slots).mean()
        slots, values = means.index.to_numpy(), means.to_numpy()
    grid = np.arange(first * each, end * each)
    table = {
        name: np.interp(grid, slots[~np.isnan(column)], column[~np.isnan(column)]).reshape(-1, each).mean(axis=1)
        for name, column in zip(names, values.T, strict=True)
    }
    return pd.DataFrame(table, pd.DatetimeIndex((np.arange(first, end) * HOUR).astype("datetime64[s]"), name="time"))


def _gaps(
    sheet: Sheet,
    order: Indices,
    step: int,
    slots: NDArray[np.int64],
    values: Array,
    names: Sequence[str],
    fill_h: int,
) -> list[str]:
    """Return a report of each gap that may be filled, or refuse those that may not."""
    gaps: dict[tuple[int, int], list[str]] = {}
    for name, column in zip(names, values.T, strict=True):
        if np.isnan(column).all():
            raise InputError(f"{sheet.grid.place}: the column {name} holds no numbers")
        known = np.concatenate([[slots[0] - 1], slots[~np.isnan(column)], [slots[-1] + 1]])
        for position in np.flatnonzero(np.diff(known) > 1):
            gaps.setdefault((known[position] + 1, known[position + 1]), []).append(name)
    fills, faults = [], []
    for (start, stop), columns in sorted(gaps.items()):
        row, hours = int(np.searchsorted(slots, start)), (stop - start) * step / HOUR
        place, span = sheet.at(order[row]), f"{hours:.6g} h from {moment(start * step)}"
        if slots[row] >= stop:
            fault = f"{place}: there is a gap before this row, of {span}"
        else:
            fault = f"{place}: {', '.join(columns)} is empty or NaN, for {span}"
        if start == slots[0] or stop > slots[-1]:
            faults.append(f"{fault}; a gap at either end cannot be filled, so give the values or remove the rows")
        elif hours > fill_h:
            hint = _clock_hint(sheet, start * step) if hours == 1 and slots[row] >= stop else ""
            faults.append(f"{fault}; give the values, or set series.fill_gaps_h to {int(np.ceil(hours))} or more{hint}")
        else:
            fills.append(f"{place}: filled {span} in {', '.join(columns)} by interpolation")
    if faults:
        longest = max(stop - start for start, stop in gaps) * step / HOUR
        more = [f"and {len(faults) - 5} more gaps; the longest lasts {longest:.6g} h"] if len(faults) > 5 else []
        raise InputError("\n".join(faults[:5] + more))
    return fills


def _clock_hint(sheet: Sheet, seconds: int) -> str:
    """Point to the time zone where an hour is lost or repeated at a time when some clocks change."""
    stamp = pd.Timestamp(int(seconds), unit="s")
    changing = stamp.month in (3, 4, 9, 10, 11) and stamp.weekday() == 6 and stamp.hour <= 4
    return "; if the stamps are local time, set series.timezone" if changing and sheet.dialect.timezone == "UTC" else ""

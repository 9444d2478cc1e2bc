"""Find the hour of a result that a user means."""

from datetime import date
from numbers import Integral

import numpy as np
import pandas as pd
import xarray as xr

from suc.errors import InputError
from suc.times import stamp, utc_stamp

Hour = int | str | date | np.datetime64
"""A position in the result, or a time, in UTC unless it carries an offset."""


def row_of(results: xr.Dataset, hour: Hour, flag: str = "hour") -> int:
    time = results.indexes["time"]
    if isinstance(hour, int | Integral):
        if -len(time) <= int(hour) < len(time):
            return int(hour) % len(time)
    else:
        given = hour.strip().removesuffix("UTC").strip() if isinstance(hour, str) else hour
        moment = pd.to_datetime(given, utc=True, format="ISO8601", errors="coerce")
        if not pd.isna(moment) and (rows := np.flatnonzero(time == moment.tz_localize(None))).size:
            return int(rows[0])
    position = "" if flag.startswith("--") and isinstance(hour, str) else f"a position below {len(time)} or "
    raise InputError(
        f"{flag} is {hour}, but should be {position}an hour from {stamp(time[0])} to {utc_stamp(time[-1])}"
    )

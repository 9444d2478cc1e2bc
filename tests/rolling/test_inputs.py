from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest

import suc
from suc.forecast.file import FileForecaster
from suc.rolling.inputs import prepare_inputs, select_hours
from tests.execution.runs import CASE

LEAP_YEAR = pd.date_range("2032-01-01", "2032-12-31 23:00", freq="h", unit="ns")


@pytest.mark.parametrize(
    ("start", "hours", "rows"),
    [
        (None, None, range(8784)),
        ("2032-02-29", 24, range(1416, 1440)),
        ("2032-01-02 06:00 UTC", 1, range(30, 31)),
        ("2032-01-02T06:00+02:00", np.int64(1), range(28, 29)),
        ("2032-12-31T23:00Z", None, range(8783, 8784)),
        (date(2032, 1, 2), 2, range(24, 26)),
        (datetime(2032, 1, 1, 5), 2, range(5, 7)),
        (np.datetime64("2032-01-01T03"), 1, range(3, 4)),
    ],
)
def test_start_and_hours_choose_rows(start, hours, rows):
    assert select_hours(LEAP_YEAR, start, hours) == rows


@pytest.mark.parametrize(
    ("start", "hours", "message"),
    [
        ("2031-12-31", None, "outside the series, which runs from 2032-01-01 00:00 UTC to 2032-12-31 23:00 UTC"),
        ("9999-01-01", None, "outside the series"),
        ("0001-01-01", None, "outside the series"),
        ("01/02/2032", None, "not a date; write 2032-01-01 or 2032-01-01T00:00"),
        ("2032-02-30", None, "not a date"),
        ("now", None, "not a date"),
        ("", None, "not a date"),
        (24, None, "not a date"),
        (pd.NaT, None, "not a date"),
        ("2032-01-01T06:30", None, "not the beginning of an hour; try 2032-01-01T06:00"),
        ("2032-12-31", 25, "--hours is 25, but from 2032-12-31 00:00 UTC the series holds only 24"),
        *[(None, hours, "should be a whole number, 1 or more") for hours in (0, -3, 1.5, True, "24")],
    ],
)
def test_bad_start_or_hours_is_explained(start, hours, message):
    with pytest.raises(suc.InputError, match=message):
        select_hours(LEAP_YEAR, start, hours)


class Checked(FileForecaster):
    def __init__(self):
        self.digest = "abc"

    def check(self, hours):
        raise suc.InputError(f"nothing is issued for {hours}")


def test_a_forecaster_checks_the_hours_and_joins_the_fingerprint(monkeypatch):
    case = suc.load_case(CASE)
    inputs = prepare_inputs(case)
    assert replace(inputs, forecaster=Checked()).fingerprint() == {**inputs.fingerprint(), "forecast": "abc"}
    monkeypatch.setattr("suc.rolling.inputs.make_forecaster", lambda case, profiles: Checked())
    with pytest.raises(suc.InputError, match=r"range\(24, 27\)"):
        prepare_inputs(case, "2030-03-02", 3)

"""Rows that last different times, and rows of different places."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suc.case.schema import Series
from suc.errors import InputError
from suc.series.table import read_series

ENTSOE = '"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"\n'


def read(folder, minutes, values, **options):
    stamps = pd.Timestamp("2030-01-14") + pd.to_timedelta(list(minutes), unit="min")
    pd.DataFrame({"time": stamps, "d": values}).to_csv(folder / "series.csv", index=False)
    return read_series(Series(file=str(folder / "series.csv"), **options), ["d"])["d"].tolist()


@pytest.mark.parametrize("fill", [0, 1])
@pytest.mark.parametrize(
    ("minutes", "values", "hourly"),
    [
        ([0, 60, 120, 135, 150, 165], [100, 180, 100, 100, 100, 100], [100, 180, 100]),
        ([0, 15, 30, 45, 60, 120], [1, 2, 3, 6, 180, 100], [3, 180, 100]),
        ([0, 60, 120, 180, 240, 270], [1, 2, 3, 4, 5, 7], [1, 2, 3, 4, 6]),
        ([0, 60, 120, 150, 180, 200, 220], [1, 9, 2, 4, 3, 3, 6], [1, 9, 3, 4]),
        ([0, 60, 120, 135, 150], [100, 180, 7, 7, 7], [100, 180]),
    ],
)
def test_a_row_lasts_its_own_step(tmp_path, caplog, minutes, values, hourly, fill):
    assert read(tmp_path, minutes, values, fill_gaps_h=fill) == pytest.approx(hourly)
    assert "the step changes from" in caplog.text


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([5, 10, 15, 20, 30, 60]), st.integers(2, 4)), min_size=1, max_size=4))
def test_spells_of_any_steps_give_each_hour_its_mean(tmp_path_factory, spells):
    steps = [step for step, hours in spells for _ in range(hours)]
    minutes = np.array([60 * hour + minute for hour, step in enumerate(steps) for minute in range(0, 60, step)])
    values = minutes**2 % 97
    means = [values[minutes // 60 == hour].mean() for hour in range(len(steps))]
    assert read(tmp_path_factory.mktemp("steps"), minutes, values) == pytest.approx(means)


@pytest.mark.parametrize(
    ("minutes", "gap"),
    [
        ([0, 15, 30, 45, 60, 120, 135, 150, 165], "0.75 h from 2030-01-14 01:15"),
        ([0, 60, 180, 240, 255, 270, 285], "1 h from 2030-01-14 02:00"),
        ([0, 60, 120, 135, 165, 180, 195, 210, 225], "0.25 h from 2030-01-14 02:30"),
    ],
)
def test_lost_rows_are_still_gaps(tmp_path, minutes, gap):
    with pytest.raises(InputError, match=f"a gap before this row, of {gap}"):
        read(tmp_path, minutes, 1)


def test_a_series_of_two_places_is_refused(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text("time,Zone,d\n2030-01-14 00:00,BE,1\n2030-01-14 01:00,FR,2\n")
    with pytest.raises(InputError, match="line 3: Zone changes from BE to FR"):
        read_series(Series(file=str(path)), ["d"])
    for one, other in [("BE", "be"), ("GMT", "BST"), ("5.5", "6")]:
        path.write_text(f"time,Zone,d\n2030-01-14 00:00,{one},1\n2030-01-14 01:00,{other},2\n")
        assert read_series(Series(file=str(path)), ["d"])["d"].tolist() == [1, 2]


def load(zone, mw, hours=(0, 1), day="15/01/2025"):
    return "".join(f'"{day} {h:02}:00:00 - {day} {h + 1:02}:00:00","BZN|{zone}","{mw + h}","1"\n' for h in hours)


@pytest.fixture
def imported(cli, tmp_path):
    def call(kind, *texts):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        outcome = cli("import", kind, *paths, "-o", tmp_path / "out.csv")
        return outcome.err if outcome.status else pd.read_csv(tmp_path / "out.csv", index_col=0).to_dict("list")

    return call


@pytest.mark.parametrize("apart", [True, False], ids=["two files", "one file"])
def test_each_zone_has_a_column(imported, apart):
    first, second = ENTSOE + load("BE", 9000), load("FR", 60000)
    files = [first, ENTSOE + second] if apart else [first + second]
    assert imported("entsoe", *files) == {"demand_be_mw": [9000, 9001], "demand_fr_mw": [60000, 60001]}


def test_zones_are_never_chained(imported):
    error = imported("entsoe", ENTSOE + load("BE", 9000), ENTSOE + load("FR", 60000, (2, 3)))
    assert "no hour in common: demand_be_mw runs" in error
    assert "demand_fr_mw runs" in error


def test_each_zone_has_its_own_repeated_hour(imported):
    night = {"hours": (1, 2, 2, 3), "day": "26/10/2025"}
    table = imported("entsoe", ENTSOE + load("BE", 100, **night) + load("FR", 200, **night))
    assert table == {"demand_be_mw": [101, 102, 102, 103], "demand_fr_mw": [201, 202, 202, 203]}


def test_a_range_of_a_day_is_not_read_as_an_hour(imported):
    row = '"15/01/2025 00:00:00 - 16/01/2025 00:00:00","BZN|BE","9000","1"\n'
    assert "should last an hour at most" in imported("entsoe", ENTSOE + row)


def ninja(turbine, *stamps):
    comment = f'# {{"params": {{"lat": "50", "lon": "1", "capacity": "10", "turbine": "{turbine}"}}}}\n'
    return f"{comment}time,electricity\n" + "".join(f"2030-01-14 {stamp},{kw}\n" for kw, stamp in enumerate(stamps))


def test_different_plants_at_one_site_are_never_chained(imported):
    assert "their turbine is V90 and V164" in imported("ninja", ninja("V90", "00:00"), ninja("V164", "01:00"))
    assert imported("ninja", ninja("V90", "00:00"), ninja("V90", "01:00")) == {"wind_cf_50.000_1.000": [0, 0]}


def test_a_publishers_step_can_change(imported):
    text = ninja("V90", "00:00", "01:00", "02:00", "02:15", "02:30", "02:45")
    assert imported("ninja", text) == {"wind_cf_50.000_1.000": [0, 0.1, 0.35]}


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("gridwatch", "timestamp,demand,country\n2030-01-14 00:00,5,GB\n2030-01-14 01:00,6,FR\n"),
        (
            "neso",
            "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,ENGLAND_WALES_DEMAND,Area\n2030-01-14,1,5,4,GB\n2030-01-14,2,5,4,FR",
        ),
    ],
)
def test_a_publishers_file_of_two_places_is_refused(imported, kind, text):
    assert "changes from GB to FR" in imported(kind, text)

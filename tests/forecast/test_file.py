import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from suc.case.schema import Case
from suc.errors import InputError
from suc.execution.run import run
from suc.forecast.choose import make_forecaster
from suc.forecast.simulated import normal_scores, spread
from suc.series.profiles import load_profiles

TIMES = pd.date_range("2030-01-14", periods=12, freq="h")
HOURLY = [(TIMES[hour], lead, 1000 + 10 * hour + lead, 0.5) for hour in range(6) for lead in (1, 2)]
CENTRAL, QUANTILES = "issued,lead_h,load,wind", "issued,lead_h,quantile,load,wind"


@pytest.fixture
def build(tmp_path):
    def call(rows, header=CENTRAL, series=None, **forecast):
        pd.DataFrame({"time": TIMES[:6], "load": np.arange(900, 960, 10), "wind": 0.1}).to_csv(tmp_path / "s.csv")
        (tmp_path / "f.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        case = Case(
            format=1,
            series={"file": str(tmp_path / "s.csv"), **(series or {})},
            regions={"all": {"demand": "load"}},
            clusters={"gas": {"region": "all", "units": 20, "rated_mw": 100, "no_load_cost": 9, "start_time_h": 1}},
            renewables={"farm": {"region": "all", "capacity_mw": 400, "profile": "wind"}},
            forecast={"model": "file", "file": str(tmp_path / "f.csv"), "lookahead_h": 2, "quantiles": [0.5]}
            | forecast,
        )
        profiles = load_profiles(case)
        return make_forecaster(case, profiles), case, profiles

    return call


def test_the_present_is_real_and_the_future_is_the_forecast(build):
    forecaster, case, profiles = build(HOURLY[::-1])
    outlook = pickle.loads(pickle.dumps(forecaster))(1)
    assert outlook.demand.ravel().tolist() == [910, 1011, 1012]
    assert outlook.renewable.ravel().tolist() == [40, 200, 200]
    unknown = np.where(np.arange(6) > 1, np.nan, 1)[:, None]
    blind = replace(profiles, series={"demand": profiles.demand * unknown, "renewable": profiles.renewable * unknown})
    np.testing.assert_array_equal(make_forecaster(case, blind)(1).demand, outlook.demand)


def test_central_values_spread_as_simulated_ones_do(build):
    forecaster, case, _ = build(HOURLY, quantiles=[0.1, 0.5, 0.8])
    scores = normal_scores([0.1, 0.5, 0.8])[:, None]
    expected = spread(case, np.array([[900.0], [1001], [1002]]), np.array([[40.0], [200], [200]]), scores)
    np.testing.assert_allclose(forecaster(0).demand, expected.demand)
    np.testing.assert_allclose(forecaster(0).renewable, expected.renewable)


def test_an_issue_serves_from_its_time_until_the_next_and_its_error_grows_with_its_age(build):
    rows = [(TIMES[0], time, 1000, 0.5) for time in TIMES[1:5]] + [("2030-01-14 01:30", TIMES[4], 2000, 0.5)]
    errors = {"demand_error_pct": {1: 1, 4: 4}, "renewable_error_pct": {1: 0}}
    forecaster, *_ = build(rows, "issued,time,load,wind", quantiles=[0.841344746], **errors)  # One deviation up.
    assert forecaster(1).demand.ravel() == pytest.approx([910, 1020, 1030])
    assert forecaster(2).demand.ravel() == pytest.approx([920, 1030, 2050])


def test_quantiles_of_demand_and_wind_add_in_quadrature(build):
    rows = [(TIMES[0], 1, 0.1, 970, 0.4), (TIMES[0], 1, 0.5, 1000, 0.5), (TIMES[0], 1, 0.9, 1030, 0.5)]
    outlook = build(rows, QUANTILES, lookahead_h=1, quantiles=[0.1, 0.5, 0.9])[0](0)
    assert outlook.demand[:, :, 0] == pytest.approx(np.array([[900, 970], [900, 1000], [900, 1018]]))
    assert outlook.renewable[:, 1, 0] == pytest.approx([200, 200, 168])  # 18 + 32 is the hypotenuse of 30 and 40.


def test_forecasts_are_stretched_as_the_series_is(build):
    forecaster, *_ = build(HOURLY, series={"demand_range_mw": (100, 200)})
    assert forecaster(0).demand.ravel() == pytest.approx([100, 302, 304])


def test_the_file_need_not_reach_past_the_series(build):
    forecaster, *_ = build([row for row in HOURLY if row[0] + pd.Timedelta(hours=row[1]) <= TIMES[5]])
    forecaster.check(range(6))
    assert forecaster(4).demand.ravel().tolist() == [940, 1041, 900]


def test_a_missing_issue_is_refused_for_the_hours_that_need_it(build):
    forecaster, case, _ = build([row for row in HOURLY if row[0] != TIMES[2]])
    forecaster.check(range(2))
    message = "no forecast issued by 2030-01-14 02:00 UTC covers 2030-01-14 04:00 UTC, 2 h later"
    with pytest.raises(InputError, match=message):
        forecaster.check(range(6))
    with pytest.raises(InputError, match=message):
        run(case)


def test_a_run_starts_units_for_the_forecast(build):
    rows = [(TIMES[hour], lead, 1500 if hour + lead == 3 else 950, 0) for hour in range(6) for lead in (1, 2)]
    assert run(build(rows)[1]).units_started.values[3] == 15 - 9


def test_the_digest_follows_the_values_and_not_the_layout(build):
    digest = build(HOURLY)[0].digest
    assert build(HOURLY[::-1])[0].digest == digest
    assert build([*HOURLY[:-1], (*HOURLY[-1][:3], 0.51)])[0].digest != digest


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("issued,lead_h,load", ["1,5"], "line 1: there is no column wind"),
        (CENTRAL, ["1,5,0", "3,5,0"], "line 2: the issue of 2030-01-14 00:00 UTC lacks the next lead, 2 h"),
        (CENTRAL, ["1,5,0", "1,6,0"], "line 3: this forecast is also on line 2"),
        (CENTRAL, ["1,5,45"], "line 2: wind is 45, but should be from 0 to 1"),
        (CENTRAL, ["1,,0"], "line 2: load has no value"),
        (CENTRAL, ["-1,5,0"], "line 2: the forecast is for a time before its issue"),
        (CENTRAL, ["1.5,5,0"], "line 2: the forecast is not for the beginning of a UTC hour"),
        (QUANTILES, ["1,90,5,0"], "line 2: quantile should be between 0 and 1"),
        (QUANTILES, ["1,0.1,5,0", "1,0.9,5,0", "2,0.1,5,0"], "line 4: this forecast lacks quantile 0.9"),
        (QUANTILES, ["1,0.1,5,0", "1,0.9,4,0"], "line 3: load is less than at the lower quantile on line 2"),
        (QUANTILES, ["1,0.1,5,0", "1,0.8,5,0"], "run from 0.1 to 0.8, but the tree needs 0.9"),
    ],
)
def test_bad_files_name_the_line_and_the_cause(build, header, rows, message):
    with pytest.raises(InputError, match=rf"f\.csv.*{message}"):
        build([(TIMES[0], row) for row in rows], header, quantiles=[0.1, 0.5])

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import suc
from suc.importers.rts_gmlc.case import import_rts_gmlc
from suc.importers.rts_gmlc.units import GEN_NUMBERS
from suc.series.profiles import load_profiles

STEAM = {"Unit Type": "STEAM", "Fuel": "Coal", "Category": "Coal", "PMax MW": 100, "PMin MW": 40, "Inertia MJ/MW": 3}
STEAM |= {"Output_pct_0": 0.4, "Output_pct_1": 0.5, "Output_pct_2": 1, "HR_avg_0": 12_000, "HR_incr_1": 6_000}
STEAM |= {"HR_incr_2": 9_600, "Start Heat Warm MBTU": 50, "Min Down Time Hr": 6.5, "Ramp Rate MW/Min": 1}
TABLES = {
    "bus": "Bus ID,Area,BaseKV\n101,1,200\n102,1,200\n201,2,200\n",
    "branch": "From Bus,To Bus,X,Cont Rating\n101,102,0.1,9\n101,201,0.1,50\n201,102,0.4,70\n",
    "timeseries_pointers": "Simulation,Category,Object,Data File\nDAY_AHEAD,Area,1,../SERIES/all.csv\n"
    "REAL_TIME,Area,1,no.csv\nDAY_AHEAD,Reserve,Spin_Up_R1,../series/spin.csv\n"
    "DAY_AHEAD,Reserve,Reg_Down,../series/reg.csv\n",
    "../series/spin": "Year,Month,Day,Period,Spin_Up_R1\n2020,2,29,24,7\n2020,3,1,1,8\n",
    "../series/reg": "".join(
        f"{day},{','.join(map(str, range(first, first + 24)))}\n"
        for day, first in (("Year,Month,Day", 1), ("2020,2,29", 101), ("2020,3,1", 201))
    ),
    "../series/all": "Year,Month,Day,Period,1,2,dam\n2020,2,29,24,80,30,10\n2020,3,1,1,90,35,0\n",
}


@pytest.fixture
def source(tmp_path):
    """A system of two areas, in the layout of RTS-GMLC."""
    for folder in ("SourceData", "series"):
        (tmp_path / folder).mkdir()
    for name, text in TABLES.items():
        (tmp_path / "SourceData" / f"{name}.csv").write_text(text)
    units = [
        {"GEN UID": "one", "Bus ID": 101, **STEAM, "Fuel Price $/MMBTU": 1},
        {"GEN UID": "two", "Bus ID": 102, **STEAM, "Fuel Price $/MMBTU": 3},
        {"GEN UID": "dam", "Bus ID": 201, "Unit Type": "HYDRO", "Fuel": "Hydro", "PMax MW": 50, "Inertia MJ/MW": 4},
        {"GEN UID": "sc", "Bus ID": 201, "Unit Type": "SYNC_COND", "Fuel": "No", "QMax MVAR": 60, "Inertia MJ/MW": 2},
    ]
    blank = dict.fromkeys([*GEN_NUMBERS, "Base MVA", "QMax MVAR"], 0) | {"Category": "Hydro"}
    pd.DataFrame([blank | unit for unit in units]).to_csv(tmp_path / "SourceData" / "gen.csv")
    return tmp_path


def test_a_small_system_by_hand(cli, source):
    outcome = cli("import", "rts-gmlc", source, "-o", source / "case")
    assert "Assumed:" in outcome.out
    assert "Left out:" in outcome.out
    case = suc.load_case(source / "case")
    coal, [corridor] = case.clusters["area_1_coal_steam_100"], case.corridors.values()
    # A unit burns 480 MMBtu/h at 40 MW, 540 at 50 MW and 1,020 at 100 MW, at a mean price of 2.
    assert (coal.units, coal.marginal_cost, coal.no_load_cost, coal.start_cost) == (2, 12, 480, 100)
    assert coal.marginal_cost_above_mw == {50: 19.2}
    assert (case.clusters["area_2_condenser"].inertia_mws, case.clusters["area_2_condenser"].max_mw) == (120, 0)
    assert (coal.start_time_h + coal.min_down_h, coal.ramp_mw_per_h, coal.inertia_mws) == (7, 60, 300)
    assert (corridor.limit_mw, corridor.reactance_ohm) == (120, 0.08 * 200**2 / 100)
    assert case.security.contingencies["area_1_loss"].inertia_lost_mws == 300
    profiles = load_profiles(case)
    assert profiles.time[0] == pd.Timestamp("2020-02-29 23:00")
    assert profiles.demand.tolist() == [[80, 30], [90, 35]]
    assert profiles.renewable.tolist() == [[10], [0]]
    assert profiles.series["available_units"].tolist() == [[2, 1, 1], [2, 0, 1]]
    assert profiles.series["reserve_required"].tolist() == [[7, 124], [8, 201]]
    held = [(one.direction, one.regions, one.delivery_min, one.providers) for one in case.reserves.values()]
    assert held == [("up", ["area_1"], 10, ["coal"]), ("down", [], 5, ["coal"])]


def test_listed_products_replace_the_usual_ones(source):
    header = "Reserve Product,Timeframe (sec),Eligible Regions,Eligible Device SubCategories\n"
    (source / "SourceData" / "reserves.csv").write_text(f'{header}Reg_Down,90,2,"(Coal,Hydro)"\n')
    system = import_rts_gmlc(source)
    [one] = system.settings["reserves"].values()
    assert (one["regions"], one["delivery_min"], one["providers"]) == (["area_2"], 1.5, ["coal", "hydro"])
    assert "not known: Spin_Up_R1." in system.left_out[-1]


def test_a_heat_rate_that_falls_is_averaged(source):
    path = source / "SourceData" / "gen.csv"
    pd.read_csv(path).assign(HR_incr_1=15_600).to_csv(path)
    coal = import_rts_gmlc(source).settings["clusters"]["area_1_coal_steam_100"]
    assert (coal["marginal_cost"], coal["no_load_cost"], coal["marginal_cost_above_mw"]) == (21.2, 112, {})


def test_outage_rates_are_averaged_over_a_clusters_units(cli, source):
    units = pd.read_csv(file := source / "SourceData" / "gen.csv")
    units.assign(**{"FOR": [0.02, 0.06, 0.01, 0], "MTTR Hr": [30, 50, 20, 0]}).to_csv(file, index=False)
    cli("import", "rts-gmlc", source, "-o", source / "case")
    coal = suc.load_case(source / "case").clusters["area_1_coal_steam_100"]
    assert (coal.forced_outage_pct, coal.repair_h) == (4, 40)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("branch", "201,102", "999,102", "branch.csv, line 4: From Bus is 999, which is not in bus.csv"),
        ("bus", "102,1,200", "102,1,", "bus.csv, line 3: BaseKV has no value"),
        ("../series/all", "2020,2,29", "2021,2,29", "all.csv, line 2: the date and period do not name an hour"),
        ("../series/reg", "2020,3,1,", "2020,2,29,", "reg.csv, line 3: the date and period do not name an hour"),
        ("../series/spin", "Spin_Up_R1", "Spin", "spin.csv: no day-ahead series has a column for Spin_Up_R1"),
        ("../series/spin", "2020,3,1,1,8", "", "spin_up_r1_mw"),
        ("../series/all", "dam", "weir", "no day-ahead series has a column for dam"),
    ],
)
def test_bad_tables_are_named(cli, source, name, old, new, message):
    (source / "SourceData" / f"{name}.csv").write_text(TABLES[name].replace(old, new))
    outcome = cli("import", "rts-gmlc", source, "-o", source / "case")
    assert outcome.status == 2
    assert message in outcome.err


def test_a_folder_without_tables_is_refused(cli, source):
    shutil.rmtree(source / "SourceData")
    assert "there is no SourceData/gen.csv" in cli("import", "rts-gmlc", source, "-o", source / "case").err


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    pytest.importorskip("dispatches_data.packages.rts_gmlc")
    source, folder = Path(find_spec("dispatches_data.packages.rts_gmlc").origin).parent, tmp_path_factory.mktemp("rts")
    import_rts_gmlc(source).write(folder, source)
    return source, folder


def test_the_published_system_keeps_its_totals(published):
    source, folder = published
    case, units = suc.load_case(folder), pd.read_csv(source / "SourceData" / "gen.csv")
    assert (len(case.regions), len(case.security.contingencies), case.security.nominal_hz) == (3, 3, 60)
    plants = {**case.clusters, **case.renewables, **case.storage}
    labels = {"ccgt", "ocgt", "coal", "oil", "nuclear", "wind", "solar", "hydro", "battery", "condenser"}
    assert {plant.technology for plant in plants.values()} == labels
    assert case.capacity_mw == pytest.approx(units["PMax MW"].sum(), abs=0.5)
    inertia = sum(cluster.units * cluster.inertia_mws for cluster in case.clusters.values())
    assert inertia == pytest.approx((units["PMax MW"] * units["Inertia MJ/MW"]).sum(), abs=1)
    profiles, series = load_profiles(case), source / "timeseries_data_files"
    load, wind = (
        pd.read_csv(series / "Load/DAY_AHEAD_regional_Load.csv"),
        pd.read_csv(series / "WIND/DAY_AHEAD_wind.csv"),
    )
    np.testing.assert_allclose(profiles.demand, load[["1", "2", "3"]], atol=1e-3)
    windy = [name.endswith("wind") for name in case.renewables]
    np.testing.assert_allclose(profiles.renewable[:, windy].sum(axis=1), wind.iloc[:, 4:].sum(axis=1), atol=0.01)
    regulation = pd.read_csv(series / "Reserves/DAY_AHEAD_regional_Reg_Up.csv").iloc[:, 3:].to_numpy().ravel()
    np.testing.assert_allclose(profiles.series["reserve_required"][:, list(case.reserves).index("reg_up")], regulation)
    assert len(case.reserves) == 7


def test_the_published_fleet_burns_what_its_heat_rates_say(published):
    source, folder = published
    units = pd.read_csv(source / "SourceData" / "gen.csv").query("`Unit Type` in ['CT', 'CC', 'STEAM']")
    clusters = [one for one in suc.load_case(folder).clusters.values() if not one.must_run]
    before = heat = 0
    for point, rate in enumerate(["HR_avg_0", "HR_incr_1", "HR_incr_2", "HR_incr_3"]):
        mw = units[f"Output_pct_{point}"] * units["PMax MW"]
        heat, before, cost = heat + units[rate] * (mw - before) / 1000, mw, 0
        for one in clusters:
            output = one.min_stable_mw + one.span_mw * point / 3
            edges, slopes = zip((0, one.marginal_cost), *sorted(one.marginal_cost_above_mw.items()), strict=True)
            cost += one.units * (one.no_load_cost + np.diff(np.minimum([*edges, output], output)) @ slopes)
        assert cost == pytest.approx((heat * units["Fuel Price $/MMBTU"] + units["VOM"] * mw).sum(), rel=1e-3)


@pytest.mark.skipif(not os.environ.get("SUC_LONG_TESTS"), reason="takes minutes; set SUC_LONG_TESTS=1")
def test_a_week_of_the_published_system_is_secure(cli, published):
    _, folder = published
    result = suc.run(folder, folder / "week.nc", hours=168)
    assert result.secure.sum() == 168
    assert result.penalty_cost.sum() == 0
    assert cli("verify", folder / "week.nc").status == 0

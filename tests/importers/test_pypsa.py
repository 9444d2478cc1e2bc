import pandas as pd
import pytest
import xarray as xr

import suc
from suc.series.profiles import load_profiles
from tests.importers.pypsa_networks import write_network

TIMES = pd.date_range("2030-01-14", periods=4, freq="h")
GENERATORS = pd.DataFrame(
    {
        "bus": ["north", "north", "south", "north"],
        "carrier": ["coal", "coal", "gas", "wind"],
        "p_nom": [100.0, 100, 200, 100],
        "p_min_pu": [0.4, 0.4, 0, 0],
        "committable": [True, True, False, False],
        "marginal_cost": [20.0, 20, 60, 0],
        "stand_by_cost": [100.0, 100, 0, 0],
        "start_up_cost": [500.0, 500, 0, 0],
        "min_up_time": [2, 2, 0, 0],
        "up_time_before": [5, 0, 1, 1],
        "efficiency": [0.4, 0.4, 1, 1],
    },
    ["coal_1", "coal_2", "peaker", "farm"],
)
STATIC = {
    "buses": pd.DataFrame({"v_nom": 400.0}, ["north", "south"]),
    "carriers": pd.DataFrame({"co2_emissions": 0.34}, ["coal"]),
    "generators": GENERATORS,
    "loads": pd.DataFrame({"bus": ["north", "south"], "p_set": [50.0, 0]}, ["village", "city"]),
    "lines": pd.DataFrame({"bus0": "north", "bus1": "south", "x": [30.0, 60], "s_nom": 80.0}, ["one", "two"]),
}
VARYING = {"loads_t_p_set": {"city": [60.0, 150, 110, 20]}, "generators_t_p_max_pu": {"farm": [0.3, 0.1, 0.8, 0.5]}}

# The lines share flow 2:1, so they carry 120 MW. Coal gives 80, 160, 80 and 40 MW from 1, 2, 1 and 1 units (the last
# hour curtails wind to keep a unit that is cheaper than the peaker), and the peaker gives 30 MW in the second hour.
COST = 20 * (80 + 160 + 80 + 40) + 100 * (1 + 2 + 1 + 1) + 500 + 60 * 30


def write(path, static=STATIC, times=TIMES):
    return write_network(path, static, VARYING, times)


@pytest.fixture
def imported(cli, tmp_path):
    def call(path, *options):
        outcome = cli("import", "pypsa", path, "-o", tmp_path / "case", *options)
        assert outcome.status == 0, outcome.err
        return suc.load_case(tmp_path / "case", {"solver.gap": 0}), outcome.out

    return call


def cost(case):
    result = suc.run(case)
    assert result.penalty_cost.sum() == 0
    return result.cost.sum().item()


def test_the_network_costs_what_it_does_by_hand(imported, tmp_path):
    case, _ = imported(write(tmp_path / "network.nc"))
    assert cost(case) == pytest.approx(COST)


@pytest.mark.filterwarnings("ignore")
def test_the_network_costs_what_pypsa_says(imported, tmp_path):
    import pypsa

    network = pypsa.Network()
    network.set_snapshots(TIMES)
    for kind, component in zip(STATIC, ["Bus", "Carrier", "Generator", "Load", "Line"], strict=True):
        network.add(component, STATIC[kind].index, **STATIC[kind])
    network.loads_t.p_set["city"] = VARYING["loads_t_p_set"]["city"]
    network.generators_t.p_max_pu["farm"] = VARYING["generators_t_p_max_pu"]["farm"]
    network.optimize(solver_options={"threads": 1, "output_flag": False})
    network.export_to_netcdf(tmp_path / "network.nc")
    case, account = imported(tmp_path / "network.nc")
    assert cost(case) == pytest.approx(network.objective)
    assert "Left out" not in account


def test_units_lines_and_carriers(imported, tmp_path):
    (carriers := tmp_path / "carriers.csv").write_text("Carrier;inertia_s;pfr_pct\nCoal;6,5;8\n")
    case, account = imported(write(tmp_path / "network.nc"), "--carriers", carriers)
    coal, line = case.clusters["coal_1"], case.corridors["north_south"]
    assert (coal.units, coal.initial_online, coal.inertia_s, coal.pfr_max_mw, coal.co2_g_per_kwh) == (2, 1, 6.5, 8, 850)
    assert (line.limit_mw, line.reactance_ohm, line.voltage_kv) == (120, 20, 400)
    assert (coal.technology, case.renewables["farm"].technology) == ("coal", "wind")
    assert "Merged into coal_1: coal_2." in account
    assert "# - Merged into coal_1: coal_2." in (tmp_path / "case" / "case.yaml").read_text()


def test_what_has_no_place_is_listed(imported, tmp_path):
    static = STATIC | {
        "buses": pd.DataFrame({"carrier": ["AC", "AC", "H2"]}, ["north", "south", "tank"]),
        "links": pd.DataFrame({"bus0": "north", "bus1": ["south", "tank"], "p_nom": 9.0}, ["cable", "electrolyser"]),
        "stores": pd.DataFrame({"bus": "tank"}, ["cavern"]),
        "generators": GENERATORS.assign(marginal_cost_quadratic=0.1),
        "storage_units": pd.DataFrame({"bus": "south", "p_nom": 10.0, "max_hours": 4.0}, ["battery"]),
    }
    case, account = imported(write(tmp_path / "network.nc", static))
    left_out = account.split("Left out:")[1]
    assert all(name in left_out for name in ("tank", "electrolyser", "cavern", "marginal_cost_quadratic"))
    assert "the dispatch may differ" in left_out
    assert case.corridors["cable"].reverse_limit_mw == 0
    assert (case.corridors["cable"].limit_mw, case.storage["battery"].energy_mwh) == (9, 40)


@pytest.mark.parametrize(
    ("step", "demand", "up"), [("2h", [60, 60, 150, 150, 110, 110, 20, 20], 4), ("30min", [105, 65], 1)]
)
def test_snapshots_that_are_not_hours(imported, tmp_path, step, demand, up):
    case, _ = imported(write(tmp_path / "network.nc", times=pd.date_range("2030-01-14", periods=4, freq=step)))
    assert load_profiles(case).demand[:, 1].tolist() == demand
    assert case.clusters["coal_1"].min_up_h == up


def test_bad_networks_write_no_case(cli, tmp_path):
    (tmp_path / "text.nc").write_text("not netCDF")
    xr.Dataset({"a": 1}).to_netcdf(tmp_path / "other.nc", engine="netcdf4")
    write(tmp_path / "large.nc", {"buses": pd.DataFrame(index=[f"bus {number}" for number in range(21)])})
    write(tmp_path / "uneven.nc", times=pd.to_datetime(["2030-01-14", "2030-01-15", "2030-01-17", "2030-01-18"]))
    causes = {"text": "not a netCDF", "other": "not a PyPSA", "large": "21 electrical buses", "uneven": "equal steps"}
    for name, cause in (causes | {"absent": "no such file"}).items():
        outcome = cli("import", "pypsa", tmp_path / f"{name}.nc", "-o", tmp_path / "case")
        assert outcome.status == 2
        assert f"{name}.nc" in outcome.err
        assert cause in outcome.err
    assert not list(tmp_path.glob("case/*"))

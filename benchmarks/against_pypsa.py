"""suc against PyPSA, both on HiGHS at one gap: a deterministic 24 h window rolled hourly, as whole commands.

Each side starts Python, reads its case, builds, rolls the hours and writes a result. suc starts with an empty cache.
"""

import logging
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pypsa

import suc
from benchmarks.processes import command, python
from benchmarks.pypsa_roll import WINDOW_H, solve
from benchmarks.rolling import SEASONS, Options, planner_for
from suc.case.schema import Case
from suc.cli.common import print_table
from suc.rolling.state import initial_state
from suc.series.profiles import load_profiles

FIRST = SEASONS[1]
_ALL_WHOLE = ["--set", "solver.whole_units=all", "--set", "solver.method=milp"]


def same_work(case: Case) -> dict[str, Any]:
    """Take out what PyPSA lacks: security, the tree, start times, and a store's duty at the end of a window."""
    free = [name for name, cluster in case.clusters.items() if not cluster.must_run]
    return {
        "security.model": "none",
        "security.contingencies": "null",
        "storage": "null",
        "forecast.model": "perfect",
        "forecast.lookahead_h": WINDOW_H - 1,
        **{f"clusters.{name}.{key}": 0 for name in free for key in ("start_time_h", "initial_online")},
    }


def network_of(case: Case, first: int, hours: int) -> pypsa.Network:
    """A cluster is one modular generator, or one for each unit where a minimum down time needs that in PyPSA."""
    profiles, rows, network = load_profiles(case), slice(first, first + hours), pypsa.Network()
    network.set_snapshots(profiles.time[rows])
    for name, demand in zip(case.regions, profiles.demand[rows].T, strict=True):
        network.add("Bus", name)
        network.add("Load", name, bus=name, p_set=demand)
        network.add("Generator", f"shed {name}", bus=name, p_nom=1e5, marginal_cost=case.penalties.load_shed)
    for name, line in case.corridors.items():
        network.add("Link", name, bus0=line.source, bus1=line.to, p_nom=line.limit_mw, p_min_pu=-1)
    for (name, plant), power in zip(case.renewables.items(), profiles.renewable[rows].T, strict=True):
        network.add("Generator", name, bus=plant.region, p_nom=plant.capacity_mw, p_max_pu=power / plant.capacity_mw)
    for name, unit in case.clusters.items():
        apart = not unit.must_run and unit.min_down_h > 1
        plant = {
            "bus": unit.region,
            "p_nom": unit.rated_mw * (1 if apart else unit.units),
            "p_min_pu": unit.min_stable_mw / unit.rated_mw,
            "marginal_cost": unit.marginal_cost,
        }
        if not unit.must_run:
            plant |= {"committable": True, "up_time_before": 0, "down_time_before": 100, "min_up_time": unit.min_up_h}
            plant |= {"stand_by_cost": unit.no_load_cost, "start_up_cost": unit.start_cost}
            plant |= {"min_down_time": unit.min_down_h} if apart else {"p_nom_mod": unit.rated_mw}
        network.add("Generator", [f"{name} {at}" for at in range(unit.units if apart else 1)], **plant)
    return network


def check_same_optimum(case: Case, gap: float) -> None:
    exact = suc.load_case(case, {"solver.method": "milp", "solver.gap": gap, "solver.whole_units": "all"})
    ours = planner_for(exact).plan(FIRST, initial_state(exact))["objective"]
    theirs = solve(network_of(case, FIRST, WINDOW_H), 0, gap)
    print(f"{case.name}: one window's optimum is {ours:,.0f} in suc, and {theirs:,.0f} in PyPSA {pypsa.__version__}")
    if abs(ours - theirs) > (gap + 1e-4) * theirs:  # suc's objective has a small cost on flow, to break ties.
        raise AssertionError("the two models differ")


def compare(source: Path | str, hours: int, check_gap: float, folder: Path) -> list[list[str]]:
    settings = same_work(suc.load_case(source))
    case = suc.load_case(source, {key: None if value == "null" else value for key, value in settings.items()})
    check_same_optimum(case, check_gap)
    network = network_of(case, FIRST, WINDOW_H + hours)
    network.export_to_netcdf(folder / "in.nc")
    theirs = python("-m", "benchmarks.pypsa_roll", folder / "in.nc", hours, case.solver.gap, folder / "out.nc")
    rows = [[title := f"{case.name}, {hours} h", "PyPSA", f"{theirs:.1f}", "1"]]
    run = ["run", source, "--start", network.snapshots[0].isoformat(), "--hours", hours, "-o", folder / "suc.nc"]
    run += [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    for name, extra in {"suc": [], "suc, all whole by milp": _ALL_WHOLE}.items():
        with TemporaryDirectory() as cache:
            ours = command(*run, *extra, "--force", environment={"SUC_CACHE_DIR": cache})
        rows.append([title, name, f"{ours:.1f}", f"{theirs / ours:.1f}"])
    return rows


def main(options: Options) -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    sources = [("gb2030", 24, 0.0), *([(options.stations.resolve(), 8, 0.005)] if options.stations else [])]
    with TemporaryDirectory() as folder:
        rows = [row for source in sources for row in compare(*source, Path(folder))]
    print_table(["Case", "Tool", "Processor (s)", "PyPSA over this"], rows)

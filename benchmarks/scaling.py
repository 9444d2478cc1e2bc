"""How time and memory grow with the hours, the branches, the clusters and the regions, with default settings."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time

import numpy as np

import suc
from benchmarks.rolling import SEASONS, Options, mean_seconds, planner_for, roll_days
from suc.case.schema import Case
from suc.cli.common import print_table


def with_clusters_split(case: Case, parts: int) -> Case:
    """Split each cluster into parts whose marginal costs differ a little. Some parts of the small ones are empty."""
    clusters = {}
    for name, cluster in case.clusters.items():
        for part in range(parts):
            units = cluster.units // parts + (part < cluster.units % parts)
            changes = {"units": units, "marginal_cost": cluster.marginal_cost * (1 + 0.005 * part)}
            clusters[f"{name}_{part}"] = cluster.model_dump() | changes
    return Case.model_validate(case.model_dump() | {"clusters": clusters})


def in_a_chain(case: Case, copies: int) -> Case:
    """Join copies of the two regions end to end. The first copy keeps the contingencies."""
    document = case.model_dump()
    for copy in range(1, copies):
        for section in ("regions", "corridors", "clusters", "renewables"):
            for name, part in case.model_dump()[section].items():
                places = {key: f"{part[key]}{copy}" for key in ("region", "from", "to") if key in part}
                document[section][f"{name}{copy}"] = part | places
        ends = {"from": f"england{copy}", "to": f"england{copy - 1 or ''}"}
        document["corridors"][f"link{copy}"] = document["corridors"]["b6"] | ends
    return Case.model_validate(document)


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def an_hour(case: Case) -> tuple[float, float, float]:
    days = list(roll_days(case, 12))
    return mean_seconds(days), peak_mb(), np.mean([hour.record["mip_gap"] for day in days for hour in day])


def a_run(hours: int) -> tuple[float, float, float]:
    suc.run("gb2030", hours=1)
    began, results = process_time(), suc.run("gb2030", hours=hours)
    return process_time() - began, peak_mb(), results.nbytes / 2**20


def doublings(cases: list[Case], hours: int) -> str:
    """The cases take turns, a spell each, since the machine's speed drifts by more than the ratios differ."""
    rolls = [roll_days(case, hours, SEASONS * max(1, 72 // hours)) for case in cases]
    seconds = np.mean([[mean_seconds([spell]) for spell in turn] for turn in zip(*rolls, strict=True)], axis=0)
    times, ratios = (f"{1e3 * one:.0f}" for one in seconds), (f"{one:.2f}" for one in seconds[1:] / seconds[:-1])
    return f"In spells of {hours} hours, an hour takes {', '.join(times)} ms: {', '.join(ratios)} times the one before."


def fill_cache(case: Case) -> None:
    planner_for(case)


def alone(function, argument):
    """Run in a fresh process, whose peak memory is then that of this work."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, argument).result()


def main(options: Options) -> None:
    base = suc.load_case("gb2030")
    cases = {
        "gb2030": base,
        "10 times the branches": suc.load_case(base, {"forecast.quantiles": np.linspace(0.005, 0.995, 50).tolist()}),
        "10 times the clusters": with_clusters_split(base, 10),
        "4 regions": in_a_chain(base, 2),
        "8 regions": in_a_chain(base, 4),
        "16 regions": in_a_chain(base, 8),
    }
    for case in cases.values():
        alone(fill_cache, case)
    rounds = [[alone(an_hour, case) for case in cases.values()] for _ in range(3)]
    found = dict(zip(cases, np.median(rounds, axis=0), strict=True))
    seconds, memory, _ = found["gb2030"]
    rows = [
        [name, f"{1e3 * own:.0f}", f"{own / seconds:.1f}", f"{peak:.0f}", f"{peak / memory:.2f}", f"{gap:.2%}"]
        for name, (own, peak, gap) in found.items()
    ]
    print_table(["Case", "An hour (ms)", "Ratio", "Peak (MB)", "Ratio", "Mean gap"], rows, "Larger cases")
    short, long = alone(a_run, 240), alone(a_run, 2400)
    print(
        f"240 hours take {short[0]:.1f} s and 2,400 take {long[0]:.1f} s: {long[0] / short[0]:.1f} times as long. "
        f"Peak memory goes from {short[1]:.0f} to {long[1]:.0f} MB, "
        f"and the results from {short[2]:.1f} to {long[2]:.1f} MB."
    )
    print("2, 4, 8 and 16 regions")  # Last, since a child would inherit this process's peak memory.
    for hours in (12, 168):
        print(doublings([base, *(cases[f"{count} regions"] for count in (4, 8, 16))], hours))

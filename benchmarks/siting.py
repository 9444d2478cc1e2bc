"""`suc site` against the exhaustive sweep, on three candidates of six steps: `python -m benchmarks.siting`."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import suc
from benchmarks.rolling import ROOT
from suc.execution.sweeps.study import read_study
from suc.studies.siting.search import search
from suc.studies.siting.study import SitingStudy

STUDY = ROOT / "scenarios" / "siting" / "two_islands.yaml"
DRAWS = 300


def main(folder: Path, workers: int | None) -> None:
    _, home, study = read_study(SitingStudy, STUDY)
    values = {key: [one.value(step) for step in range(one.steps + 1)] for key, one in study.candidates.items()}
    grid = {"base": str(home / study.base), "vary": values}
    swept = suc.sweep(grid, folder / "sweep", start=study.starts[0], hours=study.hours, workers=workers)
    running = (swept["cost"] + swept["service_cost"] + swept["penalty_cost"]).sum("time").to_numpy()
    prices = np.array([one.cost_per_year * one.step * study.hours / 8760 for one in study.candidates.values()])
    built = np.moveaxis(np.indices(running.shape), 0, -1)

    found = suc.site(STUDY, folder / "site", workers=workers)
    excess = found["total_cost"] / (running + built @ prices).min() - 1
    print(f"suc site takes {found['runs']} of {running.size} runs, and is {excess:z.4%} above the sweep's best.")

    random, outcomes = np.random.default_rng(0), []
    for _ in range(DRAWS):
        totals = running + built @ (prices * 4 ** random.uniform(-1, 1, len(prices)))
        tried = search([size - 1 for size in totals.shape], lambda mixes, at=totals: [at[mix] for mix in mixes])
        outcomes.append((len(tried), min(tried.values()) / totals.min() - 1))
    runs, excesses = np.transpose(outcomes)
    print(
        f"With each candidate's cost drawn from a quarter to four times its own, {(excesses <= 1e-3).sum()} of {DRAWS} "
        f"searches come within 0.1% (the worst, {excesses.max():.3%}). "
        f"They take {runs.mean():.0f} runs on average, and at most {runs.max():.0f}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the runs, and from which to reuse them")
    parser.add_argument("--workers", type=int, help="local processes; by default, one for each core")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        main(options.keep or Path(scratch), options.workers)

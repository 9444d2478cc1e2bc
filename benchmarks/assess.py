"""The time to assess a run's schedule, and whether that gives back its nadirs: `python -m benchmarks.assess`."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import suc
from benchmarks.processes import command


def main(case: str, hours: int | None, folder: Path) -> None:
    planned, tables, output = folder / "planned.nc", folder / "tables", folder / "assessed.nc"
    planning = command("run", case, "-o", planned, "--workers", 1, *(["--hours", hours] if hours else []))
    results = suc.open_results(planned).load()
    print(f"{results.sizes['time']:,} hours take {planning:.0f} s of processor time to plan.")
    suc.export(results, tables)
    for label, schedule in (("every table", tables), ("the clusters' table alone", tables / "cluster.csv")):
        seconds = command("assess", case, schedule, "-o", output, "--force")
        with suc.open_results(output) as assessed:
            apart, secure = np.abs(assessed["nadir"] - results["nadir"]).max(), assessed["secure"].sum()
        print(
            f"From {label}, they are assessed in {seconds:.1f} s, or {seconds / planning:.1%}. Nadirs differ by at "
            f"most {float(apart):.1g} Hz, and {int(secure):,} hours are secure."
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="gb2030")
    parser.add_argument("--hours", type=int, help="by default, the whole series")
    options = parser.parse_args()
    named = str(Path(options.case).resolve()) if Path(options.case).exists() else options.case
    with TemporaryDirectory() as scratch:
        main(named, options.hours, Path(scratch))

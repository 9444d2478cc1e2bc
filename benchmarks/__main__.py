"""Run the benchmarks: `python -m benchmarks [SECTION...]`. Wall-clock ratios need two idle cores."""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.rolling import ROOT, Options

SECTIONS = (
    "methods",
    "against_pypsa",
    "against_egret",
    "breakdown",
    "scaling",
    "fitting",
    "year",
    "closed_loop",
    "fleets",
    "stations_year",
    "report",
)


def main() -> None:
    real = ROOT.parent / "shared" / "data" / "gb" / "gb_2021_hourly.csv"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; by default, all")
    parser.add_argument("--real", type=Path, default=real if real.is_file() else None, help="a real year of GB series")
    parser.add_argument("--milp-hours", type=int, default=4, help="hours on which to sample milp, for each case")
    stations = real.with_name("stations.yaml")
    parser.add_argument("--stations", type=Path, default=stations if stations.is_file() else None, help="a GB fleet")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep long runs, and reuse the release's")
    parsed = parser.parse_args()
    if unknown := set(parsed.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    if parsed.real is None:
        print("No real series: only synthetic days are used. Make one with `suc import neso`, and give it as --real.")
    options = Options(parsed.real, parsed.milp_hours, parsed.stations, parsed.keep)
    for section in parsed.sections or SECTIONS:
        import_module(f"benchmarks.{section}").main(options)
        print(flush=True)


if __name__ == "__main__":
    main()

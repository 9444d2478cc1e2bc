"""Real fleets and large cases with the default settings, beside the first release with `solver.node_limit: 0`."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import xarray as xr

import suc
from benchmarks.processes import RELEASE, command, import_rts, unpack
from benchmarks.rolling import ROOT, Options
from suc.cli.common import print_table

_SEASONS = ("2030-01-15", "2030-04-15", "2030-07-15", "2030-10-15")
SPELLS = {
    "GB, windy": ("gb", 24, ("2021-03-28", "2021-05-21")),
    "GB, tight winter": ("gb", 24, ("2021-01-07", "2021-12-21")),
    "RTS-GMLC": ("rts", 24, ("2020-01-15", "2020-04-15", "2020-07-15", "2020-10-15")),
    "gb2030": ("gb2030", 168, _SEASONS * 4),
    "all_features": ("all_features", 48, _SEASONS),
    "four_regions": ("four_regions", 48, _SEASONS),
}
"""The case, the hours and the starts. Each GB pair holds the year's day of least, or greatest, net demand.

The weeks of gb2030 take seconds, so they are repeated to even out the machine's drift.
"""
WEEKS = {
    "gb": ("2021-01-04", "2021-04-12", "2021-08-09", "2021-10-25"),
    "rts": ("2020-01-13", "2020-04-13", "2020-07-13", "2020-10-12"),
}
_COSTS = ["Realised cost", "Release", "Change", "With stored energy", "Insecure hours"]


class Runs:
    def __init__(self, options: Options, folder: Path) -> None:
        self._folder, self._release = folder, unpack(RELEASE, folder / "release")
        self._kept = options.keep or folder
        self.cases = {"rts": import_rts(self._release, folder / "rts"), "gb2030": "gb2030"}
        self.cases |= {name: self._release / "scenarios" / f"{name}.yaml" for name in ("all_features", "four_regions")}
        if options.stations:
            self.cases["gb"] = options.stations.resolve()

    def pair(self, name: str, start: str, hours: int, timed: bool) -> tuple[xr.Dataset, xr.Dataset]:
        """Return the release's result and this checkout's. The release's cost repeats, so it may be kept."""
        theirs = (self._folder if timed else self._kept).resolve() / f"release_{name}_{start}_{hours}.nc"
        ours, run = self._folder / "ours.nc", ["run", self.cases[name], "--start", start, "--hours", hours]
        if timed or not theirs.exists():
            rounding = [] if name == "gb2030" else ["--set", "solver.node_limit=0"]
            command(*run, *rounding, "-o", theirs, "--force", code=self._release)
        default = ["--set", "solver.node_limit=null"] if name == "rts" else []  # The release's import sets it.
        command(*run, *default, "-o", ours, "--force", code=ROOT)
        if not suc.verify(ours).passed:
            raise AssertionError(f"{name} from {start} fails the audit")
        return suc.open_results(theirs).load(), suc.open_results(ours).load()


def realised(results: xr.Dataset) -> float:
    return float((results["cost"] + results["service_cost"] + results["penalty_cost"]).sum())


def speed_row(title: str, pairs: list[tuple[xr.Dataset, xr.Dataset]]) -> list[str]:
    theirs, ours = (xr.concat([pair[side][["solve_time", "mip_gap"]] for pair in pairs], "time") for side in (0, 1))
    before, now = (float(one["solve_time"].mean()) for one in (theirs, ours))
    return [title, f"{1e3 * before:,.1f}", f"{1e3 * now:.1f}", f"{before / now:.2f}", f"{ours['mip_gap'].max():.2%}"]


def cost_row(title: str, pairs: list[tuple[xr.Dataset, xr.Dataset]]) -> list[str]:
    """Energy that one run leaves in store, and the other does not, is worth the spell's mean cost of generation."""
    before, now = (sum(realised(pair[side]) for pair in pairs) for side in (0, 1))
    owed = sum(
        float((theirs["storage_energy"][-1] - ours["storage_energy"][-1]).sum() * theirs["cost"].sum())
        / float(theirs["generation"].sum())
        for theirs, ours in pairs
        if "storage_energy" in theirs
    )
    insecure = [sum(int((~pair[side]["secure"].astype(bool)).sum()) for pair in pairs) for side in (0, 1)]
    changes = [f"{total / before - 1:+.3%}" for total in (now, now + owed)]
    return [title, f"{before:,.0f}", *changes, "{}, {}".format(*insecure)]


def spells(runs: Runs, titles: Iterable[str]) -> None:
    pairs = {
        title: [runs.pair(name, start, hours, timed=True) for start in starts]
        for title, (name, hours, starts) in ((title, SPELLS[title]) for title in titles)
        if name in runs.cases
    }
    header = ["An hour", "Release (ms)", "Now (ms)", "Ratio", "Largest gap now"]
    print_table(header, [speed_row(*one) for one in pairs.items()])
    print_table(_COSTS, [cost_row(*one) for one in pairs.items()])


def weeks(runs: Runs, name: str) -> None:
    pairs = [runs.pair(name, start, 168, timed=False) for start in WEEKS[name]]
    rows = [cost_row(f"{name}, week of {start}", [pair]) for start, pair in zip(WEEKS[name], pairs, strict=True)]
    print_table(_COSTS, [*rows, cost_row("All four", pairs)])


def main(options: Options) -> None:
    with TemporaryDirectory() as folder:
        spells(runs := Runs(options, Path(folder)), SPELLS)
        for name in WEEKS:
            if name in runs.cases:
                weeks(runs, name)

"""Fitting the limits of RTS-GMLC beside the first release, and trying them on points that the fit never saw."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import suc
from benchmarks.processes import RELEASE, command, import_rts, unpack
from benchmarks.rolling import ROOT, Options
from suc.frequency.limits import fit_limits, fresh_margins
from suc.series.profiles import load_profiles

POINTS = 10_000


def fit_seconds(case: Path, code: Path) -> tuple[float, float]:
    """Return the wall-clock and processor times that `suc fit` takes beyond the same command with the fit cached."""
    times = []
    with TemporaryDirectory() as cache:
        for _ in range(2):
            began = perf_counter()
            used = command("fit", case, "--points", 1, code=code, environment={"SUC_CACHE_DIR": cache})
            times.append((perf_counter() - began, used))
    return times[0][0] - times[1][0], times[0][1] - times[1][1]


def main(options: Options) -> None:
    with TemporaryDirectory() as name:
        release = unpack(RELEASE, Path(name) / "release")
        case = suc.load_case(folder := import_rts(release, Path(name) / "rts"))
        limits = fit_limits(case, profiles := load_profiles(case))  # This also compiles the inner loops.
        for clock, before, now in zip(
            ("Wall clock", "Processor"), fit_seconds(folder, release), fit_seconds(folder, ROOT), strict=True
        ):
            print(f"{clock}: {before:.1f} s in the release and {now:.1f} s now, {before / now:.1f} times as fast.")
    for family, margins in zip(limits.families, fresh_margins(case, profiles, limits, POINTS, seed=2), strict=True):
        if family.fitted:
            fault, unsafe = limits.events[family.event].contingency, (margins < -1e-6).sum()
            print(
                f"{fault}, {family.limit}: {unsafe} of {len(margins):,} unsafe; the least margin is {margins.min():.4f}"
            )

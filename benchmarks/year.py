"""Whole commands, by the wall clock: start-up, a year on one worker and on two, and the year's audit."""

import subprocess
import sys
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from time import perf_counter

import suc
from benchmarks.rolling import Options

PAIRS = 3
"""A shared machine's speed drifts by more than the workers' overhead, so one and two workers take turns."""


def timed(*arguments: object) -> float:
    began = perf_counter()
    subprocess.run([sys.executable, "-m", "suc", *map(str, arguments)], check=True, capture_output=True)
    return perf_counter() - began


def main(options: Options) -> None:
    with TemporaryDirectory() as name:
        files = [Path(name) / f"{workers}.nc" for workers in (1, 2)]
        hour = [timed("run", "gb2030", "--hours", 1, "-o", files[0], "--force") for _ in range(3)]
        print(f"suc --help takes {timed('--help'):.2f} s. With the fit cached, one hour takes {hour[-1]:.1f} s.")
        pairs = [
            [timed("run", "gb2030", "-o", file, "--force", "--workers", file.stem) for file in files]
            for _ in range(PAIRS)
        ]
        audits = [timed("verify", file) for file in files]
        serial, parallel = map(suc.open_results, files)
    one, two = map(mean, zip(*pairs, strict=True))
    change = float(parallel["cost"].sum() / serial["cost"].sum() - 1)
    print(f"A year takes {one:.0f} s on one worker and {two:.0f} s on two: {one / two:.2f} times as fast.")
    print("Pair by pair:", "; ".join(f"{a:.0f} s and {b:.0f} s, {a / b:.2f}" for a, b in pairs))
    print(f"Both pass the audit, which takes {audits[0]:.1f} s ({audits[0] / one:.1%}). Costs differ by {change:+.3%}.")
    print(
        f"{int(serial['secure'].sum()):,} hours are secure, and {float((serial['mip_gap'] <= 0.005).mean()):.2%} "
        f"are proved within 0.5%; the largest gap is {float(serial['mip_gap'].max()):.2%}."
    )

"""A year of real stations on two workers, with the default settings: time, memory, security and the audit."""

import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import psutil

import suc
from benchmarks.rolling import ROOT, Options


def main(options: Options) -> None:
    case = options.stations or ROOT / "scenarios" / "stations.yaml"
    with TemporaryDirectory() as folder:
        output, began = (options.keep or Path(folder)) / "stations_year.nc", perf_counter()
        arguments = [sys.executable, "-m", "suc", "run", case, "-o", output, "--workers", "2", "--force"]
        run, peak, used = psutil.Popen(arguments, stdout=subprocess.DEVNULL), 0, {}
        while run.poll() is None:
            with suppress(psutil.Error):
                for process in [run, *run.children(recursive=True)]:
                    peak, used[process.pid] = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
            sleep(1)
        minutes = (perf_counter() - began) / 60
        results, audit = suc.open_results(output).load(), suc.verify(output)
    print(f"{case.name}: {minutes:.1f} minutes, and {sum(used.values()) / 60:.1f} of processor time in all.")
    print(f"The largest process peaks at {peak / 1e6:.0f} MB. The audit {'passes' if audit.passed else 'FAILS'}.")
    gaps = results["mip_gap"]
    print(
        f"{int(results['secure'].sum()):,} of {len(gaps):,} hours are secure, and {float((gaps <= 0.005).mean()):.2%} "
        f"are proved within 0.5%; the largest gap is {float(gaps.max()):.2%}."
    )

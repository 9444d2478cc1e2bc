"""pglib-uc instances as whole processes, beside Egret with the same HiGHS at the same gap.

`python -m benchmarks.against_egret [INSTANCE...]`. Times are the processor's, and so is the limit on each process.
"""

import argparse
import json
import math
import os
import resource
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

import suc
from benchmarks.pglib_reference import INSTANCES
from benchmarks.rolling import ROOT, Options

GAP, LIMIT_S = 0.005, 900
PROVED = {
    "rts_gmlc/2020-01-27": 1_230_407.98,
    "rts_gmlc/2020-12-23": 2_707_458.25,
    "ca/2014-09-01_reserves_3": 48_404.47,
    "ferc/2015-01-01_hw": 41_482_399.55,
}
"""Lower bounds from a third party's runs of Gurobi."""
CHOSEN = (
    "ca/2014-09-01_reserves_3",
    "ca/2015-06-01_reserves_5",
    "ferc/2015-01-01_hw",
    "ferc/2015-07-01_lw",
    "rts_gmlc/2020-01-27",
    "rts_gmlc/2020-12-23",
)


def measure(command: list[object], limit_s: int) -> dict[str, Any]:
    """Run a command. Return its processor time, its peak memory, and its output unless the limit stopped it."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (limit_s, 2 * limit_s))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with TemporaryFile("w+") as output:
        child = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            env=os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"},
            preexec_fn=limit,
        )
        _, status, used = os.wait4(child.pid, 0)
        child.returncode, seconds = os.waitstatus_to_exitcode(status), used.ru_utime + used.ru_stime
        stopped = child.returncode == -signal.SIGXCPU
        if child.returncode and not stopped:
            raise RuntimeError(f"{command} ended with status {child.returncode}")
        output.seek(0)
        return {"seconds": seconds, "gb": used.ru_maxrss / 2**20, "output": None if stopped else output.read()}


def egret(instance: str, limit_s: int, folder: Path) -> dict[str, Any]:
    kept = folder / f"{instance.replace('/', '_')}.egret.json"
    run = json.loads(kept.read_text()) if kept.exists() else None
    if run is None or (run["output"] is None and run["seconds"] < 0.9 * limit_s):
        script = ROOT / "benchmarks" / "egret_solve.py"
        run = measure([sys.executable, script, INSTANCES / f"{instance}.json", GAP], limit_s)
        kept.write_text(json.dumps(run))
    return run | (json.loads(run["output"].splitlines()[-1]) if run["output"] else {})


def ours(instance: str, limit_s: int, folder: Path) -> dict[str, Any]:
    """Time `suc import` and `suc run` together. The audit is not timed."""
    case, command = folder / instance.replace("/", "_"), [sys.executable, "-m", "suc"]
    first = measure([*command, "import", "pglib", INSTANCES / f"{instance}.json", "-o", case, "--force"], limit_s)
    run = measure([*command, "run", case, "-o", case / "result.nc", "--force", f"--set=solver.gap={GAP}"], limit_s)
    run["seconds"] += first["seconds"]
    if run["output"] is None:
        return run
    result = suc.open_results(case / "result.nc")
    if not (verdict := suc.verify(result)).passed or result["penalty_cost"].sum() > 0.01:
        raise RuntimeError(f"{instance} has no valid schedule: {verdict}")
    cost, bound = float(result["cost"].sum()), PROVED.get(instance)
    if bound and not bound - 0.01 <= cost <= bound * (1 + GAP):
        raise RuntimeError(f"{instance} costs {cost:,.2f}, against a proved bound of {bound:,.2f}")
    return run | {"cost": cost, "gap": float(result["mip_gap"].max())}


def cells(run: dict[str, Any]) -> list[str]:
    if run["output"] is None:
        return [f"stopped at {run['seconds']:.0f}", f"{run['gb']:.1f}", ""]
    return [f"{run['seconds']:.0f}", f"{run['gb']:.1f}", f"{run['cost']:,.0f} ({run['gap']:.2%})"]


def ratio(own: dict[str, Any], peer: dict[str, Any]) -> str:
    """A run that was stopped only bounds the ratio."""
    times = peer["seconds"] / own["seconds"]
    if own["output"] is None:
        return "unknown" if peer["output"] is None else f"at most {math.ceil(10 * times) / 10}"
    return f"at least {math.floor(10 * times) / 10}" if peer["output"] is None else f"{times:.1f}"


def compare(instances: Sequence[str], limit_s: int, keep: Path | None) -> None:
    print("| Instance | `suc` (s) | GB | Cost (gap) | Egret (s) | GB | Cost (gap) | Egret over `suc` |")
    print("|---" * 8 + "|", flush=True)
    with TemporaryDirectory() as scratch:
        (folder := keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        for instance in instances:
            own, peer = ours(instance, limit_s, folder), egret(instance, limit_s, folder)
            print(f"| {' | '.join([f'`{instance}`', *cells(own), *cells(peer), ratio(own, peer)])} |", flush=True)


def import_all() -> None:
    files = sorted(INSTANCES.glob("*/*.json"))
    for file in files:
        with TemporaryDirectory() as folder:
            suc.import_files("pglib", [file], folder)
            if len(suc.load_case(folder).clusters) != len(json.loads(file.read_text())["thermal_generators"]):
                raise RuntimeError(f"{file} lost units")
    print(f"All {len(files)} instances import.\n")


def main(options: Options) -> None:
    import_all()
    compare(CHOSEN, LIMIT_S, options.keep)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=CHOSEN, metavar="INSTANCE", help="such as " + CHOSEN[0])
    parser.add_argument("--limit", type=int, default=LIMIT_S, help="processor seconds for each process")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the results, and reuse Egret's")
    parsed = parser.parse_args()
    compare(parsed.instances, parsed.limit, parsed.keep)

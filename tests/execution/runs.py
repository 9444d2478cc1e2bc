"""What the tests of whole runs share: a small case, and ways to break a run of it.

As a program, this is the real `suc` command with one accident: `python -m tests.execution.runs ACCIDENT ARG...`.
"""

import os
import signal
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
FORMAT_1 = ROOT / "tests" / "fixtures" / "format1"
CASE = FORMAT_1 / "case.yaml"
"""72 hours from 1 March 2030, with a checkpoint every 6."""


@cache
def unbroken(hours):
    import suc

    return suc.run(CASE, hours=hours)


def assert_same_decisions(one, other):
    import xarray as xr

    xr.testing.assert_equal(one.drop_vars("solve_time"), other.drop_vars("solve_time"))


def before_each_hour(patch, action):
    """Call `action(hour)` whenever an hour is about to be planned. `patch` works like `setattr`."""
    from suc.rolling.planner import Planner

    plan = Planner.plan

    def patched(self, hour, *rest):
        action(hour)
        return plan(self, hour, *rest)

    patch(Planner, "plan", patched)


def fail_at(patch, failing, error):
    def action(hour):
        if hour == failing:
            raise error

    before_each_hour(patch, action)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def launch(accident, *arguments):
    """Start `suc` as a process group of its own."""
    command = [sys.executable, "-m", "tests.execution.runs", accident, *map(str, arguments)]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=ROOT, stdout=pipe, stderr=pipe, text=True, start_new_session=True)


def _arrange(accident, count):
    from suc.execution import checkpoint

    write, writes = checkpoint.write_results, []

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    def write_and_suffer(results, path):
        writes.append(path)
        if len(writes) == count and accident == "kill-in-write":
            os.fsync = lambda descriptor: (os.ftruncate(descriptor, 5000), die())
        if len(writes) == count and accident == "disk-fills":
            import resource

            resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
        if len(writes) == count and accident == "interrupt-in-write":
            os.killpg(0, signal.SIGINT)  # As a terminal does: to the workers too.
        write(results, path)
        if len(writes) == count and accident == "kill-after-write":
            die()

    checkpoint.write_results = write_and_suffer
    if accident == "kill-at-hour":
        before_each_hour(setattr, lambda hour: hour == count and die())


if __name__ == "__main__":
    from suc.cli.main import main
    from suc.execution.startup import start_command

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job inherits it as ignored.
    start_command(workers=2 if "--workers" in sys.argv else 1)
    name, _, number = sys.argv[1].partition(":")
    _arrange(name, int(number))
    main(sys.argv[2:])

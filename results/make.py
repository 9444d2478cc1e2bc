"""Run the studies in scenarios/studies/, audit them, and write the tables and figures beside this file: `make studies`.

Each distinct case is computed once. Stop it at any time: a repeated command goes on with the runs that are missing.
"""

import argparse
import logging
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parents[1]
STUDIES = (  # The most important first.
    "uniform_or_regional",
    "both_losses",
    "scottish_loss",
    "binary_or_convex",
    "inertia_cost",
    "pfr_cost",
    "gas_inertia",
    "batteries",
    "separation",
    "condensers",
    "part_loaded_nuclear",
    "computing_time",
)
SAMPLED = "tree_or_reserve"  # It covers weeks, not the year, and so has a page of its own.
LAST = "double_in_scotland"  # These runs tell least, since equal costs already buy little there.

log = logging.getLogger("suc")


def make(options: argparse.Namespace) -> bool:
    """Return whether every run that was computed or found is sound."""
    store, output = (
        (options.output / "studies", options.output) if options.output else (ROOT / "out/studies", ROOT / "results")
    )
    sound = options.only == [SAMPLED] or _make_years(options, store, output)
    if SAMPLED in options.only and not options.publish_only:
        from tree_or_reserve import HOURS, WEEKS, publish

        study, starts = ROOT / "scenarios" / "studies" / f"{SAMPLED}.yaml", [options.start] if options.start else WEEKS
        publish(study, store / SAMPLED, output, starts, options.hours or HOURS, options.workers)
        print(output / f"{SAMPLED}.md")
    return sound


def _make_years(options: argparse.Namespace, store: Path, output: Path) -> bool:
    # Every worker imports this file, and needs none of these.
    from finished_runs import audit_finished
    from make_figures import write_figures
    from make_tables import write_tables

    from suc.errors import RunError
    from suc.execution.sweeps.jobs import plan_jobs, reuse_results
    from suc.execution.sweeps.study import load_study
    from suc.execution.sweeps.sweep import complete_runs

    studies = {name: load_study(ROOT / "scenarios" / "studies" / f"{name}.yaml", store / name) for name in STUDIES}
    jobs = plan_jobs([run for runs in studies.values() for run in runs], options.start, options.hours)
    sound = True
    if not options.publish_only:
        reuse_results(jobs)  # A study that is not chosen may hold a run of one that is.
        chosen = [run for name in options.only if name != SAMPLED for run in studies[name]]
        chosen.sort(key=lambda run: run.name == LAST)
        try:
            complete_runs(chosen, start=options.start, hours=options.hours, workers=options.workers, progress=True)
        except RunError as error:
            log.error(error)
            sound = False
    finished = audit_finished(studies, missing=reuse_results(jobs))
    for path in [*write_tables(finished, output), *write_figures(finished, output)]:
        print(path)
    for name, cause in finished.absent.items():
        log.warning(f"{name}: {cause}")
    return sound and finished.all_passed


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, metavar="N", help="local processes; by default, one for each core")
    names = [*STUDIES, SAMPLED]
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="NAME", help="run these studies")
    parser.add_argument("--publish-only", action="store_true", help="run nothing, and publish the finished runs")
    parser.add_argument("--start", metavar="DATE", help="for a trial: the first hour of each run")
    parser.add_argument("--hours", type=int, metavar="N", help="for a trial: the length of each run")
    parser.add_argument(
        "--output", "-o", type=Path, metavar="DIR", help="for a trial: the folder for all that it writes"
    )
    options = parser.parse_args(arguments)
    if (options.start is not None or options.hours is not None) and options.output is None:
        parser.error("a trial needs --output: only whole studies are published in results/")

    from suc.errors import InputError, RunError

    try:
        return 0 if make(options) else 1
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("stopped; the finished runs are kept", file=sys.stderr)
        return 130


if __name__ == "__main__":
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    sys.exit(main(sys.argv[1:]))

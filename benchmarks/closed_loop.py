"""A year of `gb_operator`, and its time in the closed loop beside that of the same case with its response on timers."""

from time import process_time

import suc
from benchmarks.rolling import ROOT, Options
from suc.case.schema import Case

CASE = ROOT / "scenarios" / "gb_operator.yaml"
TIMERS = {
    "security.services.dynamic_containment.curve": None,
    **{f"clusters.{region}_{kind}.governor": None for region in ("england", "scotland") for kind in ("ccgt", "ocgt")},
}
WEEKS = ("2030-02-11", "2030-05-13", "2030-08-12", "2030-11-11")


def prepared(overrides: dict[str, None]) -> Case:
    """Fit a case's limits and compile its simulator, so that neither is timed."""
    case = suc.load_case(CASE, overrides)
    suc.run(case, hours=1)
    return case


def year(options: Options) -> None:
    """Print how secure the year is, and how much margin it wastes."""
    case, began = prepared({}), process_time()
    results = suc.run(case, options.keep and options.keep / "gb_operator.nc", force=True)
    seconds = process_time() - began
    secure, tightened = int(results["secure"].sum()), int((results["tightenings"] > 0).sum())
    print(
        f"The year takes {seconds:.0f} s. {secure} of {results.sizes['time']} hours are secure, and {tightened} were "
        f"tightened. The largest gap is {float(results['mip_gap'].max()):.2%}. "
        f"The audit {'passes' if suc.verify(results) else 'FAILS'}."
    )
    for fault in case.security.contingencies:
        if (limit := f"{fault}.nadir") in results["limit"] and (binds := results["binding"].sel(limit=limit)).any():
            margin = case.security.nadir_limit_hz - results["nadir"].sel(contingency=fault).max("region")[binds]
            print(f"{limit} binds in {len(margin)} hours, with a mean margin of {float(margin.mean()):.4f} Hz.")


def against_timers() -> None:
    cases, seconds = [prepared({}), prepared(TIMERS)], [0.0, 0.0]
    for week in WEEKS:
        for position, case in enumerate(cases):
            began = process_time()
            suc.run(case, start=week, hours=168)
            seconds[position] += process_time() - began
    closed, timed = seconds
    print(f"{len(WEEKS)} weeks take {closed:.1f} s, and {timed:.1f} s on timers: {closed / timed:.2f} times as long.")


def main(options: Options) -> None:
    year(options)
    against_timers()

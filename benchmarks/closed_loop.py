"""A year of `gb_operator` in the closed loop, beside the same case with its response on timers."""

from pathlib import Path
from time import process_time

import suc
from benchmarks.rolling import ROOT, Options

CASE = ROOT / "scenarios" / "gb_operator.yaml"
TIMERS = {
    "security.services.dynamic_containment.curve": None,
    **{f"clusters.{region}_{kind}.governor": None for region in ("england", "scotland") for kind in ("ccgt", "ocgt")},
}


def measure(label: str, overrides: dict[str, None], keep: Path | None, **span: object) -> float:
    """Print how secure a run is and how much margin it wastes, and return its processor time without the fit."""
    case, began = suc.load_case(CASE, overrides), process_time()
    suc.run(case, hours=1)  # Fits the limits and finds the cuts, unless they are cached.
    prepared = process_time()
    results = suc.run(case, keep and keep / f"gb_operator_{label}.nc", force=True, **span)
    seconds = process_time() - prepared
    secure, tightened = int(results["secure"].sum()), int((results["tightenings"] > 0).sum())
    print(
        f"{label}: {prepared - began:.0f} s to prepare and {seconds:.0f} s to run. {secure} of {results.sizes['time']} "
        f"hours are secure, and {tightened} were tightened. The mean gap is {float(results['mip_gap'].mean()):.2%}, "
        f"and the cost {float(results['cost'].sum()):.5g}. The audit {'passes' if suc.verify(results) else 'FAILS'}."
    )
    for fault in case.security.contingencies:
        if (limit := f"{fault}.nadir") in results["limit"] and (binds := results["binding"].sel(limit=limit)).any():
            margin = case.security.nadir_limit_hz - results["nadir"].sel(contingency=fault).max("region")[binds]
            print(f"  {limit} binds in {len(margin)} hours, with a mean margin of {float(margin.mean()):.4f} Hz.")
    return seconds


def main(options: Options) -> None:
    closed, timed = measure("closed_loop", {}, options.keep), measure("timers", TIMERS, options.keep)
    print(f"The closed loop takes {closed / timed:.2f} times as long.")

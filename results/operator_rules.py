"""Run scenarios/studies/operator_rules.yaml on sample weeks, audit it, and write its table and figure beside this file.

Each of its runs needs a fit of its own and has slow hours, so it does not cover the year as the other studies do.
"""

import argparse
import logging
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parents[1]
WEEKS, HOURS = ("2030-01-14", "2030-07-15"), 168
STEPS = {
    "papers": "The papers' rules",
    "corridor": "A corridor of 10 Ω",
    "rocof_window": "RoCoF over 500 ms",
    "demand_loss": "A loss of 560 MW of demand",
    "recovery": "Recovery by 60 s",
    "governors": "Governors",
    "operator": "Dynamic Containment on its curve",
}
"""Each adds its rule to the run before."""
VARIANTS = {
    "fault_limit": "At most 7,500 MW on the corridor after a fault",
    "no_damping": "Damping of 0 %/Hz, not 0.5",
    "high_damping": "Damping of 2.4 %/Hz, not 0.5",
}
"""Each changes the last of those."""


def make(store: Path, output: Path, workers: int | None) -> bool:
    """Return whether every run passed the audit. Nothing is written otherwise."""
    import xarray as xr
    from make_figures import DPI
    from make_tables import markdown
    from matplotlib.figure import Figure

    import suc
    from suc.plot import style
    from suc.results.tables import Table

    for week in WEEKS:
        study = ROOT / "scenarios" / "studies" / "operator_rules.yaml"
        suc.sweep(study, store / week, start=week, hours=HOURS, workers=workers, progress=True)
    labels = STEPS | VARIANTS
    weeks = {run: [suc.open_results(store / week / f"{run}.nc") for week in WEEKS] for run in labels}
    if failed := [run for run, parts in weeks.items() if not all(map(suc.verify, parts))]:
        print(f"error: the audit fails {', '.join(failed)}", file=sys.stderr)
        return False
    runs = {run: xr.concat(parts, "time") for run, parts in weeks.items()}
    against = dict(zip(list(STEPS)[1:], STEPS, strict=False)) | dict.fromkeys(VARIANTS, "operator")
    cost = {run: float((one["cost"] + one["service_cost"] + one["penalty_cost"]).sum()) for run, one in runs.items()}
    change = {run: 100 * (cost[run] / cost[other] - 1) for run, other in against.items()}
    rows = [
        [
            f"`{run}`",
            labels[run],
            f"{cost[run] / 1e6:,.1f}",
            f"{change[run]:+.2f} on `{against[run]}`" if run in change else "",
            f"{float(one['inertia'].sum('region').mean()) / 1000:.1f}",
            f"{float(one['pfr'].sum('region').mean()):,.0f}",
            f"{float(one['curtailment'].sum()) / 1000:,.0f}",
            f"{int(one['secure'].sum())}",
            f"{100 * float(one['mip_gap'].mean()):.2f}",
        ]
        for run, one in runs.items()
    ]
    header = ["Run", "Adds", "Cost (£ million)", "Change (%)", "Inertia (GW·s)", "PFR (MW)", "Curtailed (GWh)"]
    table = Table(f"The weeks from {' and '.join(WEEKS)}", [*header, "Secure hours", "Mean gap (%)"], rows)
    heading = (
        "# An operator's rules\n\nWritten by `make studies`. Every run here has passed the audit of `suc verify`.\n"
    )
    (output / "operator_rules.md").write_text(f"{heading}\n{markdown(table)}", encoding="utf-8", newline="\n")

    figure = Figure(figsize=style.SIZE, layout="constrained")
    ax = style.axes(figure.add_subplot())
    colours = [style.BLUE if run in STEPS else style.ORANGE for run in change]
    ax.bar_label(ax.barh([labels[run] for run in change], list(change.values()), color=colours), fmt="%+.1f", padding=3)
    ax.invert_yaxis()
    ax.grid(False)
    ax.margins(x=0.15)
    style.label(ax, x="Change in cost (%): each rule in turn (blue), then\nchanges to gb_operator (orange)")
    figure.savefig(output / "operator_rules.png", dpi=DPI, metadata={"Software": None})
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workers", type=int, metavar="N", help="local processes; by default, one for each core")
    logging.basicConfig(format="%(message)s")
    sound = make(ROOT / "out/studies/operator_rules", ROOT / "results", parser.parse_args().workers)
    sys.exit(0 if sound else 1)

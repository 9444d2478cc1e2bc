"""Run scenarios/studies/operator_rules.yaml on a week of each season, audit it, and write its tables and figure."""

import argparse
import logging
import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import xarray as xr
from make_figures import DPI
from make_tables import markdown
from matplotlib.figure import Figure

import suc
from suc.frequency.simulate.faults import simulate_faults
from suc.plot import style
from suc.results.dataset import case_of
from suc.results.tables import Table

ROOT = Path(__file__).resolve().parents[1]
STUDY = ROOT / "scenarios" / "studies" / "operator_rules.yaml"
WEEKS, HOURS = ("2030-01-14", "2030-04-15", "2030-07-15", "2030-10-14"), 168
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
LABELS = STEPS | VARIANTS
AGAINST = dict(zip(list(STEPS)[1:], STEPS, strict=False)) | dict.fromkeys(VARIANTS, "operator")
REPLAYS = {
    "recovery": "Response on timers",
    "governors": "Dynamic Containment on a timer",
    "high_damping": "Damping of 2.4 %/Hz",
}
"""What the schedule of each assumes, and `operator` does not."""

Weeks = dict[str, list[xr.Dataset]]


def costs(weeks: Weeks, run: str) -> np.ndarray:
    return np.array([float((one["cost"] + one["service_cost"] + one["penalty_cost"]).sum()) for one in weeks[run]])


def change_pct(weeks: Weeks, run: str) -> float:
    return 100 * (costs(weeks, run).sum() / costs(weeks, AGAINST[run]).sum() - 1)


def cost_table(weeks: Weeks) -> Table:
    rows = []
    for run, label in LABELS.items():
        whole, changes = xr.concat(weeks[run], "time"), ["", ""]
        if run in AGAINST:
            weekly = 100 * (costs(weeks, run) / costs(weeks, AGAINST[run]) - 1)
            changes = [
                f"{change_pct(weeks, run):+.2f} on `{AGAINST[run]}`",
                f"{min(weekly):+.2f} to {max(weekly):+.2f}",
            ]
        rows.append(
            [
                f"`{run}`",
                label,
                f"{costs(weeks, run).sum() / 1e6:,.1f}",
                *changes,
                f"{float(whole['inertia'].sum('region').mean()) / 1000:.1f}",
                f"{float(whole['pfr'].sum('region').mean()):,.0f}",
                f"{float(whole['curtailment'].sum()) / 1000:,.0f}",
                f"{int(whole['secure'].sum())}",
                f"{100 * float(whole['mip_gap'].mean()):.2f}",
            ]
        )
    header = ["Run", "Adds", "Cost (£ million)", "Change (%)", "By week (%)", "Inertia (GW·s)", "PFR (MW)"]
    return Table("What each rule costs", [*header, "Curtailed (GWh)", "Secure hours", "Mean gap (%)"], rows)


def replay_table(weeks: Weeks) -> Table:
    case, rows = case_of(weeks["operator"][0]), []
    for run, assumed in REPLAYS.items():
        found = simulate_faults(case, xr.concat(weeks[run], "time"))
        worst = (f"{found[name].max():.3f}" for name in ("nadir", "overfrequency"))
        rows.append([f"`{run}`", assumed, f"{(~found['secure']).sum()}", *worst])
    header = ["Run", "Assumes", "Hours that fail", "Deepest fall (Hz)", "Highest rise (Hz)"]
    return Table("Other schedules, simulated as `gb_operator`", header, rows)


def cost_figure(weeks: Weeks) -> Figure:
    figure = Figure(figsize=style.SIZE, layout="constrained")
    ax = style.axes(figure.add_subplot())
    labels, changes = [LABELS[run] for run in AGAINST], [change_pct(weeks, run) for run in AGAINST]
    colours = [style.BLUE if run in STEPS else style.ORANGE for run in AGAINST]
    ax.bar_label(ax.barh(labels, changes, color=colours), fmt="%+.1f", padding=3)
    ax.invert_yaxis()
    ax.grid(False)
    ax.margins(x=0.2)
    style.label(ax, x="Change in cost (%): each rule in turn (blue),\nthen changes to gb_operator (orange)")
    return figure


def make(store: Path, output: Path, workers: int | None) -> bool:
    """Return whether every run passed the audit. Nothing is written otherwise."""
    for week in WEEKS:
        suc.sweep(STUDY, store / week, start=week, hours=HOURS, workers=workers, progress=True)
    weeks = {run: [suc.open_results(store / week / f"{run}.nc") for week in WEEKS] for run in LABELS}
    if failed := [run for run, parts in weeks.items() if not all(suc.verify(part).passed for part in parts)]:
        print(f"error: the audit fails {', '.join(failed)}", file=sys.stderr)
        return False
    heading = (
        "# An operator's rules\n\nWritten by `make studies`. Every run here has passed the audit of `suc verify`.\n"
        f"Each covers {HOURS * len(WEEKS)} hours: the weeks from {', '.join(WEEKS)}.\n"
    )
    page = "\n".join([heading, markdown(cost_table(weeks)), markdown(replay_table(weeks))])
    (output / "operator_rules.md").write_text(page, encoding="utf-8", newline="\n")
    cost_figure(weeks).savefig(output / "operator_rules.png", dpi=DPI, metadata={"Software": None})
    return True


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, metavar="N", help="local processes; by default, one for each core")
    log = logging.getLogger("suc")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    sys.exit(0 if make(ROOT / "out/studies/operator_rules", ROOT / "results", parser.parse_args().workers) else 1)

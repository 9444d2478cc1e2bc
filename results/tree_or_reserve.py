"""The study tree_or_reserve, on a week of each season: its table and its figure."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import xarray as xr
from make_figures import DPI
from make_tables import markdown
from matplotlib.figure import Figure

import suc
from suc.errors import RunError
from suc.plot import style
from suc.results.dataset import case_of
from suc.results.tables import Table
from suc.results.wording import fixed

NAME = "tree_or_reserve"
WEEKS, HOURS = ("2030-01-14", "2030-04-15", "2030-07-15", "2030-10-14"), 168
_TITLES = {"regional": "With frequency security", "none": "Without frequency security"}
_HEADER = [
    *("Plan", "Cost (£ million)", "Above the tree (%)", "Least in a week (%)", "Most in a week (%)"),
    *("Load shed (MWh)", "OCGT output (GWh)", "Curtailed (GWh)", "Mean gap (%)"),
]


def publish(study: Path, store: Path, output: Path, starts: Sequence[str], hours: int, workers: int | None) -> None:
    """Run what is missing. Nothing is written unless every run passes the audit."""
    rows = []
    for start in starts:
        sweep = suc.sweep(study, store / start, start=start, hours=hours, workers=workers, progress=True)
        for (plan, model), path in sweep["file"].transpose("run", "security.model").to_series().items():
            if not (audit := suc.verify(results := suc.open_results(path))).passed:
                raise RunError(f"{path}: {NAME} is withheld by the audit. {audit.headline}")
            rows.append({"model": model, "plan": plan, "start": start, **_totals(results)})
    runs = dict(list(pd.DataFrame(rows).groupby("model", sort=False)))
    tables = [markdown(Table(_TITLES[model], _HEADER, _rows(part))) for model, part in runs.items()]
    heading = (
        f"# The tree against a reserve\n\nWritten by `make studies`: {hours} hours from each of {', '.join(starts)}."
        "\nEvery run here has passed the audit of `suc verify`. [The findings](README.md#the-tree-against-a-reserve).\n"
    )
    (output / f"{NAME}.md").write_text("\n".join([heading, *tables]), encoding="utf-8", newline="\n")
    _figure(runs).savefig(output / f"{NAME}.png", dpi=DPI, metadata={"Software": None})


def _totals(results: xr.Dataset) -> dict[str, float]:
    """The cost counts every penalty but that for using the reserve, which steers the plan and is paid to no one."""
    case = case_of(results)
    used = sum(
        reserve.shortfall_price(case) * results["reserve_shortfall"].sel(reserve=name).sum()
        for name, reserve in case.reserves.items()
    )
    peakers = [name for name in case.clusters if name.endswith("ocgt")]
    return {
        "cost": float((results["cost"] + results["service_cost"] + results["penalty_cost"]).sum() - used),
        "shed": float(results["load_shed"].sum()),
        "peaking": float(results["generation"].sel(cluster=peakers).sum()),
        "curtailed": float(results["curtailment"].sum()),
        "gap": float(results["mip_gap"].mean()),
    }


def _above_tree(runs: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Return each plan's cost above the tree's in percent: over all the weeks, and by week."""
    costs = runs.pivot_table("cost", "start", "plan", sort=False)
    return 100 * (costs.sum() / costs["tree"].sum() - 1), 100 * (costs.div(costs["tree"], axis=0) - 1)


def _rows(runs: pd.DataFrame) -> list[list[str]]:
    whole, weekly = _above_tree(runs)
    return [
        [
            f"`{plan}`",
            fixed(one["cost"].sum() / 1e6, 2),
            *(fixed(share, 2) for share in (whole[plan], weekly[plan].min(), weekly[plan].max())),
            fixed(one["shed"].sum()),
            fixed(one["peaking"].sum() / 1000, 1),
            fixed(one["curtailed"].sum() / 1000),
            fixed(100 * one["gap"].mean(), 2),
        ]
        for plan, one in runs.groupby("plan", sort=False)
    ]


def _figure(runs: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=style.SIZE, layout="constrained")
    for (model, part), ax in zip(runs.items(), figure.subplots(len(runs), sharex=True), strict=True):
        above = _above_tree(part)[0].drop("tree")
        labels = [plan.replace("_", " ").replace("gw", "GW") for plan in above.index]
        ax.bar_label(style.axes(ax).barh(labels, above, color=style.BLUE), fmt="%+.2f", padding=3)
        ax.invert_yaxis()
        ax.grid(False)
        ax.margins(x=0.15)
        ax.set_title(_TITLES[model], loc="left")
    style.label(ax, x="Cost above that of the stochastic tree (%)")
    return figure

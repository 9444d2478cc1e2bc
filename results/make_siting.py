"""Search for where GB-2030 should put its next inertia, audit the runs, and write the tables and the figure.

It is a part of `make studies`. A repeated command goes on with the runs that are missing.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from make_tables import markdown
from matplotlib.figure import Figure

import suc
from suc.execution.sweeps.folder import label_of
from suc.plot import style
from suc.results.tables import Table
from suc.results.wording import fixed

ROOT = Path(__file__).resolve().parents[1]
STUDY = ROOT / "scenarios" / "siting" / "gb2030_inertia.yaml"
FIRST = {"up_to": 10, "step": 10}
"""The first condensers, in either region or in both."""
MILLIONS_A_YEAR = 8760 / 1e6


def make(store: Path, output: Path, workers: int | None) -> None:
    study = yaml.safe_load(STUDY.read_text(encoding="utf-8"))
    few = study | {"candidates": {key: one | FIRST for key, one in study["candidates"].items()}}
    first, whole = (suc.site(one, store, workers=workers, progress=True) for one in (few, study))
    weeks = pd.DataFrame(_audited(store)).set_index(["mix", "week"])
    tables = [
        _mixes("The first condensers", first, first, weeks),
        _mixes("Every mix of the search", whole, first, weeks),
        _by_week(whole, first, weeks),
    ]
    heading = (
        "# Tables of the siting study\n\nWritten by `make studies`. Every run here has passed the audit of "
        "`suc verify`. Money is in millions of GBP a year, scaled from the hours run.\n"
    )
    page = "\n".join([heading, *map(markdown, tables), whole["shown"], ""])
    (output / "siting_tables.md").write_text(page, encoding="utf-8", newline="\n")
    _figure(whole, first).savefig(output / "siting.png", dpi=130, metadata={"Software": None})


def _audited(store: Path) -> Iterator[dict[str, Any]]:
    for path in sorted(store.glob("*.nc")):
        results = suc.open_results(path)
        if not (audit := suc.verify(results)).passed:
            raise suc.RunError(f"{path}: {audit.headline}")
        yield {
            "mix": tuple(label_of(results).varied.values()),
            "week": str(results["time"].values[0])[:10],
            "cost": float((results["cost"] + results["service_cost"] + results["penalty_cost"]).mean()),
            "curtailment": float(results["curtailment"].sum()) / results.sizes["time"],
        }


def _saving(trial: dict[str, Any], first: dict[str, Any], cost: str = "total_cost") -> float:
    """Return what a mix saves against building nothing, in millions a year."""
    nothing = next(one for one in first["tried"] if not any(one["mix"].values()))
    return (nothing[cost] - trial[cost]) / first["hours"] * MILLIONS_A_YEAR


def _mixes(title: str, found: dict[str, Any], first: dict[str, Any], weeks: pd.DataFrame) -> Table:
    header = ["England", "Scotland", "Running costs saved", "Net of their cost", "Noise", "Curtailed (TWh a year)"]
    curtailed = weeks["curtailment"].groupby("mix").mean() * MILLIONS_A_YEAR
    rows = [
        [
            *map(str, trial["mix"].values()),
            fixed(_saving(trial, first, "run_cost")),
            fixed(_saving(trial, first)),
            fixed(trial["noise"] / found["hours"] * MILLIONS_A_YEAR),
            fixed(curtailed.to_dict()[tuple(trial["mix"].values())], 1),
            str(trial["insecure_hours"]),
        ]
        for trial in found["tried"]
    ]
    return Table(title, [*header, "Insecure hours"], rows)


def _by_week(whole: dict[str, Any], first: dict[str, Any], weeks: pd.DataFrame) -> Table:
    built = {tuple(one["mix"].values()): one["candidate_cost"] for one in first["tried"] + whole["tried"]}
    rows, size = [], FIRST["up_to"]
    for week, costs in weeks["cost"].groupby("week"):
        hourly = costs.droplevel("week").to_dict()
        net = {mix: hourly[0, 0] - hourly[mix] - cost / whole["hours"] for mix, cost in built.items()}
        own = max(net, key=net.get)
        shown = (size, 0), (0, size), tuple(whole["best"].values()), own
        rows.append([week, *(fixed(net[mix] * MILLIONS_A_YEAR) for mix in shown), ", ".join(map(str, own))])
    header = ["Week from", f"{size} in England", f"{size} in Scotland", "The best mix", "The week's own best", "It is"]
    return Table("Net savings, if the whole year were like one week", header, rows)


def _figure(whole: dict[str, Any], first: dict[str, Any]) -> Figure:
    figure = Figure(figsize=style.SIZE, layout="constrained")
    ax = style.axes(figure.add_subplot())
    savings = {tuple(one["mix"].values()): _saving(one, first) for one in first["tried"] + whole["tried"]}
    for mix, saving in savings.items():
        best = mix == tuple(whole["best"].values())
        box = {"boxstyle": "round", "linewidth": 2 * best, "edgecolor": style.INK}
        box["facecolor"] = style.tint(style.SKY, 1 - max(saving / max(savings.values()), 0) ** 4)
        ax.text(*mix, fixed(saving), ha="center", va="center", fontsize=8.5, bbox=box)
    east, north = map(max, zip(*savings, strict=True))
    ax.set(xlim=(-5, east + 5), ylim=(-5, north + 5))
    title = "Net saving of each mix that was run (million GBP a year)"
    style.label(ax, x="Condensers in England", y="Condensers in Scotland", title=title)
    return figure


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, metavar="N", help="local processes; by default, one for each core")
    logging.getLogger("suc").addHandler(logging.StreamHandler())
    logging.getLogger("suc").setLevel(logging.INFO)
    make(ROOT / "out" / "studies" / "siting", ROOT / "results", parser.parse_args().workers)

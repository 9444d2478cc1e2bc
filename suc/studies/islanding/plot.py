"""Draw a split: the buses by section, the open lines, and where load is shed."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection

from suc.plot.style import ORANGE, SKY, VERMILION, tint
from suc.studies.charts import chart
from suc.studies.islanding.split import Split
from suc.studies.network.grid import Grid, require

_COLOURS = (tint(ORANGE, 0.45), tint(SKY, 0.5))
_ALARM = VERMILION


def layout(grid: Grid) -> np.ndarray:
    """Place the buses so that distances on the page follow the count of lines between them."""
    networkx = require("networkx")
    graph = networkx.empty_graph(len(grid.buses))
    graph.add_edges_from(zip(grid.lines.start.tolist(), grid.lines.end.tolist(), strict=True))
    if len(graph) <= 500 and networkx.is_connected(graph):
        places = networkx.kamada_kawai_layout(graph)
    else:
        places = networkx.spring_layout(graph, seed=0)
    return np.array([places[bus] for bus in graph])


def plot(split: Split, path: Path) -> None:
    grid, ac = split.problem.grid, split.ac
    places, buses = layout(grid), np.arange(len(grid.buses))
    segments = np.stack([places[grid.lines.start], places[grid.lines.end]], axis=1)
    (x, y), generating = places.T, np.isin(buses, grid.generators.bus)
    shedding = grid.buses.load_mw * (1 - (ac.served if ac.feasible else split.served)) >= 0.05
    side = float(np.clip(1.3 * np.sqrt(len(buses)), 6, 24))
    with chart(path, side + 1, side) as figure:
        axes = figure.subplots()
        closed, opened = segments[grid.in_service(split.open_lines)], segments[split.open_lines]
        axes.add_collection(LineCollection(list(closed), colors="0.55", zorder=1, label="Closed line"))
        axes.add_collection(LineCollection(list(opened), colors=_ALARM, linestyles="--", zorder=1, label="Open line"))
        for section, colour in enumerate(_COLOURS):
            for marker, kind, label in (("o", ~generating, "bus"), ("s", generating, "generator bus")):
                if (chosen := kind & (split.section == section)).any():
                    axes.scatter(
                        x[chosen], y[chosen], s=300, c=colour, marker=marker, label=f"Section {section} {label}"
                    )
        if shedding.any():
            axes.scatter(x[shedding], y[shedding], s=620, c="none", edgecolors=_ALARM, label="Load shed")
        for number, place in zip(grid.buses.number, places, strict=True):
            bold = number in split.problem.request.isolate
            axes.annotate(
                str(number), tuple(place), ha="center", va="center", size=8, weight="bold" if bold else "normal"
            )
        verdict = "AC-feasible" if ac.feasible else f"NOT AC-feasible ({ac.violation})"
        axes.set_title(f"{Path(grid.name).name}: {verdict}", color="black" if ac.feasible else _ALARM)
        axes.set_axis_off()
        figure.legend(loc="outside lower center", ncols=4, frameon=False, markerscale=0.5, fontsize="small")

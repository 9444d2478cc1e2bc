"""Run an islanding study on a network."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from suc.errors import keeping
from suc.files.plain import plain
from suc.studies.islanding.problem import make_request, pose
from suc.studies.islanding.search import find_split
from suc.studies.network.grid import load_grid, require
from suc.studies.settings import chart_path

log = logging.getLogger("suc")


def island(
    network: str | Path, isolate: Iterable[int], *, plot: str | Path | None = None, force: bool = False, **options: Any
) -> dict[str, Any]:
    """Choose the lines to open to cut buses off from a network, and return what `suc island --json` prints.

    It holds the `open_lines`, the `islands` and their `shedding`. A split is returned whatever its AC check finds, so
    read `ac_feasible`.

    Args:
        network: A MATPOWER `.m` file, or a standard case such as `"case39"`.
        isolate: The numbers of the buses to cut off, in section 0.
        plot: A `.png`, `.svg` or `.pdf` file in which to draw the islands.
        force: Overwrite `plot`.
        **options: Any other flag of the command, with its default, and with `_` for `-`. `keep` and `must_run` are
            lists of buses, `uncertain` is a list of pairs of buses, and `inertia` gives MW·s by bus. The rest are
            `model`, `switch_shunts`, `objective`, `survival`, `coherency_weight`, `inertia_s`, `window_pct`,
            `full_range`, `line_penalty_pct`, `generator_penalty_pct`, `time_limit_s` and `gap`.

    Raises:
        InputError: Something given is wrong.
        RunError: No split was found.
    """
    request = make_request(isolate=isolate, **options)
    if plot is not None:
        require("networkx")
    chart = chart_path(plot, force)
    answer = find_split(pose(load_grid(network), request))
    if not answer.split.ac.feasible:
        log.warning("the split is not AC-feasible: %s", answer.split.ac.violation)
    if not answer.split.section.any():
        log.warning("every bus is in section 0: no better split was found; try --keep BUS or --switch-shunts")
    with keeping(document := plain(answer.document())):
        if chart:
            from suc.studies.islanding.plot import plot as draw

            draw(answer.split, chart)
    return document

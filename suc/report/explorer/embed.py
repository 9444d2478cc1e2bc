"""What the page embeds: each run's data, and the scripts."""

import base64
import hashlib
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

import numpy as np
import xarray as xr

from suc.arrays import Indices
from suc.case.schema import Case
from suc.plot import style
from suc.report.explorer.charts import charts_of
from suc.report.explorer.packing import pack, pack_integers
from suc.report.explorer.traces import traces_of
from suc.results.binding import requirements_of
from suc.results.dataset import case_of
from suc.results.explanation import Standing, notes, standings
from suc.results.explanation_tables import TOGETHER, reason
from suc.results.limits import limits_of

TRACE_ROOM = 5_000_000
"""Characters for the traces of all a page's runs. The worst hours come first."""

_SCRIPTS = ("data.js", "draw.js", "timeline.js", "hour.js", "main.js")
_EAGER = "//# allFunctionsCalledOnLoad\n"
"""Chromium then parses Plotly once, and not again for each of its nested modules."""


def explorer_context(runs: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    """The page's policy lets only these scripts run, and names them by their digests."""
    folder = files("suc.report.explorer")
    own = "\n".join((folder / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    scripts = [_EAGER + (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"), own]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    return {
        "runs": {name: run_data(results, TRACE_ROOM // len(runs)) for name, results in runs.items()},
        "colours": style.PALETTE[:-1],
        "style": (folder / "explorer.css").read_text(encoding="utf-8"),
        "scripts": scripts,
        "allowed": " ".join(f"'sha256-{digest}'" for digest in digests),
    }


def run_data(results: xr.Dataset, trace_room: int) -> dict[str, Any]:
    case, limits = case_of(results), list(standings(results))
    order = _worst_first(results, limits)
    hours = results["time"].values.astype("datetime64[h]").astype(np.int64)
    return {
        "hours": pack_integers(np.diff(hours, prepend=0)),
        "rank": pack_integers(np.argsort(order)),
        "secure": pack(results["secure"]),
        "currency": case.currency,
        "regions": list(case.regions),
        "charts": charts_of(results, limits),
        "faults": _faults(results, case) | traces_of(results, order, trace_room)
        if case.security.contingencies
        else None,
        "why": _why(results, case, limits),
    }


def _worst_first(results: xr.Dataset, limits: list[Standing]) -> Indices:
    """Order the hours by how far they are past any limit, and then by their deepest nadir."""
    depth = results["nadir"].values.max(axis=(1, 2), initial=0)
    past = np.min([np.zeros(len(depth)), *(np.where(one.states["broken"], one.margin, 0) for one in limits)], axis=0)
    return np.lexsort((-depth, past))


def _faults(results: xr.Dataset, case: Case) -> dict[str, Any]:
    """Each measure's columns are by fault and then, if it has them, by region."""
    security = case.security
    measures = [
        {
            **limit._asdict(),
            "regional": "region" in results[name].dims,
            "data": pack(results[name].values.reshape(results.sizes["time"], -1).T.round(3)),
        }
        for name, limit in limits_of(case).items()
    ]
    return {
        "names": list(security.contingencies),
        "loss": pack(results["loss"].values.T),
        "measures": measures,
        "nominal": security.nominal_hz,
        "below": security.nadir_limit_hz,
        "above": security.overfrequency_limit_hz,
    }


def _why(results: xr.Dataset, case: Case, limits: list[Standing]) -> dict[str, Any]:
    """Only the limits and the clusters that some hour names are kept."""
    reasons = {one.requirement: reason(one.requirement.contingency, one.limit.label) for one in limits}
    named = [one for one in limits if np.any(list(one.states.values()))]
    why = {
        "notes": notes(results),
        "states": list(limits[0].states) if limits else [],
        "limits": [reasons[one.requirement] for one in named],
        "limit_data": pack([[*one.states.values(), one.region, one.cost] for one in named]),
    }
    if "runs_for" not in results:
        return why
    columns = np.stack(
        [results[name].values.T for name in ("units_out_of_merit", "generation_out_of_merit", "runs_for")], 1
    )
    kept = np.flatnonzero(columns.any(axis=(1, 2)))
    return why | {
        "cost": pack(results["all_limits_cost"]),
        "reasons": [TOGETHER, *(reasons.get(one, one.label) for one in requirements_of(case))],
        "clusters": results["cluster"].values[kept].tolist(),
        "cluster_data": pack(columns[kept].round()),
    }

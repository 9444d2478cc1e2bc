"""Means and confidence intervals over runs that differ only by chance."""

import json
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import stdtrit

from suc.arrays import Array
from suc.results.dataset import case_of
from suc.results.runs import json_attribute, planned_hours

_SHED_MW = 1e-3
_CONFIDENCE = 0.95
_CHANCE: Any = {
    "name": True,
    "description": True,
    "outage_seed": True,
    "series": {"file"},
    "forecast": {"file", "seed"},
}
_NOT_NEGATIVE = ("loss_of_load_hours", "load_shed_mwh", "insecure_hours")


def loss_of_load_hours(results: xr.Dataset) -> int:
    return int((results["load_shed"].values.sum(axis=1) > _SHED_MW).sum())


def risks(runs: Mapping[str, xr.Dataset]) -> list[dict[str, Any]]:
    """Return the figures of each set of finished runs that differ only in their seeds and their weather."""
    groups: dict[Hashable, dict[tuple[Hashable, ...], str]] = {}
    for name, results in runs.items() if len(runs) > 1 else ():
        if "assessed" not in results.attrs and (hours := results.sizes["time"]) == planned_hours(results):
            case = case_of(results)
            digests = json_attribute(results, "fingerprint", {})
            weather = tuple(str(digests.get(key)) for key in ("time", "demand", "renewable"))
            draws = case.outage_seed, (str(results["time"].values[0]), weather), case.forecast.seed
            settings = json.dumps(case.model_dump(mode="json", exclude=_CHANCE))
            alike = settings, case.outage_seed is None, 8760 if hours == 8784 else hours
            groups.setdefault(alike, {}).setdefault(draws, name)
    return [_risk(group, runs) for group in groups.values() if len(group) > 1]


def _risk(group: Mapping[tuple[Hashable, ...], str], runs: Mapping[str, xr.Dataset]) -> dict[str, Any]:
    members = [runs[name] for name in group.values()]
    labels = zip(("outage_seeds", "weather_years", "forecast_seeds"), zip(*group, strict=True), strict=True)
    factors = {name: pd.factorize(pd.Series(values))[0] for name, values in labels if len(set(values)) > 1}
    figures = pd.DataFrame(map(_figures, members))
    risk = {
        "runs": list(group.values()),
        "hours": min(results.sizes["time"] for results in members),
        "currency": case_of(members[0]).currency,
        "draws": {name: int(levels.max()) + 1 for name, levels in factors.items()},
    }
    for name in figures:
        values = figures[name].to_numpy(float)
        mean, half = float(values.mean()), half_width(values, list(factors.values()))
        low = max(mean - half, 0.0) if name in _NOT_NEGATIVE else mean - half
        risk[name] = {"mean": mean, "low": low, "high": mean + half, "worst": float(values.max())}
    return risk


def _figures(results: xr.Dataset) -> dict[str, float]:
    return {
        "loss_of_load_hours": loss_of_load_hours(results),
        "load_shed_mwh": results["load_shed"].values.sum(),
        "insecure_hours": results.sizes["time"] - results["secure"].values.sum(),
        "cost": results["cost"].values.sum(),
        "total_cost": sum(results[name].values.sum() for name in ("cost", "service_cost", "penalty_cost")),
    }


def half_width(values: Array, factors: Sequence[Array]) -> float:
    """Return half the confidence interval of the mean. Each factor numbers the runs by the draw that they share.

    Runs that share a year are not independent, so more seeds cannot make up for few years. Each factor adds the
    variance of the mean that its own draws show, with Welch and Satterthwaite's degrees of freedom. What belongs to no
    one factor is counted with each, which errs wide.
    """
    distinct = {tuple(pd.factorize(levels)[0]) for levels in factors}  # Factors that move together are one.
    sums = [np.bincount(levels, values - values.mean()) for levels in distinct]
    freedom = np.array([len(one) - 1 for one in sums])
    variances = np.array([one @ one for one in sums]) / len(values) ** 2 * (freedom + 1) / freedom
    if not (total := variances.sum()):
        return 0.0
    return float(stdtrit(1 / ((variances / total) ** 2 / freedom).sum(), (1 + _CONFIDENCE) / 2) * np.sqrt(total))

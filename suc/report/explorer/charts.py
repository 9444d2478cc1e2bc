"""The explorer's charts through time. A chart has views, of which the reader chooses one, and a view has series."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from suc.arrays import Array
from suc.case.schema import Case
from suc.plot import style
from suc.plot.stack import layers_of
from suc.plot.variables import by_technology
from suc.report.explorer.packing import pack
from suc.resources.variable import adds_up
from suc.results.binding import BINDING
from suc.results.dataset import case_of, variables_of
from suc.results.explanation import Standing, recorded_hours
from suc.results.explanation_tables import reason
from suc.results.tables import service_label

View = dict[str, Any]

_MOST_SERIES = 8
_LINE_COLOURS = (*style.PALETTE[:-1], style.GREY, style.INK)
_DRAWN = {"inertia", "pfr", "response", "flow", "imports", "energy_price", "inertia_price", "response_price"}
"""Variables that have a chart of their own. Any other is a view of the last chart."""


def charts_of(results: xr.Dataset, standings: list[Standing]) -> list[dict[str, Any]]:
    """Return the charts that have something to show."""
    case = case_of(results)
    charts = {
        "Dispatch": _dispatch(results, case),
        "Inertia": [_lines("By region", results["inertia"])],
        "Response": _response(results, case),
        "Flows": [_lines(name, results[key]) for name, key in _flows(results)],
        "Prices": _prices(results, case),
        "Margins": _margins(standings),
        "Cost of the limits": _costs(results, case, standings),
        "More": _others(results, case),
    }
    drawn = {title: [view for view in views if view["series"]] for title, views in charts.items()}
    return [{"title": title, "views": views} for title, views in drawn.items() if views]


def _view(name: str, units: str, series: Mapping[str, Array], **options: Any) -> View:
    """Where there are too many series to read, keep the largest."""
    names = list(series)
    if len(names) > _MOST_SERIES:
        size = {label: np.abs(np.nan_to_num(values, posinf=1e9)).sum() for label, values in series.items()}
        largest = sorted(names, key=lambda label: -size[label])[:_MOST_SERIES]
        options["note"] = f"the {_MOST_SERIES} largest of {len(names):,}"
        names = [label for label in names if label in largest]
    columns = np.array([series[label] for label in names], dtype=float)
    factor, units = style.scale_for(columns, units)
    return {
        "name": name,
        "units": "" if units == "1" else units,
        "factor": factor,
        "series": [{"name": label, "colour": colour} for label, colour in zip(names, _LINE_COLOURS, strict=False)],
        "data": pack(columns),
        **options,
    }


def _lines(name: str, values: xr.DataArray) -> View:
    labels = product(*(map(str, values[dim].values) for dim in values.dims[1:]))
    columns = values.values.reshape(len(values), values.size // len(values)).T
    series = {", ".join(label) or "System": column for label, column in zip(labels, columns, strict=True)}
    return _view(name, values.attrs.get("units", ""), series)


def _dispatch(results: xr.Dataset, case: Case) -> Iterator[View]:
    for region in [None, *(case.regions if len(case.regions) > 1 else ())]:
        layers, demand = layers_of(results, region)
        factor, units = style.scale_for(demand, "MW")
        series = [
            {
                "name": one.name,
                "colour": one.colour,
                "stack": "down" if one.power.sum() < 0 else "up",
                "hatch": one.hatch,
            }
            for one in layers
        ]
        yield {
            "name": region or "Whole system",
            "units": units,
            "factor": factor,
            "stacked": True,
            "series": [*series, {"name": "Demand", "colour": style.INK}],
            "data": pack([*(layer.power for layer in layers), demand]),
        }


def _response(results: xr.Dataset, case: Case) -> Iterator[View]:
    for service in case.service_names:
        held = results["response"].sel(service=service)
        if held.any() or (service == "pfr" and case.security.contingencies):
            yield _lines(service_label(service), held)


def _flows(results: xr.Dataset) -> list[tuple[str, str]]:
    return [(name, key) for name, key in (("Corridors", "flow"), ("Net imports", "imports")) if key in results]


def _prices(results: xr.Dataset, case: Case) -> Iterator[View]:
    for pricing in ("relaxed", "fixed") if "energy_price" in results else ():
        prices = {"Energy": results["energy_price"], "Inertia": results["inertia_price"]}
        for name, price in [
            *prices.items(),
            *((service_label(one), results["response_price"].sel(service=one)) for one in case.service_names),
        ]:
            yield _lines(f"{name}, commitment {pricing}", price.sel(pricing=pricing))


def _margins(standings: list[Standing]) -> Iterator[View]:
    kinds: dict[str, list[Standing]] = {}
    for standing in standings:
        if standing.limit.bound is not None:
            kinds.setdefault(standing.limit.label, []).append(standing)
    left = {label: 100 * np.min([one.margin for one in group], axis=0) for label, group in kinds.items()}
    yield _view("Left of each limit, after the worst fault", "%", left, worst="min", bound=0, floor=-100)
    for label, group in kinds.items():
        if group[0].requirement.contingency is not None:
            series = {str(one.requirement.contingency): one.value for one in group}
            limit = group[0].limit
            yield _view(f"{label}, by fault", limit.units, series, worst="max", bound=limit.bound)


def _costs(results: xr.Dataset, case: Case, standings: list[Standing]) -> Iterator[View]:
    if (recorded := recorded_hours(results)).any():
        series = {"Every limit": results["all_limits_cost"].values}
        for one in standings:
            if one.cost.any():
                series[reason(one.requirement.contingency, one.limit.label)] = np.where(recorded, one.cost, np.nan)
        yield _view("Estimated saving from lifting", f"{case.currency}/h", series)


def _others(results: xr.Dataset, case: Case) -> Iterator[View]:
    for name, variable in (variables_of(case) | BINDING).items():
        whole_or_amount = name not in BINDING or variable.units != "1"
        if name in results and name not in _DRAWN and whole_or_amount and np.nan_to_num(results[name].values).any():
            values = by_technology(results[name], case) if adds_up(variable.units) else results[name]
            yield _lines(variable.long_name, values)

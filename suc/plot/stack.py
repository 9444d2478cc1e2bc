"""The dispatch stack."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from suc.arrays import Array
from suc.audit.schedule import TOLERANCE
from suc.plot import style
from suc.plot.choices import position_of
from suc.plot.clock import Clock
from suc.plot.groups import MOST_CLUSTERS, cluster_groups
from suc.resources.registry import KINDS
from suc.results.dataset import Results, as_results
from suc.results.decisions import Decisions
from suc.results.technologies import groups_of, has_technologies

_CLUSTER_COLOURS = (style.BLUE, style.ORANGE, style.VERMILION, style.PURPLE, style.YELLOW)
_RENEWABLE_COLOURS = (style.GREEN, style.SKY)
_DISCHARGING, _CHARGING, _LEAVING = "#332288", "#882255", "#8C7B55"
_MOST_RENEWABLES, _MOST_STORES, _MOST_OTHERS = 4, 3, 3


class _Layer(NamedTuple):
    name: str
    power: Array
    """Negative for what takes power."""
    colour: str
    hatch: str | None = None


def dispatch(results: Results, region: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Stack what meets demand, in one region or in all. What takes power besides demand is below zero."""
    results = as_results(results)
    layers, demand = layers_of(results, region)
    ax, clock = style.axes(ax), Clock(results)
    factor, units = style.scale_for(demand, "MW")
    entries: list[tuple[Artist, str]] = []
    top = bottom = np.zeros(len(clock.edges))
    for layer in layers:
        power = clock.steps(layer.power) * factor
        look: dict[str, Any] = {
            "facecolor": layer.colour,
            "hatch": layer.hatch,
            "edgecolor": style.GREY,
            "linewidth": 0,
        }
        if layer.power.sum() < 0:
            entries.append((ax.fill_between(clock.edges, bottom, bottom + power, step="post", **look), layer.name))
            bottom = bottom + power
        else:
            entries.insert(0, (ax.fill_between(clock.edges, top, top + power, step="post", **look), layer.name))
            top = top + power
    width = 0.8 if len(clock.edges) > 200 else 1.2
    (line,) = ax.step(clock.edges, clock.steps(demand) * factor, where="post", color=style.INK, linewidth=width)
    if bottom.min() == 0:
        ax.set_ylim(bottom=0)
    clock.finish(ax)
    style.label(ax, y=f"Power ({units})", title=region)
    style.legend(ax, [(line, "Demand"), *entries])
    return ax


def layers_of(results: xr.Dataset, region: str | None) -> tuple[list[_Layer], Array]:
    """Return the layers that are ever in use, from the axis outwards, and the demand."""
    schedule = Decisions(results)
    case, regions = schedule.case, schedule.labels["region"]
    inside = np.ones(len(regions)) if region is None else np.eye(len(regions))[position_of(region, regions, "region")]

    def total(values: Array, section: str, key: str = "region") -> Array:
        return schedule.by_region(values, section, key) @ inside

    def plants(
        section: str, groups: dict[str, list[int]], power: Array, colours: tuple[str, ...], most: int
    ) -> list[_Layer]:
        """Keep the largest few groups apart. Where there are colours enough, each has the same one in every plot."""
        here = power * [region in (None, part.region) for part in getattr(case, section).values()]
        places = {name: at for at, name in enumerate(sorted(groups, key=lambda name: min(groups[name])))}
        layers = [
            _Layer(name, here[:, group].sum(axis=1), style.fill_colour(places[name] % most, colours))
            for name, group in groups.items()
            if here[:, group].max() > TOLERANCE
        ]
        if len(layers) > most:
            kept = {layer.name for layer in sorted(layers, key=lambda layer: -layer.power.sum())[: most - 1]}
            rest = np.sum([layer.power for layer in layers if layer.name not in kept], axis=0)
            layers = [
                *(layer for layer in layers if layer.name in kept),
                _Layer(f"Other {section.replace('_', ' ')}", rest, ""),
            ]
        elif len({layer.colour for layer in layers}) == len(layers):
            return layers
        return [layer._replace(colour=style.fill_colour(at, colours)) for at, layer in enumerate(layers)]

    def stores(verb: str, sign: int, power: Array, colour: str) -> list[_Layer]:
        groups = groups_of(case, "storage")
        if len(groups) > _MOST_STORES or not has_technologies(case, "storage"):
            groups = {"Storage": list(range(len(case.storage)))} if groups else {}
        layers = plants("storage", groups, power, (colour,), _MOST_STORES)
        return [layer._replace(name=f"{layer.name}, {verb}", power=sign * layer.power) for layer in layers]

    def others(sign: int, colours: tuple[str, ...], suffix: str = "") -> list[_Layer]:
        """The kinds that have no layers of their own below."""
        layers = []
        for section, kind in KINDS.items():
            if not kind.tailored and kind.has("region"):
                power = (sign * schedule.supplied(section)).clip(0)
                layers += plants(section, groups_of(case, section), power, colours, _MOST_OTHERS)
        return [
            _Layer(layer.name + suffix, sign * layer.power, style.fill_colour(at, colours), "....")
            for at, layer in enumerate(layers)
        ]

    used = schedule.supplied("renewables")
    imports = total(schedule["imports"], "interconnectors")
    flow, lost = schedule["flow"], schedule["corridor_loss"]
    inflow = total(flow, "corridors", "to") - total(flow, "corridors", "source")
    losses = total(lost * (flow > 0), "corridors", "to") + total(lost * (flow < 0), "corridors", "source")
    layers = [
        *plants("clusters", cluster_groups(schedule), schedule["generation"], _CLUSTER_COLOURS, MOST_CLUSTERS),
        *plants("renewables", groups_of(case, "renewables"), used, _RENEWABLE_COLOURS, _MOST_RENEWABLES),
        *others(1, _RENEWABLE_COLOURS[::-1]),
        *stores("discharging", 1, schedule["storage_discharge"], _DISCHARGING),
        _Layer("Imports", imports.clip(min=0), "#A0A0A0"),
        _Layer("From other regions", inflow.clip(min=0), "#D0D0D0"),
        _Layer("Load shed", schedule["load_shed"] @ inside, style.INK),
        _Layer("Curtailed", schedule["curtailment"] @ inside, style.tint(style.GREEN, 0.85), "/////"),
        *stores("charging", -1, schedule["storage_charge"], _CHARGING),
        *others(-1, _CLUSTER_COLOURS[::-1], ", drawing"),
        _Layer("Exports", imports.clip(max=0), _LEAVING),
        _Layer("To other regions", inflow.clip(max=0), style.tint(_LEAVING, 0.55)),
        _Layer("Corridor losses", -losses, _LEAVING, "...."),
        _Layer("Over-generation", -schedule["overgeneration"] @ inside, style.tint(style.VERMILION, 0.6), "xxxxx"),
    ]
    return [layer for layer in layers if np.abs(layer.power).max() > TOLERANCE], schedule["demand"] @ inside

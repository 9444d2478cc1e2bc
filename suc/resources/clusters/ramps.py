"""Ramps, and what a unit can give in its first and last hours.

The rows are among those that Knueven, Ostrowski and Watson find tight, in "On Mixed-Integer Programming Formulations
for the Unit Commitment Problem". Each is summed over a cluster's units, unless it says that it is for a lone unit.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pyomo.environ as pyo

from suc.resources.clusters.settings import Cluster
from suc.resources.parts import SKIP, Expression, Model, Relation, add_input, add_product, held, reserved

if TYPE_CHECKING:
    from suc.case.schema import Case
    from suc.forecast.tree import Tree


def add_ramps(model: Model, case: Case, tree: Tree) -> None:
    """Units that stay on ramp at their rate, and those that start or stop take one step to or from zero.

    A unit that goes on outage may drop from full output, and a derating may take output down by as much as it grows.
    Operating reserve must be within the ramp too.
    """
    clusters = case.clusters
    model.ramped = pyo.Set(initialize=[name for name in clusters if clusters[name].is_ramped], dimen=1)
    add_input(model, "generation_before", model.ramped)
    add_input(model, "ramps_waived", model.ramped)
    add_input(model, "units_lost", model.leads, model.ramped)
    model.falling = pyo.Set(initialize=[name for name in model.ramped if clusters[name].derating_mw], dimen=1)
    add_product(model, "derating_growth", "forced_fall", model.falling, model.online)
    rates = {name: _rates(clusters[name]) for name in model.ramped}

    @model.Constraint(model.nodes, model.ramped, ["up", "down"])
    def ramp(model: Model, node: int, name: str, direction: str) -> Relation:
        if (rate := rates[name].get(direction)) is None:
            return SKIP
        cluster, started, stopped = clusters[name], model.started[node, name], model.stopped[node, name]
        before = model.generation[tree.back(node, 1), name] if node else model.generation_before[name]
        rise, room = model.generation[node, name] - before, rate * (model.online[node, name] - started)
        if reserve := reserved(model, node, direction, name):
            room -= sum(reserve.values())
        if node == 0:
            room += 2 * cluster.units * cluster.max_mw * model.ramps_waived[name]
        if direction == "up":
            return rise <= room + cluster.first_hour_mw * started - cluster.min_stable_mw * stopped
        if cluster.derating_mw:
            room += model.forced_fall[node, name]
        tripped = (cluster.max_mw - cluster.last_hour_mw) * model.units_lost[tree.lead[node], name]
        return -rise <= room + cluster.last_hour_mw * stopped - cluster.min_stable_mw * started + tripped


def _rates(cluster: Cluster) -> dict[str, float]:
    """Return the rates that need a row. One that spans the unit's range needs none beside `add_edges`."""
    sides = {"up": (cluster.rise_mw, cluster.startup_ramp_mw), "down": (cluster.fall_mw, cluster.shutdown_ramp_mw)}
    return {
        direction: rate
        for direction, (rate, edge) in sides.items()
        if rate is not None and (edge is None or rate < cluster.span_mw)
    }


def add_edges(model: Model, case: Case, tree: Tree) -> None:
    """Take from a cluster's capacity what `startup_ramp_mw` and `shutdown_ramp_mw` keep its units from giving.

    The hour before the root is settled, so it gives the root the most units that can stop.
    """
    clusters = case.clusters
    model.stop_limited = pyo.Set(initialize=[name for name in clusters if edge_losses(clusters[name])[1]], dimen=1)
    add_input(model, "stoppable", model.stop_limited)

    @model.Constraint(model.stop_limited)
    def first_stop(model: Model, name: str) -> Relation:
        return model.stopped[0, name] <= model.stoppable[name] + model.units_lost[0, name]

    model.edge = pyo.ConstraintList()
    for name, cluster in clusters.items():
        if not any(edge_losses(cluster)) or cluster.always_on:
            continue
        for node in model.nodes:
            room = cluster.span_mw * model.online[node, name] - model.above_minimum[node, name]
            room -= sum(reserved(model, node, "up", name).values())
            losses = list(_losses(model, tree, node, name, cluster))
            for loss in losses:
                model.edge.add(loss <= room)
            if losses and not (cluster.available_units or cluster.derating_mw or held(model, node, "up", name)):
                del model.headroom[node, name]  # These rows imply it.


def edge_losses(cluster: Cluster) -> tuple[float, float]:
    """Return the capacity that a unit lacks in its first hour, and in its last, by the settings that say so."""
    return (
        0 if cluster.startup_ramp_mw is None else cluster.max_mw - cluster.first_hour_mw,
        0 if cluster.shutdown_ramp_mw is None else cluster.max_mw - cluster.last_hour_mw,
    )


def edge_weights(cluster: Cluster) -> list[tuple[float, float]]:
    """Return each row's weights on an hour's starts and on the next hour's stops.

    A unit that may run for a single hour can be in both counts, and then lacks only the larger of the two.
    Maintenance can put any unit in both. A forced outage cannot, since no plan foresees one.
    """
    first, last = edge_losses(cluster)
    both = min(first, last) if cluster.up_window_h == 1 else 0
    weights = [(first, 0.0), (0.0, last)] if cluster.available_units else [(first, last - both), (first - both, last)]
    return [pair for pair in dict.fromkeys(weights) if any(pair)]


def _losses(model: Model, tree: Tree, node: int, name: str, cluster: Cluster) -> Iterator[Expression]:
    started, following = model.started[node, name], tree.following(node)
    if not following and (first := edge_losses(cluster)[0]):
        yield first * started + _climb(model, tree, node, name, cluster)
    for first, last in edge_weights(cluster) if following else ():
        if not last:
            yield first * started + _climb(model, tree, node, name, cluster)
        for after in following if last else ():
            stopped = model.stopped[after, name]
            if cluster.available_units:
                stopped = stopped - model.units_lost[tree.lead[after], name]
            yield first * started + last * stopped + _climb(model, tree, node, name, cluster)


def _climb(model: Model, tree: Tree, node: int, name: str, cluster: Cluster) -> Expression:
    """Return what a lone unit lacks while it ramps up from an earlier start, too recent for it to stop."""
    if cluster.units > 1 or cluster.available_units or cluster.rise_mw is None or cluster.startup_ramp_mw is None:
        return 0
    lack, total = cluster.max_mw - cluster.first_hour_mw, 0
    for past in tree.path(node, cluster.up_window_h - 1)[1:]:
        if (lack := lack - cluster.rise_mw) <= 0:
            break
        total += lack * model.started[past, name]
    return total

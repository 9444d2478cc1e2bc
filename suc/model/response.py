"""Frequency response: who holds it, and the room that it needs (Part II, eqs. 9-10)."""

import pyomo.environ as pyo

from suc.case.schema import Case
from suc.resources.parts import SKIP, TIE_BREAK, Expression, Model, Relation


def add_response(model: Model, case: Case) -> None:
    """Declare what each provider holds of each service that it offers. A case with nothing to secure holds none."""
    offered = {key: offer for key, offer in case.offers.items() if case.secured and offer.max_mw > 0}
    model.offers = pyo.Set(
        initialize=[
            (direction, service, name)
            for direction in model.directions
            for service, name in offered
            if direction == "up" or name not in case.smart_loads
        ],
        dimen=3,
    )
    model.response = pyo.Var(
        model.nodes,
        model.offers,
        bounds=lambda _, node, direction, service, name: (
            (0, None) if name in case.clusters or name in case.smart_loads else (0, offered[service, name].max_mw)
        ),
    )
    providers = case.providers
    for (node, direction, service, name), response in model.response.items():
        model.responses[node, direction, service, providers[name].region].append(response)
        model.costs[node].append((offered[service, name].cost + TIE_BREAK) * response)


def held(model: Model, node: int, direction: str, name: str) -> list[Expression]:
    """Return what a provider holds of each service, in one direction."""
    keys = [(direction, service, name) for service in model.services]
    return [model.response[node, key] for key in keys if key in model.offers]


def add_response_limits(model: Model, case: Case) -> None:
    """Limit response to what online units, curtailed renewables and smart loads can give."""
    offers = case.offers

    @model.Constraint(model.nodes, model.offers)
    def response_capacity(model: Model, node: int, direction: str, service: str, name: str) -> Relation:
        response = model.response[node, direction, service, name]
        if load := case.smart_loads.get(name):
            return response <= load.releasable(case.security.nominal_hz) * model.served[node, load.region]
        return response <= offers[service, name].max_mw * model.online[node, name] if name in case.clusters else SKIP

    @model.Constraint(model.nodes, model.clusters)
    def headroom(model: Model, node: int, name: str) -> Relation:
        cluster = case.clusters[name]
        room = (cluster.max_mw - cluster.min_stable_mw) * model.online[node, name] - model.above_minimum[node, name]
        if response := held(model, node, "up", name):
            return sum(response) <= cluster.pfr_slope * room
        return room >= 0 if cluster.max_mw > cluster.min_stable_mw else SKIP

    @model.Constraint(model.nodes, model.clusters)
    def footroom(model: Model, node: int, name: str) -> Relation:
        response = held(model, node, "down", name)
        return sum(response) <= case.clusters[name].pfr_slope * model.above_minimum[node, name] if response else SKIP

    @model.Constraint(model.nodes, model.directions, model.renewables)
    def renewable_room(model: Model, node: int, direction: str, name: str) -> Relation:
        response = held(model, node, direction, name) if case.renewables[name].response else []
        curtailed = model.curtailment[node, name]
        room = curtailed if direction == "up" else model.renewable[node, name] - curtailed
        return sum(response) <= room if response else SKIP

"""The spot market as a linear program, with and without the post-separation constraints (eqs. 15-31)."""

from collections.abc import Sequence
from dataclasses import dataclass

import pyomo.environ as pyo

from suc.errors import RunError
from suc.studies.network.solver import solve
from suc.studies.separation.islands import Island
from suc.studies.separation.study import LIMIT_KEYS, Study


@dataclass(frozen=True)
class Clearing:
    cost: float
    """Per hour."""
    dispatch: dict[str, float]
    flows_mw: dict[str, float]
    prices: dict[str, float]


def clear(study: Study, islands: Sequence[Island] = ()) -> Clearing:
    """Return the cheapest dispatch that keeps each of `islands` within its limits after the split."""
    model = pyo.ConcreteModel()
    _add_market(model, study)
    model.secure = pyo.ConstraintList()
    for island in islands:
        _add_island(model, study, island)
    if not (solved := solve(model)).found:
        raise RunError(_why_infeasible(study, islands))
    return Clearing(
        cost=pyo.value(model.cost),
        dispatch={name: model.output[name].value + 0.0 for name in study.generators},
        flows_mw={name: model.flow[name].value + 0.0 for name in study.corridors},
        prices={zone: solved.duals[model.balance[zone]] + 0.0 for zone in study.zones},
    )


def _add_market(model: pyo.ConcreteModel, study: Study) -> None:
    """Eqs. 15-18."""
    units, corridors = study.generators, study.corridors
    model.output = pyo.Var(list(units), bounds={name: (unit.min_mw, unit.max_mw) for name, unit in units.items()})
    model.flow = pyo.Var(list(corridors))
    for name, corridor in corridors.items():
        if corridor.limit_mw is not None:
            model.flow[name].bounds = -corridor.limit_mw, corridor.limit_mw
    model.cost = pyo.Objective(expr=sum(unit.marginal_cost * model.output[name] for name, unit in units.items()))
    model.balance = pyo.Constraint(list(study.zones))
    for zone, settings in study.zones.items():
        supply = [model.output[name] for name, unit in units.items() if unit.zone == zone]
        supply += [model.flow[name] for name, corridor in corridors.items() if corridor.end == zone]
        supply += [-model.flow[name] for name, corridor in corridors.items() if corridor.start == zone]
        model.balance[zone] = sum(supply) == settings.demand_mw


def _add_island(model: pyo.ConcreteModel, study: Study, island: Island) -> None:
    """Eqs. 19-31. The paper reverses the signs in eqs. 22, 23, 30 and 31: output rises where an import is lost."""
    lost = island.import_sign * model.flow[study.contingency]
    for most in flow_limits(study, island).values():
        model.secure.add((-most, lost, most))
    for name, excursion in island.generators.items():
        unit = study.generators[name]
        for coefficient in sorted({excursion.steady, excursion.peak, excursion.backswing} - {0.0}):
            model.secure.add((unit.min_mw, model.output[name] + coefficient * lost, unit.max_mw))


def flow_limits(study: Study, island: Island) -> dict[str, float]:
    """Return the flow, in MW, at which the island reaches each of the study's frequency limits."""
    per_mw = {
        "deviation_hz": max(-island.frequency.peak, island.frequency.backswing),
        "qss_hz": -island.frequency.steady,
        "rocof_hz_per_s": -island.rocof,
    }
    return {key: limit / per_mw[key] for key, limit in study.limits if limit is not None}


def _why_infeasible(study: Study, islands: Sequence[Island]) -> str:
    if not islands:
        demand = sum(zone.demand_mw for zone in study.zones.values())
        low, high = _range_mw(study, tuple(study.zones))
        cause = "" if not low <= demand <= high else ", but the corridors cannot carry it to every zone"
        return f"no dispatch meets the demand of {demand:g} MW: the generators can give {low:g} to {high:g} MW{cause}"
    limits = [(most, key, island.name) for island in islands for key, most in flow_limits(study, island).items()]
    for island in islands if limits else ():
        most, key, name = min(limits)
        demand = sum(study.zones[zone].demand_mw for zone in island.zones)
        low, high = _range_mw(study, island.zones)
        if (needed := max(demand - high, low - demand)) > most:
            return (
                f"no dispatch is secure: {island.name} needs a flow of {needed:g} MW on {study.contingency}, "
                f"but frequency.{LIMIT_KEYS[key]} in {name} allows {most:.1f} MW"
            )
    return "no dispatch is secure: none leaves the governors room to make up for the flow that the zones need"


def _range_mw(study: Study, zones: tuple[str, ...]) -> tuple[float, float]:
    units = [unit for unit in study.generators.values() if unit.zone in zones]
    return sum(unit.min_mw for unit in units), sum(unit.max_mw for unit in units)

"""The dispatch as a linear program (eqs. 14-37). Limits after outages are added to it as they are found to matter."""

from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from suc.errors import InputError
from suc.studies.dispatch.screening import Cut, Point
from suc.studies.dispatch.system import Period, System, Trip
from suc.studies.network.flow import add_flow

# The linear flow is blind to the losses that voltage differences cause, and its relaxed cosine can absorb reactive
# power. Two small prices, as multiples of the mean cost of a MWh, keep it from either. Neither is in the reported cost.
_SETPOINT_PRICE = 20.0  # per p.u. away from the preferred voltage
_REACTIVE_LOSS_PRICE = 0.02  # per MVAr
_PREFERRED_VOLTAGE = 0.75  # of the way up a bus's band
_NEGLIGIBLE = 1e-8


def build_model(system: System) -> pyo.ConcreteModel:
    """Return the model without its network, which `set_network` adds."""
    model = pyo.ConcreteModel()
    _add_outputs(model, system)
    _add_costs(model, system)
    _add_ramps(model, system)
    _add_reserve(model, system)
    _add_setpoints(model, system)
    model.loss_correction = pyo.Param(list(system.study.demand_mw), mutable=True, initialize=0.0)
    model.frequency, model.headroom, model.security = (pyo.ConstraintList() for _ in range(3))
    return model


def lost_power(model: pyo.ConcreteModel, period: Period, trip: Trip) -> Any:
    return sum(model.output[period.name, name] for name in trip.units)


def _add_outputs(model: pyo.ConcreteModel, system: System) -> None:
    """Eq. 34."""
    bounds = {(p.name, name): (unit.min_mw, unit.max_mw) for p in system.periods for name, unit in p.units.items()}
    model.output = pyo.Var(list(bounds), bounds=bounds)


def _add_costs(model: pyo.ConcreteModel, system: System) -> None:
    """Eqs. 15-17."""
    model.piece = pyo.VarList()
    model.pieces = pyo.ConstraintList()
    terms, prices = [], []
    for period in system.periods:
        for name, unit in period.units.items():
            points = np.unique(np.linspace(unit.min_mw, unit.max_mw, system.study.cost_pieces + 1))
            costs = system.grid.generators.cost_per_h(unit.position, points)
            slopes = np.diff(costs) / np.diff(points)
            if (np.diff(slopes) < -1e-6).any():
                raise InputError(
                    f"generators.{name}: its marginal cost in {system.grid.name} falls as its output rises"
                )
            pieces = [model.piece.add() for _ in slopes]
            for piece, width in zip(pieces, np.diff(points).tolist(), strict=True):
                piece.bounds = 0, width
            model.pieces.add(model.output[period.name, name] - sum(pieces) == unit.min_mw)
            terms += [float(costs[0]), *(slope * piece for slope, piece in zip(slopes.tolist(), pieces, strict=True))]
            prices += abs(slopes[:1]).tolist()
    model.cost = pyo.Expression(expr=sum(terms))
    model.typical_price = sum(prices) / len(prices) if any(prices) else 1.0


def _add_ramps(model: pyo.ConcreteModel, system: System) -> None:
    """Eqs. 36 and 37. A unit that starts or stops may always step to or from its minimum."""
    model.ramps = pyo.ConstraintList()
    for name, settings in system.study.generators.items():
        units = [period.units[name] for period in system.periods if name in period.units]
        if settings.ramp_mw_per_h is None or not units:
            continue
        outputs: list[Any] = [model.output[p.name, name] if name in p.units else None for p in system.periods]
        if settings.initial_mw is not None and outputs[0] is not None:
            outputs.insert(0, settings.initial_mw or None)
        ramp = settings.ramp_mw_per_h * system.study.period_h
        for before, after in pairwise(outputs):
            if before is not None and after is not None:
                model.ramps.add((-ramp, after - before, ramp))
            elif before is not None or after is not None:
                model.ramps.add((after if before is None else before) <= max(ramp, units[0].min_mw))


def _add_reserve(model: pyo.ConcreteModel, system: System) -> None:
    """Eq. 35: the units that are left have the spare capacity to replace any that trip."""
    model.reserve = pyo.ConstraintList()
    for period in system.periods:
        if period.trips:
            left = min(sum(u.max_mw for name, u in period.units.items() if name not in t.units) for t in period.trips)
            model.reserve.add(sum(model.output[period.name, name] for name in period.units) <= left)


def _add_setpoints(model: pyo.ConcreteModel, system: System) -> None:
    """Eqs. 32 and 33, at each bus that can regulate its voltage."""
    buses, reactive = system.grid.buses, {}
    for period in system.periods:
        for bus, (low, high) in enumerate(system.reactive_range(period).T.tolist()):
            if high > low:
                reactive[period.name, bus] = low, high
    model.reactive = pyo.Var(list(reactive), bounds=reactive)
    model.raised, model.lowered = (pyo.Var(list(reactive), domain=pyo.NonNegativeReals) for _ in range(2))
    preferred = (buses.v_min + _PREFERRED_VOLTAGE * (buses.v_max - buses.v_min)).tolist()
    model.setpoint = pyo.Expression(
        list(reactive), rule=lambda m, period, bus: preferred[bus] + m.raised[period, bus] - m.lowered[period, bus]
    )


def set_network(model: pyo.ConcreteModel, system: System, span: np.ndarray | None) -> None:
    """Give the model the AC flow (eqs. 18-30) with each line's widest angle, or with `None` a DC flow."""
    for name in ("network", "objective"):
        model.del_component(name)
    grid, shares = system.grid, system.load_shares().tolist()
    model.network = pyo.Block(list(system.study.demand_mw))
    mvar_per_dip = (2 * grid.base_mva * abs(grid.lines.admittances[1].imag)).tolist()
    nudges = [_SETPOINT_PRICE * (model.raised[key] + model.lowered[key]) for key in model.raised]
    for period in system.periods:
        block, correction = model.network[period.name], model.loss_correction[period.name]
        mw = [-load - share * correction for load, share in zip(period.load_mva.real.tolist(), shares, strict=True)]
        for name, unit in period.units.items():
            mw[unit.bus] += model.output[period.name, name]
        if span is None:
            add_flow(block, grid, mw, form="dc", span=np.pi, limit="none")
            continue
        regulated = [bus for bus in range(len(mw)) if (period.name, bus) in model.reactive]
        mvar = (system.reactive_range(period)[0] - period.load_mva.imag).tolist()
        for bus in regulated:
            mvar[bus] = model.reactive[period.name, bus] - float(period.load_mva.imag[bus])
        add_flow(block, grid, mw, mvar, span=span, limit="none")
        block.held = pyo.ConstraintList()
        for bus in regulated:
            block.held.add(block.voltage[bus] == model.setpoint[period.name, bus])
        nudges += [_REACTIVE_LOSS_PRICE * mvar_per_dip[line] * block.dip[line] for line in block.lines]
    model.objective = pyo.Objective(expr=model.cost + model.typical_price * sum(nudges))


def add_cut(model: pyo.ConcreteModel, period: Period, point: Point, cut: Cut) -> bool:
    """Add a limit of the true AC flow, linearised at `point`. Return whether any decision bears on it."""
    terms = [
        slope * (model.output[period.name, name] - point.output_mw[name])
        for name, slope in cut.by_output.items()
        if abs(slope) > _NEGLIGIBLE
    ] + [
        slope * (model.setpoint[period.name, bus] - float(abs(point.voltage[bus])))
        for bus, slope in enumerate(cut.by_setpoint.tolist())
        if abs(slope) > _NEGLIGIBLE
    ]
    if terms:
        model.security.add(100 * sum(terms) <= -100 * cut.excess)  # In per cent, to be near the other rows in size.
    return bool(terms)


def read_point(model: pyo.ConcreteModel, period: Period) -> Point:
    block = model.network[period.name]
    angle = np.array([variable.value for variable in block.angle.values()])
    magnitude = [variable.value for variable in block.voltage.values()] if hasattr(block, "voltage") else 1.0
    return Point({name: model.output[period.name, name].value for name in period.units}, magnitude * np.exp(1j * angle))


def widest_angles(model: pyo.ConcreteModel) -> np.ndarray:
    """Return the largest angle across each line in any period."""
    return np.abs([[angle.value for angle in block.across.values()] for block in model.network.values()]).max(axis=0)

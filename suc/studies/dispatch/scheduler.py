"""Find the dispatch: solve, look for what it breaks, add those limits, and solve again."""

from dataclasses import dataclass

import numpy as np

from suc.errors import RunError
from suc.studies.dispatch.model import add_cut, build_model, lost_power, read_point, set_network, widest_angles
from suc.studies.dispatch.response import EXACT, Response, Stepping
from suc.studies.dispatch.screening import INTACT, Point, Screen, State
from suc.studies.dispatch.system import Period, System, Trip
from suc.studies.network.solver import solve

BALANCE_TOLERANCE = 2e-4
"""The share of demand by which generation may miss demand and true AC losses."""

_ROUNDS = 30
_HEADROOM_TOLERANCE_MW = 0.01
_WIDEST_ANGLE = np.radians(60)
_ANGLE_MARGIN = np.radians(4)


@dataclass(frozen=True)
class Schedule:
    """By period: the dispatch, and the network's state when intact and after each outage."""

    points: list[Point]
    states: list[dict[str, State]]


class Scheduler:
    def __init__(self, system: System, stepping: Stepping = EXACT) -> None:
        self.system, self.stepping = system, stepping
        self.model, self.screen = build_model(system), Screen(system)
        self.last_breach = ""
        self.trips = [(p, trip) for p in system.periods for trip in p.trips if system.study.frequency.enforce]
        for period, trip in self.trips:
            self._limit_loss(period, trip)

    def run(self) -> Schedule:
        """Return the last dispatch found. The caller checks it, since the rounds may end with limits still broken."""
        set_network(self.model, self.system, None)  # A DC pass cheaply finds the governors' rows and the angles.
        for _ in range(_ROUNDS):
            if not solve(self.model).found:
                raise RunError(self._why_infeasible())
            if not self._keep_headroom(self._points()):
                break
        self.span = np.minimum(1.5 * widest_angles(self.model) + _ANGLE_MARGIN, _WIDEST_ANGLE)
        set_network(self.model, self.system, self.span)
        for _ in range(_ROUNDS):
            points = self._solve_ac()
            states = [{INTACT: self.screen.intact(*pair)} for pair in zip(self.system.periods, points, strict=True)]
            changed = self._keep_headroom(points) | self._correct_losses(states)
            for period, point, found in zip(self.system.periods, points, states, strict=True):
                found |= self.screen.outages(period, point)
            if not self._add_cuts(points, states) | changed:
                break
        return Schedule(points, states)

    def _points(self) -> list[Point]:
        return [read_point(self.model, period) for period in self.system.periods]

    def _solve_ac(self) -> list[Point]:
        """Solve, widening the cosines' ranges if they are what holds the dispatch back."""
        while True:
            found = solve(self.model).found
            cramped = widest_angles(self.model) > self.span - 1e-6 if found else True
            wider = np.where(cramped, np.minimum(2 * self.span if found else np.inf, _WIDEST_ANGLE), self.span)
            if (wider == self.span).all():
                if found:
                    return self._points()
                raise RunError(self._why_infeasible())
            self.span = wider
            set_network(self.model, self.system, wider)

    def _limit_loss(self, period: Period, trip: Trip) -> None:
        limits, response = self.system.study.frequency, Response(trip.swing, period.relief, self.stepping)
        units = [period.units[name] for name in trip.units]
        low, high = sum(unit.min_mw for unit in units), sum(unit.max_mw for unit in units)
        if (secure := response.secure_range(limits, low, high)) is None:
            raise RunError(
                f"no dispatch is secure: in {period.name}, no output of {trip.name} can be lost safely; "
                f"its least, {low:g} MW, breaks frequency.{response.broken_limit(limits, low)}"
            )
        self.model.frequency.add((secure[0], lost_power(self.model, period, trip), secure[1]))
        if not period.relief.power_mw:  # Then the response is proportional to the loss, and these rows are exact.
            self._add_headroom(period, trip, response, high, None)

    def _keep_headroom(self, points: list[Point]) -> bool:
        """Add a row for each governor that would be driven past a limit, and say whether there was one."""
        rows, by_period = len(self.model.headroom), dict(zip(self.system.study.demand_mw, points, strict=True))
        for period, trip in self.trips:
            if period.relief.power_mw:
                point, response = by_period[period.name], Response(trip.swing, period.relief, self.stepping)
                self._add_headroom(period, trip, response, point.loss_mw(trip), point)
        return len(self.model.headroom) > rows

    def _add_headroom(self, period: Period, trip: Trip, response: Response, loss: float, point: Point | None) -> None:
        """Add the tangents, at `loss`, of the governors' furthest moves: those that `point` breaks, or else all."""
        for governor, name in enumerate(trip.swing.governors):
            for sign, limit in ((1, period.units[name].max_mw), (-1, period.units[name].min_mw)):
                move, slope = response.furthest(governor, sign, loss)
                if move and (not point or sign * (point.output_mw[name] + move - limit) > _HEADROOM_TOLERANCE_MW):
                    reach = self.model.output[period.name, name] + move
                    reach += slope * (lost_power(self.model, period, trip) - loss)
                    self.model.headroom.add(sign * reach <= sign * limit)

    def _correct_losses(self, states: list[dict[str, State]]) -> bool:
        """Make up for the linear flow's error in the losses, and say whether it was too large."""
        changed = False
        for period, found in zip(self.system.periods, states, strict=True):
            if np.isfinite(missing := found[INTACT].missing_mw):
                correction = self.model.loss_correction[period.name]
                correction.value += missing
                changed |= abs(missing) > BALANCE_TOLERANCE * period.demand_mw
        return changed

    def _add_cuts(self, points: list[Point], states: list[dict[str, State]]) -> bool:
        added, worst = False, 0.0
        for period, point, found in zip(self.system.periods, points, states, strict=True):
            for outage, state in found.items():
                for cut in state.cuts:
                    added |= add_cut(self.model, period, point, cut)
                    if cut.excess > worst:
                        worst, self.last_breach = cut.excess, f"{describe_state(period, outage)}, {cut.breach}"
        return added

    def _why_infeasible(self) -> str:
        """Drop one kind of limit after another until a dispatch exists."""
        for period in self.system.periods:
            low, high = np.sum([(unit.min_mw, unit.max_mw) for unit in period.units.values()], axis=0)
            if not low <= period.demand_mw <= high:
                return (
                    f"no dispatch meets the demand of {period.demand_mw:g} MW in {period.name}: "
                    f"the committed units give {low:g} to {high:g} MW"
                )
        kinds = {
            "security": f"holds the line ratings and voltage limits; at the last attempt, {self.last_breach}",
            "headroom": "leaves the governors room to respond to every outage; commit more units or governors",
            "frequency": "holds the frequency limits: the outputs that can be lost safely cannot meet demand",
            "reserve": "keeps enough spare capacity to replace the largest outage; commit more units",
            "ramps": "follows demand within the ramp limits",
        }
        for kind, cause in kinds.items():
            rows = self.model.component(kind)
            rows.deactivate()
            if len(rows) and solve(self.model).found:
                return f"no dispatch {cause}"
        return "no dispatch meets demand and losses within the network's voltage and reactive limits"


def describe_state(period: Period, outage: str) -> str:
    return f"in {period.name}" if outage == INTACT else f"in {period.name} without {outage}"

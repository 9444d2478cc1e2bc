"""`solver.method: fast`: a warm LP gives the bound, rounding gives the schedule, and branch and cut mends the rest."""

import logging
from collections import Counter
from contextlib import suppress

from suc.case.schema import Case
from suc.forecast.tree import Tree
from suc.frequency.limits import Limits
from suc.model.build import build_model
from suc.series.profiles import Profiles
from suc.solve.clock import Clock, first_schedule
from suc.solve.cuts import Cuts
from suc.solve.highs import LEAN, Lp, Solution, SolverFault, branch_and_cut
from suc.solve.matrix import Inputs, Instance, Matrix, Plan, relative_gap
from suc.solve.rounding import Rounder, is_fractional
from suc.solve.unpenalised import Unpenalised

_NEARLY_ALL = 0.7
"""A neighbourhood that leaves this share of the whole numbers free is no quicker to search than the hour itself."""
_LARGE = 500
"""Whole-number variables beyond which branch and cut takes seconds."""
_FAR = 40
"""With more fractions than this to round, the next hour is nearer to the relaxation's basis than to the dive's."""


class FastSolver:
    def __init__(self, case: Case, profiles: Profiles, limits: Limits, tree: Tree) -> None:
        self._settings, self._cuts = case.solver, Cuts(case, profiles, limits)
        model = build_model(case, limits, tree)
        self._cuts.add_to(model)
        self.matrix = Matrix(model, tree.probability)
        self._lp, self._rounder = Lp(self.matrix.rows), Rounder(case, self.matrix)
        self._unpenalised, self._penalised = Unpenalised(self.matrix), False
        """While hours need the whole relaxation, the quicker one is not tried."""
        self.clock, self._warned = Clock(case.solver), False
        self.ends = Counter[str]()
        """How many solves ended at each step."""

    def restart(self) -> None:
        self._lp.restart()
        self._unpenalised.restart()
        self._penalised = False

    def instance(self, inputs: Inputs) -> Instance:
        return self.matrix.instance({**inputs, **self._cuts.inputs(inputs)})

    def solve(self, inputs: Inputs) -> Plan:
        instance = self.instance(inputs)
        relaxed = None if self._penalised else self._unpenalised.relax(instance)
        best, step = relaxed and self._round(self._unpenalised, instance, relaxed), "rounding"
        if relaxed is None or best is None or not self.clock.is_proved(best):
            self._lp.load(instance)
            relaxed = self._lp.solve()
            best = self._round(self._lp, instance, relaxed)
            self._penalised = best is None or not (self.clock.is_proved(best) and self._unpenalised.is_needless(best))
        if best is None:
            best, step = self._any_schedule(instance, relaxed), "branch and cut"
        if self.clock.is_open(best):
            self._warn_if_slow(best)
            best, step = self._search_nearby(instance, relaxed, best), "neighbourhood"
        if self.clock.is_open(best):
            best, step = self._branch(instance, best), "branch and cut"
        self.ends[step] += 1
        return Plan(self.matrix.values(instance, best.columns), best.objective, best.bound)

    def _round(self, lp: Lp, instance: Instance, relaxed: Solution) -> Solution | None:
        best: Solution | None = None
        basis = lp.basis() if is_fractional(relaxed.columns[self.matrix.integer]).sum() > _FAR else None
        for found in self._rounder.dives(lp, instance, relaxed, self._settings.gap):
            if best is None or found.objective < best.objective:
                best = found._replace(bound=relaxed.objective)
            if self.clock.is_proved(best) or not self.clock.left_s:
                break
        if basis is not None:
            lp.return_to(basis)
        return best

    def _search_nearby(self, instance: Instance, relaxed: Solution, best: Solution) -> Solution:
        """Most nodes are fixed, so this is far smaller than the hour. Its bound says nothing of the hour's."""
        nearby, gap = self._rounder.neighbourhood(instance, relaxed, best), self._settings.gap
        if (nearby.lower < nearby.upper)[self.matrix.integer].mean() > _NEARLY_ALL:
            return best
        target = relaxed.objective + gap * abs(relaxed.objective)
        options = self.clock.options() | {
            "mip_rel_gap": gap / 5,
            "mip_max_nodes": 1,
            "objective_target": target,
        }
        with suppress(SolverFault):
            found = branch_and_cut(self.matrix.rows, nearby, self.matrix.integer, options | LEAN, best.columns)
            return found._replace(bound=best.bound) if found.objective < best.objective else best
        return best

    def _any_schedule(self, instance: Instance, relaxed: Solution) -> Solution:
        """No dive ended well. Take the first schedule that branch and cut finds, and let it improve on that."""
        found = first_schedule(self.matrix.rows, instance, self.matrix.integer, self.clock)
        found = found._replace(bound=max(found.bound, relaxed.objective))
        return found if self.clock.is_proved(found) or not self.clock.left_s else self._branch(instance, found)

    def _branch(self, instance: Instance, best: Solution) -> Solution:
        """The search stops at a node limit, not a clock, so that runs repeat."""
        options = self.clock.options() | {"mip_max_nodes": max(1, self._settings.node_limit), **LEAN}
        with suppress(SolverFault):
            found = branch_and_cut(self.matrix.rows, instance, self.matrix.integer, options, best.columns)
            return min(found, best, key=lambda one: one.objective)._replace(bound=max(found.bound, best.bound))
        return best

    def _warn_if_slow(self, rounded: Solution) -> None:
        """Say once, before the wait, that a large case misses its gap widely or often."""
        gap, missed = relative_gap(rounded.objective, rounded.bound), self.ends.total() - self.ends["rounding"]
        habitual = gap > self._settings.gap + 0.02 or missed > 3 + self.ends.total() / 5
        if habitual and self.matrix.integer.sum() > _LARGE and not self._warned:
            self._warned = True
            logging.getLogger("suc").warning(
                f"rounding proves a gap of {gap:.1%} here, so hours go to branch and cut, which is slow; to go faster, "
                "raise solver.gap, or set solver.node_limit to 0 and see each hour's gap in mip_gap"
            )

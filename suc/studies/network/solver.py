"""Solve a linear or mixed-integer Pyomo model with HiGHS, checking every status."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from suc.errors import RunError

_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. `objective` is NaN if no solution was found; `bound` is the best value that any can have."""

    status: Literal["optimal", "time_limit", "infeasible"]
    objective: float = math.nan
    bound: float = math.nan

    @property
    def found(self) -> bool:
        return not math.isnan(self.objective)


def solve(
    model: pyo.ConcreteModel,
    *,
    time_limit_s: float | None = None,
    gap: float = 1e-4,
    start: Iterable[tuple[Any, float]] = (),
    options: dict[str, Any] | None = None,
) -> Outcome:
    """Solve `model` and, if a solution is found, load it into the variables.

    `start` pairs some integer variables with values, which the solver tries to complete into a first solution.
    `options` are HiGHS's own.
    """
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None)
    except InfeasibleConstraintException:
        return Outcome("infeasible")
    highs = highspy.Highs()
    limit = math.inf if time_limit_s is None else max(float(time_limit_s), 0.0)
    settings = {"output_flag": False, "threads": 1, "time_limit": limit, "mip_rel_gap": float(gap), **(options or {})}
    for name, value in settings.items():
        _check(highs.setOptionValue(name, value), f"the option {name}")
    integer = _pass_model(highs, form)
    position = {id(variable): column for column, variable in enumerate(form.columns)}
    if integer and (known := {position[id(variable)]: value for variable, value in start if id(variable) in position}):
        columns, values = np.array(list(known), np.int32), np.array(list(known.values()), float)
        _check(highs.setSolution(len(known), columns, values), "the starting point")

    highs.run()
    if highs.getModelStatus() not in (_Status.kOptimal, _Status.kTimeLimit):  # Presolve can err: ask again without it.
        _check(highs.setOptionValue("presolve", "off"), "the option presolve")
        if integer:  # A MIP's clock starts again; an LP's runs on.
            _check(highs.setOptionValue("time_limit", max(limit - highs.getRunTime(), 0.0)), "the time limit")
        highs.clearSolver()
        highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Outcome("infeasible")
    if status not in (_Status.kOptimal, _Status.kTimeLimit):
        raise RunError(f"the solver failed: {highs.modelStatusToString(status)}")
    if status == _Status.kTimeLimit and not (
        integer and info.primal_solution_status == highspy.kSolutionStatusFeasible
    ):
        return Outcome("time_limit")
    _load(model, form.columns, highs.getSolution().col_value)
    objective = info.objective_function_value
    bound = info.mip_dual_bound if integer else objective
    return Outcome("optimal" if status == _Status.kOptimal else "time_limit", objective, bound)


def _check(status: highspy.HighsStatus, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RunError(f"the solver refused {what}")


def _pass_model(highs: highspy.Highs, form: Any) -> bool:
    """Hand over the matrix, and say whether it has integer variables."""
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    sides, limits = np.array([row.bound_type for row in form.rows], int), np.asarray(form.rhs, float)
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    lp.sense_ = highspy.ObjSense.kMinimize if form.objectives[0].is_minimizing() else highspy.ObjSense.kMaximize
    lp.col_lower_ = np.array([-math.inf if variable.lb is None else variable.lb for variable in form.columns], float)
    lp.col_upper_ = np.array([math.inf if variable.ub is None else variable.ub for variable in form.columns], float)
    lp.row_lower_, lp.row_upper_ = np.where(sides <= 0, limits, -np.inf), np.where(sides >= 0, limits, np.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    whole = [variable.is_integer() for variable in form.columns]
    if any(whole):
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in whole]
    _check(highs.passModel(lp), "the model; look for values that are not finite or are very large")
    return any(whole)


def _load(model: pyo.ConcreteModel, columns: list[Any], values: list[float]) -> None:
    for variable, value in zip(columns, values, strict=True):
        variable.set_value(round(value) if variable.is_integer() else value, skip_validation=True)
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:  # It is in no row, so any value within its bounds will do.
            variable.set_value(next((bound for bound in variable.bounds if bound is not None), 0))

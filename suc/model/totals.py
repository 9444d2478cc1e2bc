"""One variable for a region's inertia and one for each response, so that frequency rows need not list every station."""

import pyomo.environ as pyo

from suc.resources.parts import Model

_FEW_TERMS = 4


def add_totals(model: Model) -> None:
    """Short sums stay as they are: a variable and a row would cost more than they save."""
    model.total, model.total_is_sum = pyo.VarList(), pyo.ConstraintList()
    for sums in (model.inertias, model.responses):
        for terms in sums.values():
            if len(terms) > _FEW_TERMS:
                model.total_is_sum.add((total := model.total.add()) == sum(terms))
                terms[:] = [total]

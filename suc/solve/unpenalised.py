"""The relaxation without the columns of its penalties: a third of them all, and at zero in nearly every hour."""

import numpy as np

from suc.arrays import Array, Indices
from suc.solve.highs import Solution
from suc.solve.lazy_rows import LazyRows
from suc.solve.matrix import Instance, Matrix

_PENALTIES = ("load_shed", "overgeneration", "shortfall", "inertia_shortfall")
_DUAL_TOLERANCE = 1e-7


class Unpenalised(LazyRows):
    """It takes and gives the whole matrix's columns, so each of its solutions is one of the whole relaxation's."""

    def __init__(self, matrix: Matrix) -> None:
        columns = matrix.column_of[np.concatenate([matrix.slots[name] for name in _PENALTIES])]
        self._out = columns[columns >= 0]
        self._kept = np.setdiff1d(np.arange(len(matrix.columns)), self._out)
        self._place = np.full(len(matrix.columns), -1)
        self._place[self._kept] = np.arange(len(self._kept))
        self._out_rows = matrix.rows[:, self._out].T.tocsr()
        super().__init__(matrix.rows[:, self._kept])

    def is_needless(self, solution: Solution) -> bool:
        """Whether a solution of the whole relaxation pays no penalty."""
        return not solution.columns[self._out].any()

    def relax(self, instance: Instance) -> Solution | None:
        """Return the whole relaxation's optimum, if the duals prove that no penalty could lower it."""
        if instance.entries is not None or instance.lower[self._out].any():
            return None
        kept = self._kept
        self.load(instance._replace(lower=instance.lower[kept], upper=instance.upper[kept], cost=instance.cost[kept]))
        if (solution := self.attempt()) is None:
            return None
        reduced = instance.cost[self._out] - self._out_rows @ self.row_duals()
        return solution if (reduced[instance.upper[self._out] > 0] >= -_DUAL_TOLERANCE).all() else None

    def bound(self, columns: Indices, lower: Array, upper: Array) -> None:
        super().bound(self._place[columns], lower, upper)

    def attempt(self) -> Solution | None:
        if (solution := super().attempt()) is None:
            return None
        columns = np.zeros(len(self._place))
        columns[self._kept] = solution.columns
        return solution._replace(columns=columns)

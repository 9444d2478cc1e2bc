"""An LP that sets aside the rules that bind at no node, and takes one back only when a solution breaks it."""

from typing import Any

import numpy as np
from scipy import sparse

from suc.arrays import Array, Indices, Mask
from suc.solve.highs import Lp, Solution
from suc.solve.matrix import Instance

_TOLERANCE = 1e-7


class LazyRows(Lp):
    """Its solutions keep every row, and its bounds hold, since fewer rows can only lower them.

    Rows with the same coefficients are one rule at many nodes, so they go and come back together.
    """

    def __init__(self, rows: sparse.csr_array, **options: Any) -> None:
        super().__init__(rows, **options)
        rules: dict[bytes, int] = {}
        keys = (np.sort(row).tobytes() for row in np.split(rows.data, rows.indptr[1:-1])[: rows.shape[0]])
        self._all, self._rule = rows, np.array([rules.setdefault(key, len(rules)) for key in keys], dtype=int)
        self.restart()

    def restart(self) -> None:
        super().restart()
        self._rows, self._sifted = self._all, False
        self._hold(np.arange(len(self._rule)))

    def load(self, instance: Instance) -> None:
        self._lower, self._upper = instance.row_lower, instance.row_upper
        self._sifted |= instance.entries is not None  # Those name their rows by position.
        super().load(instance._replace(row_lower=self._lower[self._held], row_upper=self._upper[self._held]))

    def attempt(self) -> Solution | None:
        while solution := super().attempt():
            if not self._sifted:
                self._sifted, needed = True, np.isin(self._rule, self._rule[self.tight_rows()])
                self.drop_rows(np.flatnonzero(~needed))
                self._hold(np.flatnonzero(needed))
            elif (broken := self._broken(solution.columns)).any():
                back = self._aside[np.isin(self._rule[self._aside], self._rule[self._aside[broken]])]
                self.add_rows(self._all[back], self._lower[back], self._upper[back])
                self._hold(np.concatenate([self._held, back]))
            else:
                break
        return solution

    def row_duals(self) -> Array:
        duals = np.zeros(len(self._rule))
        duals[self._held] = super().row_duals()
        return duals

    def basis(self) -> Any:
        return len(self._held), super().basis()

    def return_to(self, basis: Any) -> None:
        if basis[0] == len(self._held):
            super().return_to(basis[1])

    def _hold(self, held: Indices) -> None:
        self._held, self._aside = held, np.setdiff1d(np.arange(len(self._rule)), held)
        self._aside_rows = self._all[self._aside]

    def _broken(self, columns: Array) -> Mask:
        activity = self._aside_rows @ columns
        return np.maximum(self._lower[self._aside] - activity, activity - self._upper[self._aside]) > _TOLERANCE

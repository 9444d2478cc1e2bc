"""An interconnector trips, and what it carries is lost."""

from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.case.security import Contingency
from suc.frequency.contingencies.event import Event, Hours, PlannedLoss, Side


class InterconnectorTrip(Event):
    @staticmethod
    def sides(case: Case, fault: Contingency) -> list[Side]:
        return [Side(case.interconnectors[str(fault.interconnector)].region)]

    @property
    def link(self) -> str:
        return str(self.fault.interconnector)

    def size(self, case: Case, hours: Hours) -> Array:
        return np.asarray(hours["imports"])[:, list(case.interconnectors).index(self.link)]

    def planned(self, case: Case, model: Any, node: int) -> PlannedLoss:
        return PlannedLoss(model.imports[node, self.link])

    def largest_mw(self, case: Case) -> float:
        return self._limit(case, 1)

    def reverse_mw(self, case: Case) -> float:
        return self._limit(case, -1)

    def _limit(self, case: Case, sign: int) -> float:
        """The fit is given a column's peak. The plain model's big-M is not, and takes ten times all the plant."""
        limit = case.interconnectors[self.link].limit(sign)
        return 10 * case.capacity_mw if isinstance(limit, str) else limit

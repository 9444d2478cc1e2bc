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
        region = case.interconnectors[str(fault.interconnector)].region
        return [Side(region), Side(region, surplus=True, flow_sign=-1)] if fault.while_exporting else [Side(region)]

    @property
    def link(self) -> str:
        return str(self.fault.interconnector)

    def size(self, case: Case, hours: Hours) -> Array:
        return self.flow_sign * np.asarray(hours["imports"])[:, list(case.interconnectors).index(self.link)]

    def planned(self, case: Case, model: Any, node: int) -> PlannedLoss:
        return PlannedLoss(self.flow_sign * model.imports[node, self.link])

    def largest_mw(self, case: Case) -> float:
        return self._limit(case, self.flow_sign)

    def reverse_mw(self, case: Case) -> float:
        return self._limit(case, -self.flow_sign)

    def _limit(self, case: Case, sign: int) -> float:
        """The fit is given a column's peak. The plain model's big-M is not, and takes ten times all the plant."""
        limit = case.interconnectors[self.link].limit(sign)
        return 10 * case.capacity_mw if isinstance(limit, str) else limit

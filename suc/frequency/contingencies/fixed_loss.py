"""A loss of generation or of demand, of a given size, in a region."""

from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.case.security import Contingency
from suc.frequency.contingencies.event import Event, Hours, PlannedLoss, Side


class FixedLoss(Event):
    @staticmethod
    def sides(case: Case, fault: Contingency) -> list[Side]:
        return [Side(str(fault.region), surplus=fault.demand_loss_mw is not None)]

    def size(self, case: Case, hours: Hours) -> Array:
        return np.full(len(hours["inertia"]), self.largest_mw(case))

    def planned(self, case: Case, model: Any, node: int) -> PlannedLoss:
        return PlannedLoss(self.largest_mw(case), self.inertia_lost_mws(case))

    def largest_mw(self, case: Case) -> float:
        return self.fault.loss_mw or self.fault.demand_loss_mw or 0

    def size_range(self, case: Case, peak_demand_mw: float) -> tuple[float, float]:
        return self.largest_mw(case), self.largest_mw(case)

    def inertia_lost_mws(self, case: Case) -> float:
        return self.fault.inertia_lost_mws

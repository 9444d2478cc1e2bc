"""A loss of generation or of demand, of a given size, in a region."""

from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.case.security import Contingency
from suc.frequency.contingencies.event import Event, Hours, PlannedLoss, Side
from suc.series.profiles import Profiles


class FixedLoss(Event):
    @staticmethod
    def sides(case: Case, fault: Contingency) -> list[Side]:
        return [Side(str(fault.region), surplus=fault.demand_loss_mw is not None)]

    def size(self, case: Case, hours: Hours) -> Array:
        if self._is_hourly:
            return np.asarray(hours["loss_size"])[:, self._position(case)]
        return np.full(len(hours["inertia"]), self.largest_mw(case))

    def planned(self, case: Case, model: Any, node: int) -> PlannedLoss:
        power = model.loss_size[node, self.contingency] if self._is_hourly else self.largest_mw(case)
        return PlannedLoss(power, self.inertia_lost_mws(case))

    def largest_mw(self, case: Case) -> float:
        """Only the plain model's big-M asks this of a column, and takes ten times all the plant."""
        size = self.fault.size_mw
        return 10 * case.capacity_mw if isinstance(size, str) else size

    def size_range(self, case: Case, profiles: Profiles, peak_demand_mw: float) -> tuple[float, float]:
        if self._is_hourly:
            sizes = profiles.series["loss_size"][:, self._position(case)]
            return float(sizes.min()), float(sizes.max())
        return self.largest_mw(case), self.largest_mw(case)

    def inertia_lost_mws(self, case: Case) -> float:
        return self.fault.inertia_lost_mws

    @property
    def _is_hourly(self) -> bool:
        return isinstance(self.fault.size_mw, str)

    def _position(self, case: Case) -> int:
        return list(case.security.contingencies).index(self.contingency)

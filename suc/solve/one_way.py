"""Keep a store from charging and discharging at once in the hour that is committed."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from suc.arrays import Array
from suc.solve.matrix import Inputs, Matrix, Plan

_NOISE_MW = 1e-6


def solve_one_way(solve: Callable[[Inputs], Plan], matrix: Matrix, inputs: dict[str, Array]) -> Plan:
    """Solve, and then again while some store does both, with that store's binary switched on in `inputs`.

    Only a surplus makes it pay to burn energy, so most hours need one solve. Each solve relaxes the problem in which
    every store has its binary, so each bound holds for that problem.
    """
    plan = solve(inputs)
    while True:
        held = inputs.get("one_way", np.zeros(len(matrix.model.storage))) > 0
        charge, discharge = (plan.values[matrix.slots[name][: len(held)]] for name in ("charge", "discharge"))
        burning = (np.minimum(charge, discharge) > _NOISE_MW) & ~held
        if not burning.any():
            return plan
        inputs["one_way"] = (held | burning).astype(float)
        again = solve(inputs)
        plan = replace(again, bound=max(again.bound, plan.bound))

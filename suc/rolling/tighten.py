"""Turn a breach that the simulation finds into a larger loss for the root's rows to secure."""

import numpy as np

from suc.arrays import Array
from suc.frequency.events import limits_on
from suc.frequency.limits import Limits
from suc.frequency.simulate.faults import TOLERANCE, Faults, as_hours
from suc.rolling.record import Record

_LEAST_STEP = 0.002
_LARGEST_STEP = 0.1
"""As shares of the loss, in the first round. Each round doubles them."""


def tightened(faults: Faults, limits: Limits, record: Record, tightening: Array, round_: int) -> Array | None:
    """Return the next tightening, in MW by family of rows, or None if the hour keeps the limits that it was asked to.

    An event whose rows are well short is beyond the fleet, and tightening it would only add to the shortfall.
    """
    case, hours = faults.case, as_hours(record)
    raised = tightening.copy()
    for position, (loss,), outcome in faults.outcomes(hours, uniform=case.security.model == "uniform"):
        event = faults.events[position]
        own = [at for at, family in enumerate(limits.families) if family.event == position]
        if record["shortfall_by_family"][own].sum() > 0.01 * loss:
            continue
        for name, limit in limits_on(case, event).items():
            if (excess := outcome.worst(name)[0] - limit) <= TOLERANCE:
                continue
            step = loss * np.clip(excess / max(limit, TOLERANCE), _LEAST_STEP, _LARGEST_STEP) * 2**round_
            fitted = [at for at in own if limits.families[at].limit == name and limits.families[at].fitted]
            for at in fitted or own:
                spare = limits.families[at].secured(faults.points(event, hours))[0] - loss
                raised[at] = max(raised[at], max(spare, tightening[at]) + step)
    return raised if (raised > tightening).any() else None


def overshoot(faults: Faults, record: Record) -> float:
    """Return by how much an hour breaks the limits that it was asked to keep, summed. An endless fall counts 1000."""
    case = faults.case
    return sum(
        float(np.clip(outcome.worst(name)[0] - limit, TOLERANCE, 1000)) - TOLERANCE
        for position, _, outcome in faults.outcomes(as_hours(record), uniform=case.security.model == "uniform")
        for name, limit in limits_on(case, faults.events[position]).items()
    )

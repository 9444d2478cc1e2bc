"""The audit: every rule of a schedule, rechecked from a result alone. It shares no code with the model."""

import numpy as np

from suc.audit.accounts import check_costs, check_totals
from suc.audit.commitment import check_commitment, check_ramps
from suc.audit.dispatch import check_balance, check_output, check_storage
from suc.audit.frequency import check_least_inertia, check_limits, check_simulated, simulate
from suc.audit.records import check_hours, check_inputs, check_numbers
from suc.audit.response import check_response, check_storage_response
from suc.audit.schedule import Schedule
from suc.audit.verdict import Audit, Breach
from suc.results.dataset import Results, as_results
from suc.results.runs import planned_hours

__all__ = ["Audit", "Breach", "verify"]

_RULES = (
    check_hours,
    check_numbers,
    check_inputs,
    check_balance,
    check_output,
    check_commitment,
    check_ramps,
    check_response,
    check_storage,
    check_storage_response,
    check_totals,
    check_costs,
)


def verify(results: Results) -> Audit:
    """Recheck every rule of a schedule, and simulate every fault in every hour.

    Args:
        results: A result file, or its dataset, from the first hour of the run.
    """
    dataset = as_results(results)
    schedule = Schedule(dataset)
    model = schedule.case.security.model
    findings: list[Breach] = []
    with np.errstate(invalid="ignore", over="ignore"):  # A value that is not finite is a breach of its own.
        breaches = [breach for rule in _RULES for breach in rule(schedule)]
        simulated = simulate(schedule)
        breaches += check_simulated(schedule, simulated)
        (breaches if model == "regional" else findings).extend(check_limits(schedule, simulated))
        (findings if model == "none" else breaches).extend(check_least_inertia(schedule))
    return Audit(len(schedule.time), planned_hours(dataset), tuple(breaches), tuple(findings))

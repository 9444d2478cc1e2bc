"""The frequency limits that a case sets, beside the result variables that they bound."""

from typing import NamedTuple

from suc.case.schema import Case
from suc.results.dataset import variables_of


class Limit(NamedTuple):
    label: str
    units: str
    bound: float | None
    """`None` where the case sets no limit."""


def limits_of(case: Case) -> dict[str, Limit]:
    """Return, by result variable, each measure of a fault that this case's results hold."""
    security = case.security
    limits = {
        "nadir": Limit("Nadir", "Hz", security.nadir_limit_hz),
        "rocof": Limit("RoCoF", "Hz/s", security.rocof_limit_hz_per_s),
        "qss": Limit("Quasi-steady state", "Hz", security.qss_limit_hz),
        "overfrequency": Limit("Over-frequency", "Hz", security.overfrequency_limit_hz),
        "recovery": Limit("Recovery", "Hz", security.qss_limit_hz),
    }
    recorded = variables_of(case) if security.contingencies else {}
    return {name: limit for name, limit in limits.items() if name in recorded}

"""One file for each kind of resource, named as its section is."""

from importlib import import_module
from importlib.util import find_spec
from typing import Protocol, cast

from suc.audit.schedule import Breaches, Schedule
from suc.audit.share import Share
from suc.errors import RunError


class KindAudit(Protocol):
    """The functions that each file holds."""

    def check(self, schedule: Schedule) -> Breaches:
        """Yield the breaches of the kind's own rules."""

    def share(self, schedule: Schedule) -> Share:
        """Return its part of the balance, the totals and the costs."""


def audit_of(section: str) -> KindAudit:
    if find_spec(f"{__name__}.{section}") is None:
        raise RunError(f"the audit has no rules for {section}; write them in suc/audit/kinds/{section}.py")
    return cast(KindAudit, import_module(f"suc.audit.kinds.{section}"))

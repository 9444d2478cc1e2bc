"""What one hour hands to the next. It follows from the recorded decisions alone, so a run can be replayed."""

from collections.abc import Mapping
from typing import Any

from suc.case.schema import Case
from suc.resources.formulation import formulations

_NOISE = 1e-5


class State(dict[str, Any]):
    """What each kind of resource remembers, by section."""

    def meets(self, other: "State") -> bool:
        """Whether what was planned from `other` is also a valid sequel to this state."""
        return all(_close(own, other[section]) for section, own in self.items())


def initial_state(case: Case) -> State:
    return State({section: kind.initial_state() for section, kind in formulations(case).items()})


def advance(case: Case, state: State, record: Mapping[str, Any]) -> State:
    """Return the state after a recorded hour."""
    return State({section: kind.advance(state[section], record) for section, kind in formulations(case).items()})


def _close(one: Any, other: Any) -> bool:
    if one == other:
        return True
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_close, one, other))
    return isinstance(one, int | float) and isinstance(other, int | float) and abs(one - other) <= _NOISE

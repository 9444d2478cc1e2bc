"""How close the fitted limits come to the simulated boundary."""

from typing import Any

from suc.case.schema import Case
from suc.frequency.events import limits_on
from suc.frequency.limits import fit_limits, fresh_margins
from suc.frequency.simulate.faults import TOLERANCE
from suc.series.profiles import Profiles


def describe_limits(case: Case, profiles: Profiles, points: int) -> list[dict[str, Any]]:
    """Return an entry for each limit after each event. A margin is the limit less its simulated value."""
    limits, regions, entries = fit_limits(case, profiles), list(case.regions), []
    measured = list(zip(limits.families, fresh_margins(case, profiles, limits, points), strict=True))
    for position, event in enumerate(limits.events):
        side = f"{regions[event.region]}, {'surplus' if event.surplus else 'deficit'}" if event.fault.corridor else None
        for limit in limits_on(case, event):
            entry = {
                "contingency": event.contingency,
                "side": side,
                "limit": "overfrequency" if event.surplus and limit == "nadir" else limit,
                "region": None,
                "form": "cannot bind",
                "rows": 0,
                "points": 0,
                "units": "Hz/s" if limit == "rocof" else "Hz",
            }
            own = [pair for pair in measured if (pair[0].event, pair[0].limit) == (position, limit)]
            for family, margins in own:
                found = {
                    "form": "fitted" if family.fitted else "exact",
                    "rows": len(family.rows),
                    "points": len(margins),
                }
                if family.region is not None:
                    found["region"] = regions[event.regions[family.region]]
                if len(margins):
                    found["unsafe"] = int((margins < -TOLERANCE).sum())
                    found |= {"least": margins.min(), "mean": margins.mean(), "largest": margins.max()}
                entries.append(entry | found)
            entries += [] if own else [entry]
    return entries

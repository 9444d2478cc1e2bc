"""How close the fitted limits come to the simulated boundary."""

from typing import Any

from suc.case.schema import Case
from suc.frequency.events import flow_limits_on, limits_on
from suc.frequency.limits import fit_limits, fresh_margins
from suc.frequency.simulate.faults import TOLERANCE
from suc.series.profiles import Profiles


def describe_limits(case: Case, profiles: Profiles, points: int) -> list[dict[str, Any]]:
    """Return an entry for each limit after each event. A margin is the limit less its simulated value."""
    limits, regions, entries = fit_limits(case, profiles), list(case.regions), []
    measured = list(zip(limits.families, fresh_margins(case, profiles, limits, points), strict=True))
    for position, event in enumerate(limits.events):
        sided = sum(other.contingency == event.contingency for other in limits.events) > 1
        side = f"{regions[event.region]}, {'surplus' if event.surplus else 'deficit'}" if sided else None
        flows = ["peak_flow"] if flow_limits_on(case, event) and case.security.model == "regional" else []
        for limit in [*limits_on(case, event), *flows]:
            entry = {
                "contingency": event.contingency,
                "side": side,
                "limit": "overfrequency" if event.surplus and limit == "nadir" else limit,
                "region": None,
                "form": "cannot bind",
                "rows": 0,
                "points": 0,
                "units": {"rocof": "Hz/s", "peak_flow": "MW"}.get(limit, "Hz"),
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
                if family.corridor is not None:
                    name, corridor = list(case.corridors.items())[family.corridor]
                    found |= {"corridor": name, "to": corridor.to if family.flow_sign > 0 else corridor.source}
                if len(margins):
                    found["unsafe"] = int((margins < -TOLERANCE).sum())
                    found |= {"least": margins.min(), "mean": margins.mean(), "largest": margins.max()}
                entries.append(entry | found)
            entries += [] if own else [entry]
    return entries

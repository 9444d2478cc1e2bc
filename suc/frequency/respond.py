"""One fault, at an operating point that the user gives."""

import logging
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.errors import InputError, suggest
from suc.frequency.events import island_for
from suc.frequency.simulate.dynamics import inter_area_modes
from suc.frequency.simulate.faults import Faults, as_hours


def amounts(flag: str, pairs: Iterable[str], names: Sequence[str], missing: float | None = None) -> Array:
    """Read NAME=NUMBER pairs, in the order of `names`. Each name is required unless `missing` stands in for it."""
    given: dict[str, float] = {}
    for pair in pairs:
        name, equals, text = pair.rpartition("=")
        if not equals or name not in names:
            raise InputError(f"{flag} {pair}: should be NAME=NUMBER, with a known name{suggest(name or text, names)}")
        if name in given:
            raise InputError(f"{flag} {pair}: {name} is given twice")
        try:
            given[name] = float(text)
        except ValueError:
            given[name] = math.nan
        if not 0 <= given[name] <= 1e9:
            raise InputError(f"{flag} {pair}: {text} should be a number from 0 to 1e9")
    if absent := [name for name in names if name not in given]:
        if missing is None:
            raise InputError(f"{flag} is missing for {', '.join(absent)}; add {flag} {absent[0]}=NUMBER")
        logging.getLogger("suc").warning("%s is not given for %s, so it is %g", flag, ", ".join(absent), missing)
    return np.array([given.get(name, missing) for name in names], dtype=float)


def respond_to(
    case: Case, name: str, inertia: Array, response: Array, demand: Array, loss: float | None
) -> dict[str, Any]:
    """Simulate a contingency, given the inertia before it and the response (by service and region) that survives it."""
    contingencies, regions = case.security.contingencies, list(case.regions)
    if name not in contingencies:
        raise InputError(f"--contingency {name}: {case.name} has no such contingency{suggest(name, contingencies)}")
    fault = contingencies[name]
    if (loss is None) != (fault.region is not None):
        need = "the schedule decides its size, so give --loss MW" if loss is None else "its size is fixed; drop --loss"
        raise InputError(f"--contingency {name}: {need}")
    if loss is not None and not (abs(loss) <= 1e9 and (loss >= 0 or fault.corridor)):
        raise InputError(f"--loss {loss:g}: should be at most 1e9 MW, and negative only for a corridor's flow")
    units = np.ones(len(case.clusters))
    hour = {
        "inertia": inertia,
        "demand": demand,
        "response": response,
        "response_down": response,
        "units_online": units,
        "generation": units * (loss or 0),
        "provider_response": np.zeros((len(response), len(case.providers))),
        "imports": np.full(len(case.interconnectors), loss or 0),
        "flow": np.full(len(case.corridors), loss or 0),
        "credible": np.ones(len(contingencies)),
    }
    hours = as_hours(hour)
    faults, position = Faults(case), list(contingencies).index(name)
    event = next(event for event in faults.events if event.contingency == name)
    lost = case.clusters[fault.cluster].inertia_mws if fault.cluster else fault.inertia_lost_mws
    if inertia[event.region] < lost:
        raise InputError(
            f"--inertia {regions[event.region]}={inertia[event.region]:g}: {name} takes {lost:g} MW·s with it, "
            "which is more; give the inertia before the fault"
        )
    found = faults.results(hours)
    keys = {"nadir": "nadir_hz", "rocof": "rocof_hz_per_s", "overfrequency": "overfrequency_hz"}
    answer: dict[str, Any] = {
        key: dict(zip(regions, found[variable][0, position].tolist(), strict=True))
        for variable, key in keys.items()
        if variable != "overfrequency" or fault.corridor
    }
    answer["qss_hz"] = float(found["qss"][0, position])
    if not fault.corridor:
        modes, members = inter_area_modes(island_for(case, event), faults.points(event, hours)), event.regions
        answer["modes"] = [
            {
                "frequency_hz": hz,
                "attenuation_per_s": decay,
                "amplitude_hz": {regions[r]: a for r, a in zip(members, size, strict=True)},
            }
            for hz, decay, size in zip(*(part.tolist() for part in modes), strict=True)
        ]
    return answer

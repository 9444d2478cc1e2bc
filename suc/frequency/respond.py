"""One fault, at an operating point that the user gives."""

import logging
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.load import load_case
from suc.case.overrides import Overrides
from suc.case.schema import Case
from suc.errors import InputError, suggest
from suc.frequency.events import island_for
from suc.frequency.simulate.dynamics import inter_area_modes
from suc.frequency.simulate.faults import Faults, as_hours


def respond(
    case: Case | str | Path,
    contingency: str,
    *,
    inertia: Mapping[str, float],
    demand: Mapping[str, float],
    pfr: Mapping[str, float] | None = None,
    response: Mapping[str, float] | None = None,
    loss: float | None = None,
    overrides: Overrides | None = None,
) -> dict[str, Any]:
    """Simulate one fault at an operating point, and return what `suc respond --json` prints.

    `nadir_hz` and `rocof_hz_per_s` are by region, and `qss_hz` is one number. A fall that nothing stops is infinite.

    Args:
        case: A case file, the name of a bundled case, or a case that is already loaded.
        contingency: The name of one of the case's contingencies.
        inertia: MW·s before the fault, for every region.
        demand: MW, for every region. It damps the fall.
        pfr: MW of primary response that survive the fault, by region. What is left out is 0, with a warning.
        response: The same for the case's other services, by `"SERVICE.REGION"`.
        loss: MW: the size of a loss that a schedule decides, or the flow on a corridor that trips.
        overrides: Settings by dotted key, such as `{"security.rocof_window_s": 0.5}`.
    """
    case = load_case(case, overrides)
    regions = list(case.regions)
    others = [f"{service}.{region}" for service in case.security.services for region in regions]
    held = np.concatenate([_amounts("--pfr", pfr, regions, 0), _amounts("--response", response, others, 0)])
    stored, load = _amounts("--inertia", inertia, regions), _amounts("--demand", demand, regions)
    return respond_to(case, contingency, stored, held.reshape(-1, len(regions)), load, loss)


def _amounts(
    flag: str, values: Mapping[str, float] | None, names: Sequence[str], missing: float | None = None
) -> Array:
    """Return values in the order of `names`. Each name is required unless `missing` stands in for it."""
    if values is not None and not hasattr(values, "items"):
        raise InputError(f"{flag} is {values!r}, but should give a number for each name")
    given: dict[str, float] = {}
    for name, value in () if values is None else values.items():
        if name not in names:
            raise InputError(f"{flag} {name}={value}: should be NAME=NUMBER, with a known name{suggest(name, names)}")
        try:
            given[name] = float(value)
        except (TypeError, ValueError):
            given[name] = math.nan
        if not 0 <= given[name] <= 1e9:
            raise InputError(f"{flag} {name}={value}: {value} should be a number from 0 to 1e9")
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

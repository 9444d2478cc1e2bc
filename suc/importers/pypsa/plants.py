"""A PyPSA network's generators: as clusters, as renewables and, where they consume, as exports."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from suc.files.sheet import key
from suc.importers.carriers import Dynamics
from suc.importers.folder import Section
from suc.importers.pypsa.attributes import COMMITMENT
from suc.importers.pypsa.conversion import UNLIMITED, Conversion
from suc.importers.pypsa.file import Component

_WEATHER = re.compile(r"wind|solar|(^|_)(pv|ror|wave|tidal)(_|$)|run_of_river")
_RAMPS = ("ramp_limit_up", "ramp_limit_down")
_MOST_SLICES = 1000


@dataclass(frozen=True)
class Plant:
    """A generator as its bus sees it, with its `sign` applied. The arrays are by hour."""

    unit: Component
    nominal_mw: float
    low_mw: np.ndarray
    high_mw: np.ndarray
    cost: np.ndarray


@dataclass(frozen=True)
class Units:
    """The identical units that stand for one generator."""

    plant: Plant
    count: int
    available: np.ndarray
    settings: dict[str, Any]


def generators(work: Conversion, intake_mw: float) -> dict[str, Section]:
    """Return the case's sections. `intake_mw` is the most that loads and stores can take in an hour."""
    emissions = {carrier.name: carrier.finite("co2_emissions") for carrier in work.file.components["carriers"]}
    plants = [_plant(unit, p_nom) for unit, p_nom in work.sized("generators")]
    exports = {plant.unit.name: _export(work, plant) for plant in plants if plant.low_mw.min() < 0}
    intake_mw += sum(export["export_mw"] for export in exports.values())
    alike: dict[tuple[Any, ...], list[Units]] = defaultdict(list)
    following: dict[tuple[str, str], list[Plant]] = defaultdict(list)
    for plant in plants:
        unit = plant.unit
        plant = replace(plant, low_mw=plant.low_mw.clip(0), high_mw=plant.high_mw.clip(0))
        if plant.high_mw.max() >= UNLIMITED:
            plant = _bounded(work, plant, intake_mw)
        if not plant.high_mw.any():
            if unit.name not in exports:
                work.drop(unit, "that are never available")
        elif _follows_weather(work, plant):
            following[unit["bus"], unit["carrier"]].append(plant)
        else:
            units = _units(work, plant, emissions.get(unit["carrier"], 0))
            alike[(*units.settings.items(), plant.cost.tobytes())].append(units)
    return {
        "clusters": {group[0].plant.unit.name: _cluster(work, group) for group in alike.values()},
        "renewables": {group[0].unit.name: _renewable(work, group) for group in following.values()},
        "interconnectors": exports,
    }


def _plant(unit: Component, p_nom: float) -> Plant:
    sign, cost = unit.finite("sign"), unit.hourly("marginal_cost")
    if not sign:
        raise unit.refusal("sign is 0, so it has no effect on its bus; remove it")
    if "marginal_cost" in unit.curves:
        unit.approximate("piecewise marginal_cost", "the mean of its points holds at any output")
        cost = np.full(len(cost), unit.curves["marginal_cost"].mean())
    if p_nom < UNLIMITED and (quadratic := unit.hourly("marginal_cost_quadratic")).any():
        unit.approximate("marginal_cost_quadratic", "the cost per MWh at p_nom holds at any output")
        cost = cost + quadratic * p_nom
    if not unit["committable"]:
        unit.unread -= set(COMMITMENT)
    shares = np.array([unit.hourly("p_min_pu"), unit.hourly("p_max_pu")])
    if not unit["committable"] and (crossed := shares[0] > shares[1] + 1e-6).any():
        raise unit.refusal(f"p_min_pu is above p_max_pu at {unit.file.clock.hours[crossed.argmax()]}")
    limits = np.multiply(shares, sign * p_nom, out=np.zeros_like(shares), where=shares != 0)
    low, high = limits if sign > 0 else limits[::-1]
    if np.abs(low).max() >= UNLIMITED or (high.max() >= UNLIMITED and unit["committable"]):
        raise unit.refusal(
            f"p_nom is {p_nom:g}, but one that is committable, must run or consumes needs it below {UNLIMITED:g}"
        )
    return Plant(unit, abs(sign) * p_nom, low, high, cost / sign)


def _bounded(work: Conversion, plant: Plant, intake_mw: float) -> Plant:
    work.assumed["Unlimited, so rated at all that the system can take, with no inertia or response"].append(
        plant.unit.name
    )
    return replace(plant, nominal_mw=math.inf, high_mw=plant.high_mw.clip(max=max(intake_mw, 1)))


def _export(work: Conversion, plant: Plant) -> dict[str, Any]:
    """What a generator consumes earns its marginal cost, as an export does its price."""
    unit, most = plant.unit, -plant.low_mw.clip(max=0)
    if np.ptp(most) or plant.high_mw.min() < 0 or unit["committable"] or np.isfinite([unit[r] for r in _RAMPS]).any():
        unit.approximate("p_min_pu" if unit["sign"] > 0 else "sign", "it may consume freely, up to its mean limit")
    work.assumed["What they consume is an export, at their marginal cost"].append(unit.name)
    price = work.column(f"{unit.name}_price", plant.cost) if np.ptp(plant.cost) else plant.cost[0]
    return {"region": unit["bus"], "export_mw": most.mean(), "price": price}


def _follows_weather(work: Conversion, plant: Plant) -> bool:
    """A varying limit makes a renewable only of wind, sun and the like, or of what is free and has no inertia."""
    carrier = key(plant.unit["carrier"])
    if plant.unit["committable"] or not np.ptp(plant.high_mw):
        return False
    spins = work.dynamics.get(carrier, Dynamics()).inertia_s
    return bool(_WEATHER.search(carrier)) or not (plant.cost.any() or plant.low_mw.any() or spins)


def _renewable(work: Conversion, group: list[Plant]) -> dict[str, Any]:
    first = group[0].unit
    for plant in group:
        if plant.cost.any():
            plant.unit.approximate("marginal_cost", "a renewable runs for free")
        if plant.low_mw.any():
            plant.unit.approximate("p_min_pu", "a renewable can be curtailed to zero")
    capacity = sum(max(plant.high_mw.max(), np.nan_to_num(plant.nominal_mw, posinf=0)) for plant in group)
    profile = np.sum([plant.high_mw for plant in group], axis=0) / capacity
    work.assumed[f"Merged into {first.name}"] += [plant.unit.name for plant in group[1:]]
    return {
        "region": first["bus"],
        "technology": first["carrier"] or None,
        "capacity_mw": capacity,
        "profile": work.column(f"{first.name}_cf", profile.clip(max=1)),
    }


def _units(work: Conversion, plant: Plant, co2_t_per_mwh: float) -> Units:
    unit = plant.unit
    units = _committed(work, plant) if unit["committable"] else _always_on(plant)
    rated = units.settings["rated_mw"]
    dynamics = work.dynamics_of(unit["carrier"]) if plant.nominal_mw < math.inf else Dynamics()
    if dynamics.inertia_s and not unit["committable"]:
        work.assumed["Always online, with all their inertia, as they are not committable"].append(unit.name)
    if co2_t_per_mwh < 0:
        work.left_out["co2_emissions below zero, of the carriers of"].append(unit.name)
    settings = {
        "region": unit["bus"],
        "technology": unit["carrier"],
        **units.settings,
        "ramp_mw_per_h": _ramp(work, units),
        "inertia_s": dynamics.inertia_s,
        "pfr_max_mw": dynamics.pfr_pct / 100 * rated,
        "co2_g_per_kwh": max(1000 * co2_t_per_mwh / (unit["efficiency"] * unit["sign"] or 1), 0),
    }
    return replace(units, settings=settings)


def _always_on(plant: Plant) -> Units:
    """A limit that varies is held by cutting the generator into slices, of which a number are available."""
    share = plant.high_mw / plant.high_mw.max()
    levels = np.unique(share)
    for count in range(1, _MOST_SLICES + 1):
        if np.abs(levels - np.round(levels * count) / count).max() < 1e-7:
            break
    else:
        plant.unit.approximate("p_max_pu", f"it is rounded to 1/{count} of its peak")
    floors = (plant.low_mw[share > 0] / plant.high_mw[share > 0]).clip(max=1)
    if np.ptp(floors) > 1e-6:
        plant.unit.approximate("p_min_pu", "its least share of p_max_pu holds in every hour")
    rated = plant.high_mw.max() / count
    settings = {"rated_mw": rated, "min_stable_mw": floors.min() * rated, "must_run": True}
    return Units(plant, count, np.round(share * count), settings)


def _committed(work: Conversion, plant: Plant) -> Units:
    unit, step_h, count = plant.unit, work.file.clock.step_h, _modules(plant)
    usable = (plant.high_mw > 0) & (plant.high_mw >= plant.low_mw)
    high, low = (limit[usable] if usable.any() else plant.high_mw for limit in (plant.high_mw, plant.low_mw))
    if np.ptp(high):
        unit.approximate("p_max_pu", "its mean holds in every hour in which the unit can run")
    if np.ptp(low):
        unit.approximate("p_min_pu", "its least value holds in every hour")
    start, stop, standing = (unit.finite(name) for name in ("start_up_cost", "shut_down_cost", "stand_by_cost"))
    up, down, was_on = unit.finite("min_up_time"), unit.finite("min_down_time"), _time_on_before(unit)
    hourly = "units may switch in any hour"
    caveats = [
        ("shut_down_cost", stop, "it is paid with each start"),
        ("start_up_cost", start < 0, "it is 0 at least"),
        ("stand_by_cost", standing < 0, "it is 0 at least"),
        ("up_time_before", 0 < was_on < up, "the unit may stop at once, though its min_up_time is still running"),
        ("down_time_before", 0 < unit["down_time_before"] < down, "the unit may start at once, despite min_down_time"),
        ("min_up_time", up > 1 and step_h != 1, hourly),
        ("min_down_time", down > 1 and step_h != 1, hourly),
        ("min_down_time", down and count > 1, "it holds for each module, where PyPSA lets only one run"),
        ("min_up_time", up > 1 and not usable.all(), "an hour in which the unit cannot run cuts it short"),
        ("p_max_pu", (start or down > 1) and not usable.all(), "the unit stops in an hour in which it cannot run"),
    ]
    for attribute, applies, stand_in in caveats:
        if applies:
            unit.approximate(attribute, stand_in)
    rated = (high.mean() if np.ptp(high) else high[0]) / count
    settings = {
        "rated_mw": rated,
        "min_stable_mw": min(low.min() / count, rated),
        "no_load_cost": max(standing, 0),
        "start_cost": max(start + stop, 0),
        "min_up_h": math.ceil(up * step_h),
        "min_down_h": math.ceil(down * step_h),
    }
    return Units(plant, count, usable * count, settings)


def _time_on_before(unit: Component) -> float:
    """Any down_time_before means that the unit is off, whatever up_time_before says."""
    up, down = unit["up_time_before"], unit["down_time_before"]
    return 0.0 if down > 0 else up


def _modules(plant: Plant) -> int:
    """PyPSA commits a modular generator one module at a time."""
    if (size := plant.unit.finite("p_nom_mod") * abs(plant.unit["sign"])) <= 0:
        return 1
    count = round(plant.nominal_mw / size)
    if not math.isclose(count * size, plant.nominal_mw, rel_tol=1e-5):
        raise plant.unit.refusal(f"its {plant.nominal_mw:g} MW are not a whole number of p_nom_mod ({size:g})")
    return count


def _ramp(work: Conversion, units: Units) -> float | None:
    plant, unit, step_h = units.plant, units.plant.unit, work.file.clock.step_h
    up, down = (unit[name] for name in _RAMPS)
    if not np.fmin(up, down) * plant.nominal_mw < plant.high_mw.max():
        return None
    stand_in = ""
    if unit["committable"]:
        stand_in = "the tighter limit holds both ways, and on starting and stopping"
    elif up != down or step_h != 1 or np.ptp(units.available):
        stand_in = "the tighter limit holds both ways, by the hour, for the capacity that is available"
    for name in _RAMPS:
        if stand_in and not np.isnan(unit[name]):
            unit.approximate(name, stand_in)
    return float(np.fmin(up, down) * plant.nominal_mw / units.count / step_h)


def _cluster(work: Conversion, group: list[Units]) -> dict[str, Any]:
    """Units that are alike in every setting become one cluster."""
    first, settings, cost = group[0].plant.unit, group[0].settings, group[0].plant.cost
    cluster = {"region": first["bus"], "units": sum(units.count for units in group)}
    cluster |= {name: value for name, value in settings.items() if value}
    cluster["ramp_mw_per_h"] = settings["ramp_mw_per_h"]
    if np.ptp(cost):
        cluster["fuel_cost"] = work.column(f"{first.name}_cost", cost)
    else:
        cluster["marginal_cost"] = cost[0]
    available = np.sum([units.available for units in group], axis=0)
    if available.min() < cluster["units"]:
        cluster["available_units"] = work.column(f"{first.name}_units", available)
    if first["committable"]:
        cluster["initial_online"] = sum(_time_on_before(units.plant.unit) > 0 for units in group)
    work.assumed[f"Merged into {first.name}"] += [units.plant.unit.name for units in group[1:]]
    return cluster

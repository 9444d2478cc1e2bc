"""A PyPSA network's generators and storage units, as clusters, renewables and stores."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from suc.files.sheet import key
from suc.series.systems.carriers import Dynamics
from suc.series.systems.folder import ImportedSystem, Section
from suc.series.systems.pypsa_file import NetworkFile
from suc.series.systems.ties import unused

_PLANT = {"bus": "", "carrier": "", "marginal_cost": 0.0, "p_max_pu": 1.0, "sign": 1.0}
_GENERATOR = {
    **_PLANT,
    **{"p_min_pu": 0.0, "efficiency": 1.0, "committable": False, "up_time_before": 1.0, "down_time_before": 0.0},
    **dict.fromkeys(("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"), 0.0),
    **dict.fromkeys(("ramp_limit_up", "ramp_limit_down"), math.nan),
}
_STORE = {
    **_PLANT,
    **{"p_min_pu": -1.0, "state_of_charge_initial": 0.0, "cyclic_state_of_charge": False},
    **dict.fromkeys(("max_hours", "efficiency_store", "efficiency_dispatch"), 1.0),
}


@dataclass
class Conversion:
    """The work in hand, and the components to which each caveat applies."""

    file: NetworkFile
    buses: pd.DataFrame
    dynamics: dict[str, Dynamics]
    system: ImportedSystem = field(default_factory=ImportedSystem)
    assumed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def components(self, kind: str, defaults: dict[str, Any], rating: str = "") -> list[Any]:
        """Return the active components that are on electrical buses, with their optimised rating if they have one."""
        sizes = {rating: 0.0, f"{rating}_opt": 0.0, f"{rating}_extendable": False} if rating else {}
        table = self.file.table(kind, {**defaults, **sizes, "active": True})
        usable = table["active"] & table.filter(regex=r"^bus[01]?$").isin(list(self.buses.index)).all(axis=1)
        if "sign" in defaults:
            usable &= table["sign"] == defaults["sign"]
        if rating:
            free = table[f"{rating}_extendable"] & usable
            solved = (table[f"{rating}_opt"] > 0).any()
            table[rating] = table[rating].mask(free & solved, table[f"{rating}_opt"])
            self.assumed[f"Extendable, but fixed at {rating}{'_opt' * bool(solved)}"] += list(table.index[free])
            usable &= table[rating] > 0
        cause = "inactive, of no capacity, of another sign or not on an electrical bus"
        self.left_out[f"{kind.replace('_', ' ').capitalize()} that are {cause}"] += list(table.index[~usable])
        return list(table[usable].itertuples())

    def column(self, name: str, values: pd.Series) -> str:
        """Add a column to the series, and return its name."""
        name = unused(key(name), self.system.series.columns)
        self.system.series = pd.concat([self.system.series, values.rename(name)], axis=1)
        return name

    def dynamics_of(self, carrier: str) -> Dynamics:
        found = self.dynamics.get(key(carrier), Dynamics())
        note = f"Inertia of {found.inertia_s:g} s and response of {found.pfr_pct:g}% of the rating"
        names = self.assumed[
            note if key(carrier) in self.dynamics else "No inertia or response, as --carriers gives none"
        ]
        if (name := carrier or "no carrier") not in names:
            names.append(name)
        return found


def generators(work: Conversion) -> tuple[Section, Section]:
    """Return the clusters and the renewables. Units that are alike in every setting become one cluster."""
    emissions = work.file.table("carriers", {"co2_emissions": 0.0})["co2_emissions"]
    alike: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
    following: dict[tuple[str, str], list[tuple[Any, pd.Series]]] = defaultdict(list)
    for unit in work.components("generators", _GENERATOR, "p_nom"):
        most = work.file.series("generators", "p_max_pu", unit.Index, unit.p_max_pu).clip(lower=0)
        cost = work.file.series("generators", "marginal_cost", unit.Index, unit.marginal_cost)
        if not most.any():
            work.left_out["Generators that are never available"].append(unit.Index)
        elif most.nunique() > 1 and not (unit.committable and most[most > 0].nunique() == 1):
            following[unit.bus, unit.carrier].append((unit, most))
            if cost.any() or unit.p_min_pu or unit.committable:
                work.assumed["Free to run and to curtail, with no inertia, as p_max_pu varies"].append(unit.Index)
        else:
            co2 = 1000 * emissions.get(unit.carrier, 0) / (unit.efficiency or 1)
            settings = _unit(work, unit, most.max()) | {"co2_g_per_kwh": max(co2, 0)}
            alike[(*settings.items(), cost.to_numpy().tobytes())].append((unit, settings, most > 0, cost))
    clusters = {members[0][0].Index: _cluster(work, members) for members in alike.values()}
    renewables = {}
    for group in following.values():
        name, capacity = group[0][0].Index, sum(unit.p_nom * max(most.max(), 1) for unit, most in group)
        profile = (pd.concat([unit.p_nom * most for unit, most in group], axis=1).sum(axis=1) / capacity).clip(upper=1)
        renewables[name] = {"region": group[0][0].bus, "capacity_mw": capacity}
        renewables[name]["profile"] = work.column(f"{name}_cf", profile)
        work.assumed[f"Merged into {name}"] += [unit.Index for unit, _ in group[1:]]
    return clusters, renewables


def _unit(work: Conversion, unit: Any, most_pu: float) -> dict[str, Any]:
    rated, step_h, dynamics = unit.p_nom * most_pu, work.file.step_h, work.dynamics_of(unit.carrier)
    ramp = np.fmin(unit.ramp_limit_up, unit.ramp_limit_down) * unit.p_nom / step_h
    settings = {
        "region": unit.bus,
        "rated_mw": rated,
        "min_stable_mw": max(unit.p_min_pu, 0) * unit.p_nom,
        "ramp_mw_per_h": ramp if ramp < rated else None,
        "inertia_s": dynamics.inertia_s,
        "pfr_max_mw": dynamics.pfr_pct / 100 * rated,
    }
    caveats = {
        "Never consuming, though p_min_pu is negative": unit.p_min_pu < 0,
        "The tighter ramp limit holds both ways, and on starting and stopping": ramp < rated
        and (unit.committable or unit.ramp_limit_up != unit.ramp_limit_down),
        "Always online, with all their inertia, as they are not committable": dynamics.inertia_s
        and not unit.committable,
        "The shut-down cost is paid with each start": unit.committable and unit.shut_down_cost,
        "Free to stop or start in the first hour, though a minimum time is still running": unit.committable
        and (0 < unit.up_time_before < unit.min_up_time or 0 < unit.down_time_before < unit.min_down_time),
    }
    for caveat in filter(caveats.get, caveats):
        work.assumed[caveat].append(unit.Index)
    if not unit.committable:
        return settings | {"must_run": True}
    return settings | {
        "no_load_cost": unit.stand_by_cost,
        "start_cost": unit.start_up_cost + unit.shut_down_cost,
        "min_up_h": math.ceil(unit.min_up_time * step_h),
        "min_down_h": math.ceil(unit.min_down_time * step_h),
    }


def _cluster(work: Conversion, members: list[Any]) -> dict[str, Any]:
    first, settings, _, cost = members[0]
    cluster = {"region": first.bus, "units": len(members)} | {name: value for name, value in settings.items() if value}
    cluster["ramp_mw_per_h"] = settings["ramp_mw_per_h"]
    if cost.nunique() > 1:
        cluster["fuel_cost"] = work.column(f"{first.Index}_cost", cost)
    else:
        cluster["marginal_cost"] = cost.iloc[0]
    available = pd.concat([member[2] for member in members], axis=1).sum(axis=1)
    if available.min() < len(members):
        cluster["available_units"] = work.column(f"{first.Index}_units", available)
    if first.committable:
        cluster["initial_online"] = sum(member[0].up_time_before > 0 for member in members)
    work.assumed[f"Merged into {first.Index}"] += [member[0].Index for member in members[1:]]
    return cluster


def storage_units(work: Conversion, taken: list[str]) -> Section:
    """Return the stores, under names that are not among `taken`."""
    stores: Section = {}
    for unit in work.components("storage_units", _STORE, "p_nom"):
        if unit.p_min_pu >= 0 or not unit.efficiency_store or not unit.max_hours:
            work.left_out["Storage units that cannot charge"].append(unit.Index)
            continue
        energy, power = unit.p_nom * unit.max_hours, unit.p_nom * min(unit.p_max_pu, -unit.p_min_pu)
        response = work.dynamics_of(unit.carrier).pfr_pct / 100 * power
        stores[unused(unit.Index, [*taken, *stores])] = {
            "region": unit.bus,
            "power_mw": power,
            "energy_mwh": energy,
            "charge_efficiency": unit.efficiency_store,
            "discharge_efficiency": unit.efficiency_dispatch,
            "initial_fill": 0.5 if unit.cyclic_state_of_charge else unit.state_of_charge_initial / energy,
            "marginal_cost": unit.marginal_cost,
            "response": {"pfr": {"max_mw": response}} if response else None,
        }
        note = "Without inertia, and aiming to end each look-ahead as full as they began (half, if cyclic)"
        work.assumed[note].append(unit.Index)
        if unit.p_max_pu != -unit.p_min_pu:
            work.assumed["The lesser of the charging and discharging limits holds for both"].append(unit.Index)
    return stores

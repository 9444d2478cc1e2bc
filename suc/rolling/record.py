"""Read the root's decisions off a plan, as the variables of a result."""

from typing import Any

import numpy as np

from suc.arrays import Array
from suc.case.schema import Case
from suc.rolling.state import State
from suc.solve.matrix import Inputs, Matrix, Plan

Record = dict[str, Any]

_NOISE = 1e-7


class Recorder:
    def __init__(self, case: Case, matrix: Matrix) -> None:
        self._case, self._slots, model = case, matrix.slots, matrix.model
        self._nodes, regions, providers = len(model.nodes), list(case.regions), list(case.providers)
        self._clusters = list(case.clusters.values())

        def home(parts: dict[str, Any]) -> Array:
            return np.eye(len(regions))[[regions.index(part.region) for part in parts.values()]]

        self._home = {name: home(getattr(case, name)) for name in ("clusters", "renewables", "storage", "providers")}
        names = ("min_stable_mw", "inertia_mws", "co2_g_per_kwh", "start_cost", "no_load_cost", "marginal_cost")
        self._unit = {name: np.array([getattr(cluster, name) for cluster in self._clusters]) for name in names}
        self._inertia_cost = np.array([region.inertia_cost for region in case.regions.values()])
        self._storage_cost = np.array([store.marginal_cost for store in case.storage.values()])
        self._response_cost = np.zeros((len(case.service_names), len(providers)))
        for (service, name), offer in case.offers.items():
            self._response_cost[case.service_names.index(service), providers.index(name)] = offer.cost
        self._response_cost[0] += self._home["providers"] @ [region.pfr_cost for region in case.regions.values()]
        places = [(way == "down", case.service_names.index(s), providers.index(name)) for way, s, name in model.offers]
        self._offers = tuple(np.array(places, dtype=int).reshape(-1, 3).T)
        starts = dict(zip(model.choices, matrix.slots["start"], strict=True))
        self._orders = [starts.get(model.orders.get(name)) for name in case.clusters]

    def record(self, plan: Plan, inputs: Inputs, state: State, fuel_cost: Array) -> Record:
        """Return all that the plan decides, and what follows from it without simulation."""
        case, unit, home = self._case, self._unit, self._home

        def root(name: str) -> Array:
            slots = self._slots[name]
            values = plan.values[slots[: len(slots) // self._nodes]]
            return np.where(np.abs(values) < _NOISE, 0, values)

        online = root("online")
        started, ordered = self._starts(plan, online, state)
        generation = unit["min_stable_mw"] * online + root("above_minimum")
        emissions = generation * unit["co2_g_per_kwh"] / 1000
        held = np.zeros((2, *self._response_cost.shape))
        held[self._offers] = root("response")
        response = held @ home["providers"]
        record = {
            "units_online": online,
            "units_started": started,
            "units_ordered": ordered,
            "units_available": inputs["available_units"][0],
            "generation": generation,
            "cluster_pfr": held[0, 0, : len(online)],
            "fuel_cost": fuel_cost,
            "demand": inputs["demand"][0],
            "emissions": emissions @ home["clusters"],
            "flow": root("flow").reshape(-1, 2) @ (1, -1),
            "plant_available": inputs["renewable"][0],
            "plant_curtailment": root("curtailment"),
            "load_shed": root("load_shed"),
            "overgeneration": root("overgeneration"),
            "storage_charge": root("charge"),
            "storage_discharge": root("discharge"),
            "storage_energy": root("energy"),
            "storage_inertia": root("storage_inertia"),
            "imports": root("imports"),
            "import_price": inputs["import_price"][0],
            "pfr": response[0, 0],
            "response": response[0],
            "response_down": response[1],
            "provider_response": held[0],
            "provider_response_down": held[1],
            "shortfall_by_family": root("shortfall"),
            "credible": inputs["credible"][0] > 0,
            "objective": plan.objective,
            "mip_gap": plan.gap,
        }
        record["security_shortfall"] = record["shortfall_by_family"].sum() + root("inertia_shortfall").sum()
        record["renewable_available"] = record["plant_available"] @ home["renewables"]
        record["curtailment"] = record["plant_curtailment"] @ home["renewables"]
        record["inertia"] = (online * unit["inertia_mws"]) @ home["clusters"] + record["storage_inertia"] @ home[
            "storage"
        ]
        record["cost"] = (
            unit["start_cost"] @ started
            + unit["no_load_cost"] @ online
            + (unit["marginal_cost"] + fuel_cost) @ generation
            + case.carbon_price * emissions.sum()
            + self._storage_cost @ record["storage_discharge"]
            + record["import_price"] @ record["imports"]
        )
        record["service_cost"] = self._inertia_cost @ record["inertia"] + (self._response_cost * held).sum()
        record["penalty_cost"] = (
            case.penalties.load_shed * record["load_shed"].sum()
            + case.penalties.overgeneration * record["overgeneration"].sum()
            + case.penalties.shortfall_price * record["security_shortfall"]
        )
        return record

    def _starts(self, plan: Plan, online: Array, state: State) -> tuple[Array, Array]:
        started, ordered = np.zeros((2, len(online)))
        for at, (cluster, past, order) in enumerate(zip(self._clusters, state.clusters, self._orders, strict=True)):
            if cluster.must_run:
                continue
            if cluster.start_time_h:
                started[at], ordered[at] = past.arriving[0], 0 if order is None else plan.values[order]
            elif past.online is not None:
                chosen = max(0, online[at] - past.online) if order is None else plan.values[order]
                started[at] = ordered[at] = chosen
        return started, ordered

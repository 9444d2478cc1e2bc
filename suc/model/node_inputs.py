"""The inputs and prices that the series gives each node. Plans, cuts and `suc check` all take them from here."""

from suc.arrays import Array, Indices
from suc.case.schema import Case
from suc.model.tripped_unit import surely_reached
from suc.series.profiles import Profiles


def node_inputs(
    case: Case, profiles: Profiles, hours: Indices, demand: Array | None = None, renewable: Array | None = None
) -> dict[str, Array]:
    """Return them by name, with one row for each of some hours. A forecast's `demand` and `renewable` come first."""
    demand = profiles.demand[hours] if demand is None else demand
    embedded = (-demand).clip(0)
    return {
        "demand": demand,
        "embedded": embedded,
        "embedded_waiver": embedded.sum(axis=1, keepdims=True) * (1 - profiles.credible[hours]),
        "surely_reached": surely_reached(case, profiles.available_units[hours]),
        "renewable": profiles.renewable[hours] if renewable is None else renewable,
        "available_units": profiles.available_units[hours],
        "credible": profiles.credible[hours],
        "fuel_cost": profiles.fuel_cost[hours][:, [bool(cluster.fuel_cost) for cluster in case.clusters.values()]],
        "import_price": profiles.import_price[hours],
    }

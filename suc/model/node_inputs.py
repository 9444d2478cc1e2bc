"""The inputs and prices that the series gives each node. Plans, cuts and `suc check` all take them from here."""

from suc.arrays import Array, Indices
from suc.case.schema import Case
from suc.model.tripped_unit import surely_reached
from suc.resources.clusters.outages import DRAWS
from suc.resources.formulation import formulations
from suc.series.profiles import Profiles


def node_inputs(
    case: Case, profiles: Profiles, hours: Indices, demand: Array | None = None, renewable: Array | None = None
) -> dict[str, Array]:
    """Return them by name, with one row for each of some hours. A forecast's `demand` and `renewable` come first."""
    series = profiles.at(hours)
    series |= {name: values for name, values in (("demand", demand), ("renewable", renewable)) if values is not None}
    inputs = {name: values for name, values in series.items() if name not in DRAWS}
    for kind in formulations(case).values():
        inputs |= kind.node_inputs(series)
    embedded = (-series["demand"]).clip(0)
    beyond_capacity = embedded.sum(axis=1, keepdims=True)
    if "import_limit" in series:
        beyond_capacity += series["import_limit"].sum(axis=1, keepdims=True)
    return inputs | {
        "embedded": embedded,
        "embedded_waiver": beyond_capacity * (1 - series["credible"]),
        "surely_reached": surely_reached(case, series["available_units"]),
    }

"""The values that an hour pins in the model: the forecast, the series and the state."""

from suc.arrays import Array
from suc.case.schema import Case
from suc.forecast.tree import Outlook, Tree
from suc.model.node_inputs import node_inputs
from suc.resources.formulation import formulations
from suc.rolling.state import State
from suc.series.profiles import Profiles


def hour_inputs(
    case: Case, tree: Tree, profiles: Profiles, hour: int, outlook: Outlook, state: State
) -> dict[str, Array]:
    """Return every input and price of the model, by name."""
    ahead, nodes = profiles.foreseen(profiles.window(hour, tree.lookahead_h)), (tree.branch, tree.lead)
    forecast = {"demand": outlook.demand[nodes], "renewable": outlook.renewable[nodes]}
    inputs = node_inputs(case, {name: values.take(tree.lead, axis=0) for name, values in ahead.items()} | forecast)
    for section, kind in formulations(case).items():
        inputs |= kind.state_inputs(state[section], ahead)
        inputs |= {name: values[tree.lead] for name, values in kind.state_prices(state[section], ahead).items()}
    return inputs

"""What one kind of resource adds to the system's sums."""

from typing import NamedTuple

from suc.arrays import Array


class Share(NamedTuple):
    """Costs are by hour, and all else by hour and region. The cost of response is not here: it follows the offers."""

    injection: Array | float = 0
    """MW, beside what `renewable_available` less `curtailment` gives."""
    renewable_available: Array | float = 0
    curtailment: Array | float = 0
    inertia: Array | float = 0
    emissions: Array | float = 0
    cost: Array | float = 0
    service_cost: Array | float = 0
    penalty_cost: Array | float = 0

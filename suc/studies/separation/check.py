"""Simulate the split under a dispatch, and list every limit that it breaks."""

from dataclasses import dataclass

from suc.studies.network.transient import TOLERANCE_HZ, Trace, overreach, simulate
from suc.studies.separation.islands import Island
from suc.studies.separation.market import Clearing
from suc.studies.separation.study import Study


@dataclass(frozen=True)
class Aftermath:
    """What happens in one island."""

    import_lost_mw: float
    trace: Trace
    frequency: dict[str, float]
    """The signed value of each quantity that the study can limit, under the limit's key."""
    output_range_mw: dict[str, tuple[float, float]]
    breaches: list[str]


def simulate_split(study: Study, island: Island, clearing: Clearing) -> Aftermath:
    # The imbalance comes from the dispatch, not from the flow, so that a wrong sign in the market cannot hide.
    generated = sum(clearing.dispatch[name] for name, unit in study.generators.items() if unit.zone in island.zones)
    lost = sum(study.zones[zone].demand_mw for zone in island.zones) - generated
    trace = simulate(island.swing, lost)
    frequency = {
        "deviation_hz": float(trace.frequency_hz[abs(trace.frequency_hz).argmax()]),
        "qss_hz": float(trace.frequency_hz[-1]),
        "rocof_hz_per_s": trace.initial_slope_hz_per_s,
    }
    breaches = [
        f"{island.name}: {key} is {frequency[key]:+.3f}, beyond {limit:g}"
        for key, limit in study.limits
        if limit is not None and abs(frequency[key]) > limit + TOLERANCE_HZ
    ]
    ranges = {}
    for name, change in trace.governor_mw.items():
        unit, output = study.generators[name], clearing.dispatch[name] + change
        ranges[name] = float(output.min()), float(output.max())
        breaches += overreach(name, output, unit.min_mw, unit.max_mw)
    return Aftermath(lost, trace, frequency, ranges, breaches)

"""Plot the response to the deepest outage of each case, and for the first case every nadir and the responders."""

from pathlib import Path

from matplotlib.axes import Axes

from suc.studies.charts import LIMIT, chart, finish
from suc.studies.dispatch.outcome import DispatchOutcome, Fault
from suc.studies.network.transient import Trace, simulate

_UNTIL_S = 30


def plot(outcomes: dict[str, DispatchOutcome], path: Path) -> None:
    with chart(path, 12, 10) as figure:
        top, middle, bottom = figure.subplots(3)
        deepest = {name: outcome.deepest for name, outcome in outcomes.items() if outcome.deepest}
        for name, fault in deepest.items():
            trace, study = _trace(fault), outcomes[name].system.study
            top.plot(trace.time_s, study.nominal_hz + trace.frequency_hz, label=f"{name}: {_title(fault)}")
            if study.frequency.nadir_limit_hz:
                top.axhline(study.nominal_hz - study.frequency.nadir_limit_hz, **LIMIT)
        finish(top, "The deepest outage of each case (limit dotted)", "Frequency (Hz)", _UNTIL_S)
        for name, fault in list(deepest.items())[:1]:
            trace = _trace(fault)
            smart = {"smart loads": trace.relief_mw} if trace.relief_mw.any() else {}
            for label, change in (trace.governor_mw | smart).items():
                middle.plot(trace.time_s, change, label=label)
            finish(middle, f"{name}: the response to {_title(fault)}", "Extra power (MW)", _UNTIL_S)
            _nadirs(bottom, name, outcomes[name])


def _trace(fault: Fault) -> Trace:
    return simulate(fault.trip.swing, fault.values["loss_mw"], fault.period.relief)


def _title(fault: Fault) -> str:
    return f"{fault.trip.name} in {fault.period.name}, {fault.values['loss_mw']:.0f} MW"


def _nadirs(axes: Axes, case: str, outcome: DispatchOutcome) -> None:
    study = outcome.system.study
    names = list(dict.fromkeys(f.trip.name for f in sorted(outcome.faults, key=lambda f: -f.values["nadir_hz"])))
    for order, period in enumerate(outcome.system.periods):
        faults = [fault for fault in outcome.faults if fault.period is period]
        shift = 0.6 * ((order + 0.5) / len(study.demand_mw) - 0.5)
        places = [names.index(fault.trip.name) + shift for fault in faults]
        nadirs = [study.nominal_hz - fault.values["nadir_hz"] for fault in faults]
        axes.plot(places, nadirs, marker="osv^Dx"[order % 6], markersize=4, linestyle="none", label=period.name)
    if study.frequency.nadir_limit_hz:
        axes.axhline(study.nominal_hz - study.frequency.nadir_limit_hz, **LIMIT)
    finish(axes, f"{case}: every generator outage (limit dotted)", "Lowest frequency (Hz)", len(names))
    axes.set(xlabel="Generator lost", xlim=(-0.6, len(names) - 0.4))
    axes.set_xticks(range(len(names)), names, rotation=45)

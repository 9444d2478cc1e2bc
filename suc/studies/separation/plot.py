"""Plot each island's frequency and governor response after the split."""

from pathlib import Path

from suc.studies.charts import LIMIT, chart, finish
from suc.studies.separation.outcome import SeparationOutcome


def plot(outcome: SeparationOutcome, path: Path) -> None:
    study = outcome.study
    until_s = 5 * max(island.swing.time_constant_s() for island in outcome.islands)
    with chart(path, 12, 7) as figure:
        columns = figure.subplots(2, 2).T
        for island, secured, unsecured, (top, bottom) in zip(
            outcome.islands, outcome.secured.aftermaths, outcome.unsecured.aftermaths, columns, strict=True
        ):
            for label, after in (("secured", secured), ("unsecured", unsecured)):
                top.plot(after.trace.time_s, study.nominal_hz + after.trace.frequency_hz, label=label)
            importing = (secured.import_lost_mw if abs(secured.import_lost_mw) > 1e-6 else unsecured.import_lost_mw) > 0
            for label, limit, style in (
                ("peak limit", study.limits.deviation_hz, "--"),
                ("steady limit", study.limits.qss_hz, ":"),
            ):
                if limit is not None:
                    level = study.nominal_hz + (-limit if importing else limit)
                    top.axhline(level, label=label, **LIMIT | {"linestyle": style})
            finish(top, f"{island.name} loses its {'import' if importing else 'export'}", "Frequency (Hz)", until_s)
            for name, change in secured.trace.governor_mw.items():
                (line,) = bottom.plot(
                    secured.trace.time_s, outcome.secured.clearing.dispatch[name] + change, label=name
                )
                unit = study.generators[name]
                bottom.axhline(unit.max_mw if importing else unit.min_mw, **LIMIT | {"color": line.get_color()})
            finish(bottom, "Secured governors (limits dotted)", "Output (MW)", until_s)

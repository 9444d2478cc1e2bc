"""Run an importer by name, and write what it gives."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from suc.errors import InputError, suggest
from suc.files.output import check_output
from suc.importers.dukes.case import import_dukes
from suc.importers.folder import CASE_FILE, SERIES_FILE
from suc.importers.imported import Imported
from suc.importers.publishers.entsoe import import_entsoe
from suc.importers.publishers.gridwatch import import_gridwatch
from suc.importers.publishers.neso import import_neso
from suc.importers.publishers.ninja import import_ninja
from suc.importers.pypsa.case import import_pypsa
from suc.importers.rts_gmlc.case import import_rts_gmlc
from suc.times import stamp, utc_stamp

_PUBLISHERS = {"neso": import_neso, "ninja": import_ninja, "entsoe": import_entsoe, "gridwatch": import_gridwatch}
_SYSTEMS = ("dukes", "rts-gmlc", "pypsa")


def run_import(
    kind: str,
    paths: Sequence[Path],
    output: Path,
    capacity_mw: Mapping[str, float],
    carriers: Path | None,
    force: bool,
    technologies: Path | None = None,
    year: int | None = None,
) -> list[str]:
    """Write a series file or a case folder, and return the lines that describe it."""
    if kind not in (kinds := [*_PUBLISHERS, *_SYSTEMS]):
        raise InputError(f"{kind} is not a kind of import{suggest(kind, kinds)}")
    if carriers and kind != "pypsa":
        raise InputError("--carriers goes with pypsa")
    if (technologies or year is not None) and kind != "dukes":
        raise InputError("--technologies and --year go with dukes")
    if kind in _PUBLISHERS:
        if output.suffix.lower() in (".xlsx", ".parquet", ".nc"):
            raise InputError(f"{output}: the series is written as CSV; end the name with .csv")
        _check_targets([output], paths, force)
        imported = _PUBLISHERS[kind](paths, capacity_mw)
        imported.write_series(output)
        return [f"Wrote {output}: {_hours(imported)}", f"Columns: {', '.join(imported.series)}", *imported.account()]
    if kind == "dukes":
        system = import_dukes(paths[0], paths[1:], capacity_mw, technologies, year)
    elif len(paths) != 1 or capacity_mw:
        raise InputError(f"import {kind} takes one path, and no --capacity-mw")
    else:
        system = import_pypsa(paths[0], carriers) if kind == "pypsa" else import_rts_gmlc(paths[0])
    if technologies:  # The table that the user edited stays as it was saved.
        system.files = {n: text for n, text in system.files.items() if (output / n).resolve() != technologies.resolve()}
    others = [*system.table_files.values(), *system.files]
    sources = [*paths, *filter(None, [carriers, technologies])]
    _check_targets([output / name for name in (CASE_FILE, SERIES_FILE, *others)], sources, force)
    case = system.write(output, paths[0])
    sections = ("regions", "corridors", "clusters", "renewables", "storage")
    counts = ", ".join(f"{section} {len(getattr(case, section))}" for section in sections)
    return [
        f"Wrote {output / CASE_FILE}: {counts}",
        f"Wrote {output / SERIES_FILE}: {_hours(system)}",
        *([f"Wrote {', '.join(others)} beside them"] if others else []),
        *system.account(),
    ]


def _check_targets(targets: Sequence[Path], sources: Sequence[Path], force: bool) -> None:
    for target in targets:
        if target.resolve() in [source.resolve() for source in sources]:
            raise InputError(f"{target}: this is one of the files to import; choose another name")
        check_output(target, force)


def _hours(imported: Imported) -> str:
    time = imported.series.index
    return f"{len(time):,} hours, {stamp(time[0])} to {utc_stamp(time[-1])}"

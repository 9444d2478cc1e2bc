"""`suc island`."""

import math
import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import suc
from suc.cli.common import ForceOption, JsonOption, print_json, print_study, print_table
from suc.errors import InputError

_BUS = r"\d{1,15}"
_TOTALS = {"generation_mw": "Generation", "load_supplied_mw": "Load supplied", "load_shed_mw": "Load shed"}


def _list(metavar: str, text: str) -> Any:
    return typer.Option(metavar=f"{metavar},...", help=text, show_default=False)


def island(
    network: Annotated[str, typer.Argument(metavar="NETWORK", help="A MATPOWER .m file, or a name such as case39.")],
    isolate: Annotated[list[str], typer.Option(metavar="BUS...", help="Buses to cut off, in section 0.")],
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    keep: Annotated[list[str] | None, _list("BUS", "Buses that must be in section 1.")] = None,
    uncertain: Annotated[list[str] | None, _list("BUS-BUS", "Lines that may stay closed only in section 0.")] = None,
    must_run: Annotated[list[str] | None, _list("BUS", "Buses whose generators may not be tripped.")] = None,
    model: Annotated[str, typer.Option(metavar="dc|pwl", help="DC or piecewise-linear AC power flow.")] = "pwl",
    switch_shunts: Annotated[bool, typer.Option("--switch-shunts", help="Let shunts be opened.")] = False,
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="expected-load, load, movement or coherency.")
    ] = "expected-load",
    survival: Annotated[float, typer.Option(help="The chance that load in section 0 stays supplied.")] = 0.75,
    coherency_weight: Annotated[float, typer.Option(help="MW given up for each unit of coupling kept.")] = 0,
    inertia: Annotated[list[str] | None, _list("BUS=MWS", "Inertia at generator buses, for coherency.")] = None,
    inertia_s: Annotated[float | None, typer.Option(help="Inertia constant at the other generator buses.")] = None,
    window_pct: Annotated[float, typer.Option(help="How far a generator with no ramp rate may move.")] = 5,
    full_range: Annotated[bool, typer.Option("--full-range", help="Let generators use their whole range.")] = False,
    line_penalty_pct: Annotated[float, typer.Option(help="For each line opened, in % of total load.")] = 0.25,
    generator_penalty_pct: Annotated[float, typer.Option(help="For each trip, in % of its upper limit.")] = 1,
    time_limit_s: Annotated[float, typer.Option(help="Then return the best split found, with its gap.")] = 30,
    gap: Annotated[float, typer.Option(help="The relative gap at which the search stops.")] = 1e-5,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the islands: .png, .svg or .pdf.")] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Choose the lines to open to cut buses off from a network, and check the islands with an AC power flow."""
    if more and (keep or uncertain or must_run or inertia):
        raise InputError(f"it is unclear which list {more[0]} belongs to; join each list with commas: --isolate 1,2")
    inertias = _read("--inertia", inertia, rf"({_BUS})=(.+)", "BUS=MWS")
    if len({int(bus) for bus, _ in inertias}) < len(inertias):
        raise InputError("--inertia names a bus twice")
    study = partial(
        suc.island,
        network,
        isolate=_buses("--isolate", isolate + (more or [])),
        keep=_buses("--keep", keep),
        uncertain=_read("--uncertain", uncertain, rf"({_BUS})-({_BUS})", "two bus numbers, as in 6-10"),
        must_run=_buses("--must-run", must_run),
        model=model,
        switch_shunts=switch_shunts,
        objective=objective,
        survival=survival,
        coherency_weight=coherency_weight,
        inertia=dict(inertias),
        inertia_s=inertia_s,
        window_pct=window_pct,
        full_range=full_range,
        line_penalty_pct=line_penalty_pct,
        generator_penalty_pct=generator_penalty_pct,
        time_limit_s=time_limit_s,
        gap=gap,
        plot=plot,
        force=force,
    )
    print_study(study, print_json if as_json else _print)


def _read(option: str, values: list[str] | None, pattern: str, form: str) -> list[Any]:
    items = []
    for item in ",".join(values or []).replace(",", " ").split():
        if not (match := re.fullmatch(pattern, item, re.ASCII)):
            raise InputError(f"{option}: {item!r} should be {form}")
        items.append(match.groups())
    return items


def _buses(option: str, values: list[str] | None) -> list[int]:
    return [int(bus) for (bus,) in _read(option, values, f"({_BUS})", "a bus number")]


def _runs(numbers: list[int]) -> str:
    """Write rising numbers as `1-3, 7`."""
    known = set(numbers)
    firsts, lasts = ([number for number in numbers if number + step not in known] for step in (-1, 1))
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def _print(document: dict[str, Any]) -> None:
    ac = document["ac"]
    shown, source = (ac, "AC solution") if ac else (document, f"{document['model'].upper()} model, not AC-feasible")
    lines = [f"{line['from']}-{line['to']} (line {line['line']})" for line in document["open_lines"]]
    trips = [f"{unit['generator']} (bus {unit['bus']})" for unit in document["generators"] if unit["tripped"]]
    print(f"Lines to open: {', '.join(lines) or 'none'}")
    if document["open_shunts"]:
        print(f"Shunts to open: bus {', '.join(map(str, document['open_shunts']))}")
    print(f"Generators to trip: {', '.join(trips) or 'none'}")
    rows = [
        [_runs(part["buses"]), part["section"], *(f"{part[key]:z.1f}" for key in _TOTALS)] for part in shown["islands"]
    ]
    print_table(["Buses", "Section", *_TOTALS.values()], rows, f"\nIslands, in MW ({source})")
    if shown["shedding"]:
        rows = [[load["bus"], f"{load['load_mw']:.1f}", f"{load['shed_mw']:.2f}"] for load in shown["shedding"]]
        print_table(["Bus", "Load", "Shed"], rows, f"\nShedding, in MW ({source})")
    print()
    for key, label in (("expected_load_mw", "Expected load"), ("movement_mw", "Generator movement")):
        print(f"{label}: {document[key]:.1f} MW planned" + (f", {ac[key]:.1f} MW in the AC solution" if ac else ""))
    if document["coupling_cut"] is not None:
        print(f"Coupling cut: {document['coupling_cut']:.3f}")
    stop = ", stopped by the time limit" if document["timed_out"] else ""
    gap = f"{document['gap']:.2%}" if math.isfinite(document["gap"]) else "unknown"
    print(f"Gap: {gap} after {document['solve_time_s']:.1f} s{stop}")
    if ac:
        live = [voltage for voltage in ac["voltage_pu"].values() if voltage] or [0]
        print(f"AC check: feasible, with voltages from {min(live):.3f} to {max(live):.3f} p.u.")
    else:
        print(f"AC check: NOT FEASIBLE; at the best point found, {document['ac_violation']}")

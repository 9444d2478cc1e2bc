"""`suc dispatch`."""

import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from suc.cli.common import ForceOption, JsonOption, SetOption, print_json, print_table
from suc.errors import InputError, RunError

_SHOWN = 8
_WORST = {"nadir_hz": "Nadir (Hz)", "rocof_hz_per_s": "RoCoF (Hz/s)", "qss_hz": "Steady state (Hz)"}


def dispatch(
    file: Annotated[Path, typer.Argument(metavar="STUDY.yaml", help="The network, periods, units and outages.")],
    cases: Annotated[
        list[str] | None, typer.Option("--case", metavar="NAME", help="Run this case in place of `base`; repeatable.")
    ] = None,
    all_cases: Annotated[bool, typer.Option("--all-cases", help="Run every case of the study.")] = False,
    overrides: SetOption = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot the response: .png, .svg or .pdf.")] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Dispatch several periods on an AC network, secure in flow, voltage and frequency against each outage."""
    from suc.studies.dispatch import outcome
    from suc.studies.dispatch.study import BASE, load_cases, place
    from suc.studies.dispatch.system import build_system
    from suc.studies.settings import located

    if cases and all_cases:
        raise InputError("give --case or --all-cases, not both")
    systems, outcomes, failures = {}, {}, []
    for name, study in load_cases(file, None if all_cases else cases or [BASE], overrides).items():
        with located(place(file, name)):
            systems[name] = build_system(study, file.parent)
    if plot:
        from suc.studies.charts import check_chart

        check_chart(plot, force)
    for name, system in systems.items():
        if len(systems) > 1:
            logging.getLogger("suc").info("Dispatching %s", name)
        try:  # One infeasible case does not lose the others' results.
            with located(place(file, name)):
                outcomes[name] = outcome.dispatch(system)
                if broken := outcomes[name].failures:
                    raise RunError(f"no secure dispatch was found: {broken[0]}")
        except RunError as error:
            failures.append(str(error))
    if outcomes:
        document = {"cases": {name: outcome.describe(found) for name, found in outcomes.items()}}
        (print_json if as_json else _print)(document)
        if plot:
            from suc.studies.dispatch.plot import plot as draw

            draw(outcomes, plot)
    if failures:
        raise RunError("\n".join(failures))


def _worst(periods: list[dict[str, Any]], key: str, form: str = ".3f") -> str:
    values = [outage[key] for period in periods for outage in period["outages"].values() if key in outage]
    return format(max(values, key=abs), form) if values else "none"


def _print(document: dict[str, Any]) -> None:
    cases = document["cases"]
    for name, case in cases.items():
        periods = list(case["periods"].values())
        rows = [[f"{unit} (MW)", *(f"{p['dispatch'][unit]:z.1f}" for p in periods)] for unit in periods[0]["dispatch"]]
        for key, label in (
            ("demand_mw", "Demand (MW)"),
            ("losses_mw", "Losses (MW)"),
            ("inertia_mws", "Inertia (MW s)"),
            ("cost", f"Cost ({case['currency']})"),
            ("loading_pct", "Highest loading (%)"),
        ):
            rows.append([label, *(f"{period[key]:,.1f}" for period in periods)])
        rows.append(["  after an outage (%)", *(_worst([period], "loading_pct", ".1f") for period in periods)])
        rows += [[label, *(_worst([period], key) for period in periods)] for key, label in _WORST.items()]
        print_table(["", *case["periods"]], rows, f"Case {name}")
        count, breaches = sum(len(period["outages"]) for period in periods), case["breaches"]
        print(f"\n{count} outages simulated; limits broken: {len(breaches) or 'none'}")
        more = [f"and {len(breaches) - _SHOWN} more, which --json lists"] if len(breaches) > _SHOWN else []
        print("".join(f"  {line}\n" for line in breaches[:_SHOWN] + more))
    rows = [
        [
            name,
            f"{case['cost']:,.2f} {case['currency']}",
            *(_worst(list(case["periods"].values()), key) for key in _WORST),
            "yes" if case["secure"] else "no",
        ]
        for name, case in cases.items()
    ]
    print_table(["Case", "Cost", *_WORST.values(), "Secure"], rows)

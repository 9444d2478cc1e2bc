"""`suc dispatch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import suc
from suc.cli.common import ForceOption, JsonOption, SetOption, print_json, print_study, print_table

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
    print_study(
        lambda: suc.dispatch(file, cases=cases, all_cases=all_cases, overrides=overrides, plot=plot, force=force),
        print_json if as_json else _print,
    )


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

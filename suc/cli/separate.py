"""`suc separate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import suc
from suc.cli.common import ForceOption, JsonOption, SetOption, print_json, print_study, print_table

_MARKETS = ("unsecured", "secured")
_SIMULATED = {"deviation_hz": "peak (Hz)", "qss_hz": "steady state (Hz)", "rocof_hz_per_s": "RoCoF (Hz/s)"}


def separate(
    file: Annotated[Path, typer.Argument(metavar="FILE.yaml", help="Zones, corridors, generators and limits.")],
    overrides: SetOption = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Plot both islands: .png, .svg or .pdf.")] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Clear a spot market with and without the constraints that let it survive a split."""
    print_study(
        lambda: suc.separate(file, overrides=overrides, plot=plot, force=force), print_json if as_json else _print
    )


def _print(document: dict[str, Any]) -> None:
    rows = []
    for name, island in document["islands"].items():
        for label, row in (
            (f"{name} (Hz)", island["frequency"]),
            *((f"  {g} (MW)", r) for g, r in island["generators"].items()),
        ):
            slope = f"{row['L']:.5g}" if "L" in row else ""
            when = "none" if row["peak_time_s"] is None else f"{row['peak_time_s']:.2f}"
            rows.append([label, f"{row['K']:.5g}", slope, f"{row['M']:.5g}", when])
    print_table(["", "K", "L (per s)", "M", "peak at (s)"], rows, "Coefficients, per MW of import lost")

    markets, money = [document[key] for key in _MARKETS], document["currency"]
    rows = [[f"Cost ({money}/h)", *(f"{market['cost']:,.2f}" for market in markets)]]
    for key, label in (
        ("corridor_flows_mw", "Flow on {0} (MW)"),
        ("prices", "Price in {0} ({1}/MWh)"),
        ("dispatch", "{0} (MW)"),
    ):
        rows += [
            [label.format(name, money), *(f"{market[key][name]:z,.2f}" for market in markets)]
            for name in markets[0][key]
        ]
    print_table(["", *_MARKETS], rows, "\nMarket")

    rows = [
        [f"{name} {label}", *(f"{market['simulated'][name][key]:+z.3f}" for market in markets)]
        for name in document["islands"]
        for key, label in _SIMULATED.items()
    ]
    print_table(["", *_MARKETS], rows, f"\nSimulated loss of {document['contingency']}")
    print()
    for key, market in zip(_MARKETS, markets, strict=True):
        print(f"The {key} dispatch {'holds every limit.' if market['secure'] else 'breaks limits:'}")
        print("".join(f"  {breach}\n" for breach in market["breaches"]), end="")
    print(f"Cost of security: {document['cost_of_security']:z,.2f} {money}/h")

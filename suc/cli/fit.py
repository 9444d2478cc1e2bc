"""`suc fit`."""

from typing import Annotated

import typer

from suc.cli.common import CaseArgument, JsonOption, SeriesOption, SetOption, print_json, print_table


def fit(
    case: CaseArgument,
    series: SeriesOption = None,
    overrides: SetOption = None,
    points: Annotated[int, typer.Option(min=1, max=10**6, help="Fresh points on each limit's boundary.")] = 2000,
    as_json: JsonOption = False,
) -> None:
    """Fit the frequency limits, and report their margins on fresh boundary points."""
    from suc.case.load import load_case
    from suc.frequency.fit.margins import describe_limits
    from suc.series.profiles import load_profiles

    loaded = load_case(case, overrides, series=series)
    limits = describe_limits(loaded, load_profiles(loaded), points)
    if as_json:
        print_json({"limits": limits})
    elif not limits:
        print(f"{loaded.name} secures no contingency, so there is nothing to fit.")
    else:
        header = ["Contingency", "Limit", "Form", "Rows", "Fresh points", "Unsafe", "Least margin", "Mean", "Largest"]
        rows = [
            [
                one["contingency"] + (f" ({one['side']})" if one["side"] else ""),
                one["limit"] + (f" in {one['region']}" if one["region"] else ""),
                one["form"],
                one["rows"],
                *([one["points"], one["unsafe"]] if one["points"] else ["", ""]),
                *(f"{one[key]:.4f} {one['units']}" if one["points"] else "" for key in ("least", "mean", "largest")),
            ]
            for one in limits
        ]
        print_table(header, rows)

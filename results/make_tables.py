"""The tables: tables.md to read, and runs.csv to work with."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from finished_runs import Finished

import suc
from suc.frequency.simulate.faults import TOLERANCE
from suc.results.dataset import case_of
from suc.results.limits import limits_of
from suc.results.summary import flattened, summarise_runs
from suc.results.tables import Table, comparisons
from suc.results.wording import fixed


def write_tables(finished: Finished, folder: Path) -> list[Path]:
    summaries = {study: summarise_runs(runs) for study, runs in finished.studies.items() if runs}
    tables = [
        Table("Runs that are missing", ["Run", "Cause"], list(finished.absent.items())),
        Table(
            "Table II: mean services when both losses are secured",
            ["Gas inertia constant", "Service", "England", "Scotland", "Total"],
            list(_services(finished)),
        ),
        Table(
            "Table III: computing time, on one core",
            ["Run", "Hours", "Time (min)", "For each hour (ms)", "Hours within the gap"],
            list(_times(finished)),
        ),
        Table(
            "Hours in which a schedule of the uniform model breaks a regional limit",
            ["Study", "Fault", "Limit", "Region", "Hours", "Share (%)", "Worst"],
            list(_breaches(finished)),
        ),
        Table(
            "The binary nadir limit against the convex one",
            ["", "Binary", "Convex", "Binary less convex", "Difference (%)"],
            list(_binary_over_convex(finished)),
        ),
        *(table._replace(title=f"Study: {study}") for study, runs in summaries.items() for table in comparisons(runs)),
    ]
    heading = "# Tables\n\nWritten by `make studies`. Every run here has passed the audit of `suc verify`.\n"
    folder.mkdir(parents=True, exist_ok=True)
    page = "\n".join([heading, *(markdown(table) for table in tables if table.rows)])
    page = page.replace("Cost of security", "Cost above the baseline")  # Most of the baselines here are secured too.
    (folder / "tables.md").write_text(page, encoding="utf-8", newline="\n")
    rows = [{"study": study, **summary} for study, runs in summaries.items() for summary in runs.values()]
    flat = pd.DataFrame([dict(flattened({**row, "clusters": None})) for row in rows])
    flat.to_csv(folder / "runs.csv", index=False, float_format="%.7g", lineterminator="\n")
    return [folder / "tables.md", folder / "runs.csv"]


def markdown(table: Table) -> str:
    lines = [f"| {' | '.join(cell.replace('  ', '&emsp;') for cell in row)} |" for row in (table.header, *table.rows)]
    return "\n".join([f"## {table.title}\n", lines[0], "|---" * len(table.header) + "|", *lines[1:], ""])


def _services(finished: Finished) -> Iterator[list[str]]:
    for constant, run in (("5 s", "gas_inertia/5_seconds"), ("4 s", "gas_inertia/4_seconds")):
        if (results := finished.get(run)) is None:
            continue
        inertia, pfr = (results[name].mean("time").to_series() / 1000 for name in ("inertia", "pfr"))
        left = inertia.copy()
        for fault in case_of(results).security.contingencies.values():
            left[fault.region] -= fault.inertia_lost_mws / 1000
        for service, means, decimals in (
            ("Inertia online (GW·s)", inertia, 1),
            ("Inertia less the lost unit's, as in the paper's eq. 11 (GW·s)", left, 1),
            ("PFR (GW)", pfr, 2),
        ):
            yield [constant, service, *(fixed(value, decimals) for value in (*means, means.sum()))]


def _times(finished: Finished) -> Iterator[list[str]]:
    for name, results in finished.studies["computing_time"].items():
        figures = suc.summarise(results)
        seconds, hours = figures["run_time_s"], figures["hours"]
        yield [
            name,
            fixed(hours),
            fixed(seconds / 60, 1),
            fixed(1000 * seconds / hours),
            fixed(figures["hours_within_gap"]),
        ]


def _breaches(finished: Finished) -> Iterator[list[str]]:
    for study in ("uniform_or_regional", "scottish_loss"):
        if (results := finished.get(f"{study}/uniform")) is None:
            continue
        limits = limits_of(case_of(results))
        broken = {name: results[name] > (limit.bound or np.inf) + TOLERANCE for name, limit in limits.items()}
        for fault in results["contingency"].values:
            for name, region in product(("nadir", "rocof"), results["region"].values):
                place = {"contingency": fault, "region": region}
                label, worst = f"{limits[name].label} ({limits[name].units})", float(results[name].sel(place).max())
                yield [study, fault, label, region, *_share(broken[name].sel(place)), fixed(worst, 3)]
            any_limit = (broken["nadir"] | broken["rocof"] | broken["qss"]).sel(contingency=fault).any("region")
            yield [study, fault, "any", "any", *_share(any_limit), ""]
        yield [study, "any", "any", "any", *_share(~results["secure"]), ""]


def _share(hours: xr.DataArray) -> list[str]:
    return [fixed(int(hours.sum())), fixed(100 * float(hours.mean()), 1)]


def _binary_over_convex(finished: Finished) -> Iterator[list[str]]:
    runs = finished.studies["binary_or_convex"]
    if len(runs) < 2:
        return
    binary, convex = suc.summarise(runs["binary"]), suc.summarise(runs["convex"])
    for label, key, scale, decimals in (
        ("Operating cost (million GBP)", "cost", 1e-6, 2),
        ("With penalties (million GBP)", "total_cost", 1e-6, 2),
        ("Mean inertia (GW·s)", "mean_inertia_mws", 1e-3, 2),
        ("Mean PFR (MW)", "mean_pfr_mw", 1, 0),
        ("Curtailment (GWh)", "curtailment_mwh", 1e-3, 1),
        ("Emissions (kt CO2)", "emissions_t", 1e-3, 1),
        ("Run time (s)", "run_time_s", 1, 0),
    ):
        values = [scale * binary[key], scale * convex[key], scale * (binary[key] - convex[key])]
        yield [
            label,
            *(fixed(value, decimals) for value in values),
            fixed(100 * values[2] / values[1] if values[1] else None, 2),
        ]

"""Write the tables of stations.yaml: `python scenarios/stations.py`.

Every station is invented. Its figures are drawn from assumed ranges, which give a mix like that of Great Britain today.
"""

import csv
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

SEED = 0

Row = dict[str, object]


class Technology(NamedTuple):
    """Pairs are the ranges from which each station draws."""

    in_england: int
    in_scotland: int
    units: tuple[int, int]
    rated_mw: tuple[float, float]
    min_stable_share: tuple[float, float]
    marginal_cost: tuple[float, float]
    inertia_s: tuple[float, float]
    no_load_cost_per_mw: float = 0
    start_cost_per_mw: float = 0
    start_time_h: tuple[int, int] = (0, 0)
    min_up_h: tuple[int, int] = (0, 0)
    pfr_share: float = 0
    co2_g_per_kwh: float = 0
    """At the middle of the range of costs. A dearer station burns more."""


THERMAL = {
    "nuclear": Technology(4, 1, (2, 2), (520, 660), (1, 1), (8, 12), (4, 6)),
    "waste": Technology(4, 0, (1, 1), (50, 90), (1, 1), (0, 4), (2.5, 3.5)),
    "biomass": Technology(3, 1, (1, 3), (150, 600), (0.3, 0.4), (32, 42), (4, 5), 6, 55, (4, 5), (6, 8), 0.1),
    "ccgt": Technology(28, 2, (1, 3), (330, 660), (0.4, 0.5), (48, 62), (5, 7), 8, 45, (2, 4), (4, 6), 0.12, 375),
    "hydro": Technology(0, 5, (2, 4), (20, 50), (0.1, 0.3), (50, 70), (2.5, 4), 1, 2, pfr_share=0.25),
    "ocgt": Technology(11, 1, (1, 3), (45, 130), (0.2, 0.4), (90, 130), (3, 5), 14, 12, (0, 0), (1, 1), 0.2, 560),
    "oil": Technology(4, 0, (2, 3), (25, 70), (0.2, 0.4), (160, 210), (2, 4), 20, 15, (0, 0), (1, 1), 0.15, 780),
}
PUMPED = [("england", 1600, 6), ("england", 400, 4), ("scotland", 500, 14), ("scotland", 300, 18)]
"""The region, MW and hours of each store."""


def between(random: Random, low: float, high: float) -> float:
    return low + (high - low) * random.random()  # The one method whose sequence Python keeps from version to version.


def whole(random: Random, low: int, high: int) -> int:
    return int(between(random, low, high + 1))


def station(random: Random, kind: Technology) -> Row:
    rated, cost = round(between(random, *kind.rated_mw)), between(random, *kind.marginal_cost)
    row: Row = {
        "units": whole(random, *kind.units),
        "rated_mw": rated,
        "min_stable_mw": round(rated * between(random, *kind.min_stable_share)),
        "marginal_cost": round(cost, 2),
        "inertia_s": round(between(random, *kind.inertia_s), 1),
        "co2_g_per_kwh": round(kind.co2_g_per_kwh * 2 * cost / sum(kind.marginal_cost)),
    }
    if kind.min_stable_share == (1, 1):
        return row | {"must_run": "true"}
    min_up = whole(random, *kind.min_up_h)
    return row | {
        "no_load_cost": round(rated * kind.no_load_cost_per_mw * between(random, 0.85, 1.15)),
        "start_cost": round(rated * kind.start_cost_per_mw * between(random, 0.8, 1.2)),
        "start_time_h": whole(random, *kind.start_time_h),
        "min_up_h": min_up,
        "min_down_h": 2 * min_up // 3,
        "pfr_max_mw": round(rated * kind.pfr_share * between(random, 0.85, 1.15)),
        "pfr_slope": round(between(random, 0.5, 0.6), 2),
    }


def clusters(random: Random) -> Iterator[Row]:
    for technology, kind in THERMAL.items():
        for number, region in enumerate(["england"] * kind.in_england + ["scotland"] * kind.in_scotland, 1):
            label: Row = {"name": f"{technology}_{number:02}", "region": region, "technology": technology}
            yield label | station(random, kind)


def storage(random: Random) -> Iterator[Row]:
    for number, (region, power, hours) in enumerate(PUMPED, 1):
        yield {
            "name": f"pumped_{number:02}",
            "region": region,
            "technology": "pumped hydro",
            "power_mw": power,
            "energy_mwh": power * hours,
            "charge_efficiency": round(between(random, 0.84, 0.88), 2),
            "discharge_efficiency": round(between(random, 0.86, 0.9), 2),
            "response.pfr.max_mw": round(power * between(random, 0.18, 0.25)),
            "response.pfr.cost": round(between(random, 3, 7), 1),
        }


def write_tables(folder: Path) -> None:
    random = Random(SEED)
    for section, rows in {"clusters": list(clusters(random)), "storage": list(storage(random))}.items():
        with (folder / f"stations_{section}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({column: None for row in rows for column in row}), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    write_tables(Path(__file__).parent)

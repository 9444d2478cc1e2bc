"""Roll sample days, and time them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import numpy as np

from suc.case.load import load_case
from suc.case.schema import Case
from suc.forecast.choose import make_forecaster
from suc.frequency.limits import fit_limits
from suc.rolling.planner import Planner
from suc.rolling.state import State, advance, initial_state
from suc.series.profiles import load_profiles

ROOT = Path(__file__).parents[1]
SEASONS = (14 * 24, 104 * 24, 195 * 24, 287 * 24)
"""The first hour of the 15th of January, April, July and October."""
WARM_UP_H = 4
"""Untimed hours before each day, so that it begins with starts under way and a warm solver, as in a long run."""


class Options(NamedTuple):
    real: Path | None
    milp_hours: int
    stations: Path | None
    keep: Path | None


@dataclass
class Hour:
    planner: Planner
    case: Case
    hour: int
    state: State
    record: Mapping[str, Any]
    seconds: float


def planner_for(case: Case) -> Planner:
    profiles = load_profiles(case)
    return Planner(case, profiles, make_forecaster(case, profiles), fit_limits(case, profiles))


def gb_years(options: Options, overrides: Mapping[str, Any]) -> list[Case]:
    """Return gb2030 on its own series and, if there is one, on the real series stretched to the same range."""
    cases = [load_case("gb2030", overrides)]
    if options.real:
        cases.append(load_case("gb2030", {**overrides, "series.demand_range_mw": [20e3, 60e3]}, series=options.real))
    return cases


def roll_days(case: Case, hours: int = 24, firsts: tuple[int, ...] = SEASONS) -> Iterator[list[Hour]]:
    """Yield a day from each season. The time is the processor's, for all that an hour of a run takes."""
    planner = planner_for(case)
    for first in firsts:
        state, day = initial_state(case), []
        for hour in range(first - WARM_UP_H, first + hours):
            began = process_time()
            record = planner.plan(hour, state)
            before, state = state, advance(case, state, record)
            day.append(Hour(planner, case, hour, before, record, process_time() - began))
        yield day[WARM_UP_H:]


def mean_seconds(days: list[list[Hour]]) -> float:
    return float(np.mean([hour.seconds for day in days for hour in day]))

"""Join a study to its network: the units, each period's loads, and the outages."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from suc.errors import InputError
from suc.studies.dispatch.study import Study
from suc.studies.network.governors import Swing
from suc.studies.network.grid import Grid, load_grid
from suc.studies.network.transient import Relief


@dataclass(frozen=True)
class Unit:
    position: int
    """Among the grid's generators."""
    bus: int
    min_mw: float
    max_mw: float
    inertia_mws: float
    gain_mw_per_hz: float


@dataclass(frozen=True)
class Trip:
    """The loss of one or more units, and what is left to respond to it."""

    name: str
    units: tuple[str, ...]
    swing: Swing


@dataclass(frozen=True)
class Period:
    name: str
    demand_mw: float
    load_mva: np.ndarray
    """Complex, by bus."""
    units: dict[str, Unit]
    """Those that are committed."""
    damping_mw_per_hz: float
    relief: Relief
    trips: list[Trip]


@dataclass(frozen=True)
class System:
    study: Study
    grid: Grid
    periods: list[Period]
    line_outages: list[int]
    condensers: list[int]

    def load_shares(self) -> np.ndarray:
        """Each bus's share of the load that responds to frequency."""
        load = np.maximum(self.grid.buses.load_mw, 0)
        return load / load.sum()

    def reactive_range(self, period: Period, lost: tuple[str, ...] = ()) -> np.ndarray:
        """The least and the most MVAr that each bus can generate."""
        generators, limits = self.grid.generators, np.zeros((2, len(self.grid.buses)))
        for position in self.condensers + [unit.position for name, unit in period.units.items() if name not in lost]:
            limits[:, generators.bus[position]] += generators.min_mvar[position], generators.max_mvar[position]
        return limits


def build_system(study: Study, folder: Path = Path()) -> System:
    grid = _rated(study, load_grid(study.network, folder))
    if (islands := grid.islands()).any():
        raise InputError(
            f"network: {grid.name} is in {islands.max() + 1} parts, but must be one system; no line in service joins "
            f"{_cut_off(grid, islands)} to the rest; close one, or mark what is cut off as isolated (bus type 4)"
        )
    if grid.buses.load_mw.sum() <= 0:
        raise InputError(f"network: {grid.name} has no load to scale to demand_mw")
    units = {name: _unit(study, grid, name) for name in study.generators}
    listed = {unit.position for unit in units.values()}
    return System(
        study,
        grid,
        [_period(study, grid, units, name) for name in study.demand_mw],
        list(dict.fromkeys(_line_outage(grid, name) for name in study.outages.lines)),
        [position for position in range(len(grid.generators)) if study.condensers and position not in listed],
    )


def line_name(grid: Grid, line: int) -> str:
    start, end = grid.line_ends(line)
    circuits = _circuits(grid, start, end)
    return f"{start}-{end}" + (f"/{circuits.index(line) + 1}" if len(circuits) > 1 else "")


def _circuits(grid: Grid, start: int, end: int) -> list[int]:
    ends = np.sort(grid.buses.number[[grid.lines.start, grid.lines.end]], axis=0).T
    return np.flatnonzero((ends == sorted((start, end))).all(axis=1)).tolist()


def _find_lines(grid: Grid, name: str, key: str) -> list[int]:
    if not (parts := re.fullmatch(r"(\d{1,12}) *[-–] *(\d{1,12})(?:/([1-9]\d?))?", name)):
        raise InputError(f"{key}: {name} is not a line's name; write FROM-TO with bus numbers, such as 8-30")
    start, end = int(parts[1]), int(parts[2])
    grid.find_buses((start, end), key)
    circuits = _circuits(grid, start, end)
    if not (found := circuits[int(parts[3]) - 1 :][:1] if parts[3] else circuits):
        raise InputError(f"{key}: {grid.name} has no line {name} in service")
    return found


def _line_outage(grid: Grid, name: str) -> int:
    line, *others = _find_lines(grid, name, "outages.lines")
    if others:
        raise InputError(f"outages.lines: {name} has {len(others) + 1} circuits; name one, such as {name}/1")
    if (islands := grid.islands([line])).any():
        raise InputError(
            f"outages.lines: the loss of {name} splits the network, cutting off {_cut_off(grid, islands)}; "
            "study that with suc separate"
        )
    return line


def _cut_off(grid: Grid, islands: np.ndarray) -> str:
    return grid.name_buses(islands != np.bincount(islands).argmax())


def _rated(study: Study, grid: Grid) -> Grid:
    ratings = np.where(np.isinf(grid.lines.rating_mva), study.default_rating_mva or np.inf, grid.lines.rating_mva)
    for name, rating in study.ratings_mva.items():
        ratings[_find_lines(grid, name, "ratings_mva")] = rating
    return replace(grid, lines=replace(grid.lines, rating_mva=ratings))


def _unit(study: Study, grid: Grid, name: str) -> Unit:
    settings, table = study.generators[name], grid.generators
    if settings.row not in table.number:
        raise InputError(f"generators.{name}.row is {settings.row}, but {grid.name} has no generator in service there")
    position = table.number.tolist().index(settings.row)
    low = float(table.min_mw[position]) if settings.min_mw is None else settings.min_mw
    high = settings.max_mw or float(table.max_mw[position])
    if not 0 <= low <= high:
        raise InputError(f"generators.{name}.min_mw is {low:g}, but should be between 0 and max_mw ({high:g})")
    rating = settings.rated_mva or high
    gain = rating / (settings.droop_pct / 100 * study.nominal_hz) if settings.droop_pct else 0.0
    return Unit(position, int(table.bus[position]), low, high, settings.inertia_s * rating, gain)


def _period(study: Study, grid: Grid, units: dict[str, Unit], name: str) -> Period:
    demand, smart = study.demand_mw[name], study.smart_loads
    units = {key: unit for key, unit in units.items() if name not in study.generators[key].offline_in}
    if not units:
        raise InputError(f"generators: every one is offline in {name}")
    damping = study.frequency.damping_pct_per_hz / 100 * demand

    def trip(lost: tuple[str, ...]) -> Trip:
        left = {key: unit for key, unit in units.items() if key not in lost}
        governors = tuple(key for key, unit in left.items() if unit.gain_mw_per_hz)
        swing = Swing(
            name=f"in {name}, the system without {'+'.join(lost)}",
            nominal_hz=study.nominal_hz,
            inertia_mws=sum(unit.inertia_mws for unit in left.values()),
            damping_mw_per_hz=damping,
            governors=governors,
            gain_mw_per_hz=np.array([left[key].gain_mw_per_hz for key in governors]),
            time_s=np.array([study.generators[key].governor_time_s for key in governors]),
        )
        return Trip("+".join(lost), lost, swing)

    if not damping and not any(unit.gain_mw_per_hz for unit in units.values()):
        raise InputError(f"in {name}, the system has no governor and no load damping to balance it; give it either")
    groups = [[key] for key in units] if study.outages.generators is None else study.outages.generators
    losses = dict.fromkeys(tuple(key for key in units if key in group) for group in groups)
    return Period(
        name,
        demand,
        (grid.buses.load_mw + 1j * grid.buses.load_mvar) * demand / grid.buses.load_mw.sum(),
        units,
        damping,
        Relief(smart.releasable(study.nominal_hz) * demand, smart.time_s, smart.trigger_hz),
        [trip(lost) for lost in losses if lost],
    )

"""The constraint generator: the two islands that the split leaves, and their coefficients K, L and M (eqs. 1-14)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from suc.errors import InputError
from suc.studies.network.governors import Excursion, Swing, excursions
from suc.studies.separation.study import Generator, Study


@dataclass(frozen=True)
class Island:
    """One side of the split. Coefficients are per MW of import lost."""

    zones: tuple[str, ...]
    import_sign: int
    """1 where the corridor's positive flow enters the island, and −1 where it leaves."""
    swing: Swing
    rocof: float
    """L."""
    frequency: Excursion
    generators: dict[str, Excursion]

    @property
    def name(self) -> str:
        return " + ".join(self.zones)


def split(study: Study) -> list[Island]:
    """Return the island at the lost corridor's `from` end, then the one at its `to` end."""
    names = list(study.zones)
    joined = np.zeros((len(names), len(names)))
    for name, corridor in study.corridors.items():
        if name != study.contingency:
            joined[names.index(corridor.start), names.index(corridor.end)] = 1
    part = dict(zip(names, connected_components(joined, directed=False)[1], strict=True))
    lost = study.corridors[study.contingency]
    if part[lost.start] == part[lost.end]:
        raise InputError(
            f"contingency: the loss of {study.contingency} splits nothing, because other corridors still join "
            f"{lost.start} and {lost.end}; write circuits that fail together as one corridor"
        )
    return [
        _island(study, tuple(zone for zone in names if part[zone] == part[end]), sign)
        for end, sign in ((lost.start, -1), (lost.end, 1))
    ]


def _gain_mw_per_hz(study: Study, unit: Generator) -> float:
    if unit.droop_pct:
        return (unit.rated_mva or unit.max_mw) / study.nominal_hz / (unit.droop_pct / 100)
    return study.base_mva / study.nominal_hz / unit.droop_pu if unit.droop_pu else 0.0


def _island(study: Study, zones: tuple[str, ...], import_sign: int) -> Island:
    base, hz, members = study.base_mva, study.nominal_hz, [study.zones[zone] for zone in zones]
    governors = {
        name: (gain, unit.governor_time_s)
        for name, unit in study.generators.items()
        if unit.zone in zones and unit.online and (gain := _gain_mw_per_hz(study, unit))
    }
    gains, time_s = np.array(list(governors.values())).reshape(-1, 2).T
    swing = Swing(
        name=f"the island of {' + '.join(zones)}",
        nominal_hz=hz,
        inertia_mws=sum(zone.inertia_mws or base * (zone.inertia_s or 0) for zone in members),
        damping_mw_per_hz=sum(
            zone.demand_mw * (zone.damping_pct_per_hz or 0) / 100 or base / hz * (zone.damping_pu or 0)
            for zone in members
        ),
        governors=tuple(governors),
        gain_mw_per_hz=gains,
        time_s=time_s,
    )
    frequency, *units = excursions(swing)
    return Island(zones, import_sign, swing, swing.initial_slope, frequency, dict(zip(governors, units, strict=True)))

"""Inertia and response by carrier, which PyPSA networks do not hold."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from suc.errors import InputError
from suc.files.numbers import read_numbers
from suc.files.sheet import key, read_sheet


class Dynamics(NamedTuple):
    inertia_s: float = 0
    pfr_pct: float = 0
    """The most primary response, in % of the rating."""


_TYPICAL = {
    "nuclear": Dynamics(5, 0),
    **dict.fromkeys(("gas", "ccgt"), Dynamics(5, 10)),
    **dict.fromkeys(("ocgt", "oil", "diesel"), Dynamics(4, 20)),
    **dict.fromkeys(("coal", "hard_coal", "lignite", "biomass"), Dynamics(4, 10)),
    "hydro": Dynamics(3, 20),
    "battery": Dynamics(0, 100),
}


def read_carriers(path: Path | None) -> dict[str, Dynamics]:
    """Return typical figures, overlaid with the user's table. The keys are loose, as `sheet.key` makes them."""
    if path is None:
        return dict(_TYPICAL)
    sheet = read_sheet(path, columns := ("carrier", *Dynamics._fields))
    carrier, *others = sheet.require(columns)
    values = read_numbers(sheet, others)
    for row, column in np.argwhere(~((values >= 0) & (values <= 100)))[:1]:
        raise InputError(f"{sheet.at(row)}: {columns[column + 1]} should be a number from 0 to 100")
    given: dict[str, Dynamics] = {}
    for row, name in enumerate(sheet.cells(carrier)):
        if not key(name) or (sheet.grid.hint and not str(name).isascii()):
            raise InputError(f"{sheet.at(row)}: cannot read the carrier's name{sheet.grid.hint}")
        if key(name) in given:
            raise InputError(f"{sheet.at(row)}: the carrier {name} is listed twice")
        given[key(name)] = Dynamics(*values[row].tolist())
    return _TYPICAL | given

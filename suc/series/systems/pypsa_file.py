"""Read the tables of a PyPSA netCDF file, which stores only what differs from PyPSA's defaults."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from suc.errors import InputError
from suc.files.formats import damage_refused

MAX_VALUES = 500_000_000

_START = "2030-01-01"
_IMMATERIAL = re.compile(
    r"(p|q)\d*|p_(dispatch|store)|e|state_of_charge|spill|status|start_up|shut_down|mu_.*|marginal_price|v_(ang|mag).*"
    r"|[rgb]|[xrgb]_pu(_eff)?|q_set|control|sub_network|generator|[xy]|carrier|type|unit|location|country|color|nice_name"
    r"|[ps]_nom_(min|max|mod)|(capital|overnight|fom)_cost|discount_rate|build_year|lifetime|length|weight|v_nom|geometry"
)
"""Results, labels and investment data: nothing that changes how a fixed system is run."""


class NetworkFile:
    """A network's components and snapshots. It remembers what was read, so that the rest can be reported."""

    def __init__(self, path: Path) -> None:
        import xarray as xr

        self.path = path
        if not path.is_file():
            raise InputError(f"{path}: no such file; name a netCDF file written by PyPSA's export_to_netcdf")
        with damage_refused(path, "a PyPSA netCDF file"), xr.open_dataset(path, engine="netcdf4") as data:
            if sum(part.size for part in data.variables.values()) > MAX_VALUES:
                raise InputError(f"{path}: the network has more than the limit of {MAX_VALUES:,} values")
            self._data = data.load()
        if "buses_i" not in self._data or "snapshots" not in self._data.dims:
            raise InputError(f"{path}: this is not a PyPSA network: it has no buses or no snapshots")
        if "snapshots_period" in self._data:
            raise InputError(f"{path}: the network has investment periods; export a single period")
        self._read: set[str] = set()
        self._kinds: set[str] = set()
        self.notes: list[str] = []
        self._times, self.step_h = self._clock()
        self.hours = pd.date_range(
            self._times[0], periods=math.ceil(round(len(self._times) * self.step_h, 6)), freq="h"
        )

    def table(self, kind: str, defaults: Mapping[str, Any]) -> pd.DataFrame:
        """Return the named attributes of a kind of component, by name."""
        self._kinds.add(kind)
        self._read |= {f"{kind}_{attribute}" for attribute in defaults}
        table = pd.DataFrame(index=pd.Index(self._values(f"{kind}_i", [])).astype(str))
        for attribute, default in defaults.items():
            table[attribute] = pd.Series(self._values(f"{kind}_{attribute}", default), table.index).astype(
                type(default)
            )
        return table

    def series(self, kind: str, attribute: str, name: str, constant: float) -> pd.Series:
        """Return an attribute by hour: its own series if it has one, and else `constant`."""
        variable = f"{kind}_t_{attribute}"
        self._read.add(variable)
        found = np.flatnonzero(np.asarray(self._values(f"{variable}_i", [])).astype(str) == name)
        values = pd.Series(self._data[variable].to_numpy()[:, found[0]] if found.size else constant, self._times, float)
        if values.isna().any():
            raise InputError(f"{self.path}: {variable} of {name} has no value at {values.index[values.isna()][0]}")
        hours = values.groupby(self._times.floor("h")).mean() if self.step_h < 1 else values
        return hours.reindex(self.hours).ffill()

    def unread(self) -> list[str]:
        """Name the components and attributes in the file that were never asked for, and might matter."""
        names = [str(name) for name in self._data.variables]
        kinds = {name[:-2] for name in names if name.endswith("_i") and "_t_" not in name}
        whole = [f"all {kind}" for kind in sorted(kinds - self._kinds - {"sub_networks", "shapes", "line_types"})]
        return whole + [
            name
            for kind in sorted(self._kinds)
            for name in names
            if name.startswith(f"{kind}_") and not name.endswith("_i") and name not in self._read
            if not _IMMATERIAL.fullmatch(name.removeprefix(f"{kind}_").removeprefix("t_"))
        ]

    def _values(self, name: str, default: Any) -> Any:
        return self._data[name].to_numpy() if name in self._data else default

    def _clock(self) -> tuple[pd.DatetimeIndex, float]:
        stamps = self._values("snapshots_snapshot", self._data["snapshots"].to_numpy())
        if stamps.dtype.kind == "M":
            times = pd.DatetimeIndex(stamps)
        else:
            times = pd.date_range(_START, periods=len(stamps), freq="h")
            self.notes.append(f"The snapshots are not times, so they are taken as hours from {_START}.")
        steps = np.unique(np.diff(times) / pd.Timedelta(hours=1)) if len(times) > 1 else np.ones(1)
        step = float(steps[0])
        even = len(times) and len(steps) == 1 and step > 0 and round(max(step, 1 / step), 9) % 1 == 0
        if not even or times[0] != times[0].floor("h"):
            raise InputError(
                f"{self.path}: the snapshots should begin on the hour and rise in equal steps, "
                "of whole hours or of a whole part of an hour"
            )
        if step != 1:
            how = "held through its hours" if step > 1 else "averaged to hours"
            self.notes.append(f"Each snapshot of {step:g} h is {how}; minimum times, ramps and costs are per hour.")
        if not np.allclose(self._values("snapshots_objective", 1), step):
            self.notes.append("Every hour weighs the same, whatever the snapshot weightings say.")
        return times, step

"""Read and check the tables of a MATPOWER case. The file is read as data, and never run."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from suc.errors import InputError
from suc.files.text import read_text

MAX_BYTES = 32 * 2**20
_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 5}
_MAY_BE_INFINITE = {"gen": [3, 4], "branch": [5, 6, 7]}  # reactive limits and ratings


def read_tables(path: Path, parse: Callable[[str, str], Any]) -> dict[str, Any]:
    """Return `baseMVA` and the tables. `parse` takes a name and text that has one row a line and no commas."""
    text = "\n".join(read_text(path, MAX_BYTES).splitlines())
    text = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?(^[ \t]*%\}[ \t]*$|\Z)", lambda block: "\n" * block[0].count("\n"), text)
    text = re.sub(r"[%#].*", "", text)
    if code := re.search(r"\bmpc\.(bus|gen|branch|gencost)[ \t]*\([^=\n]*\)[ \t]*=(?!=)", text):
        line = text.count("\n", 0, code.start()) + 1
        raise InputError(
            f"{path}, line {line}: the file changes mpc.{code[1]} with code, which is not run; "
            "load the case in MATPOWER and write it out with savecase"
        )
    text = re.sub(r"\.\.\..*\n", " ", text)
    tables: dict[str, Any] = {}
    for name in ("baseMVA", *_COLUMNS, "dcline"):
        found = list(re.finditer(rf"\bmpc\.{name}\s*=\s*", text))
        if len(found) > 1:
            raise InputError(f"{path}: mpc.{name} is set {len(found)} times; keep one")
        if not found and name not in ("gencost", "dcline"):
            raise InputError(f"{path}: mpc.{name} is missing, so this is not a case in MATPOWER's format 2")
        if found:
            tables[name] = _read_value(f"{path}: mpc.{name}", name, text[found[0].end() :], parse)
    if any(row[2:3] != [0] for row in tables.pop("dcline", [])):
        raise InputError(f"{path}: mpc.dcline has a DC line in service; describe its two ends as generators")
    if not tables.get("gencost"):
        tables.pop("gencost", None)
    return tables


def _read_value(place: str, name: str, text: str, parse: Callable[[str, str], Any]) -> Any:
    if name == "baseMVA":
        value = re.split(r"[;\n]", text, maxsplit=1)[0].strip()
        try:
            return float(value)
        except ValueError:
            raise InputError(f"{place} is {value[:40]!r}, but should be a number") from None
    table = re.match(r"\[([^\[\]=]*)\][ \t]*(;|\n|\Z)", text)
    if not table:
        raise InputError(f"{place} is not a plain table of numbers between [ and ]; is the file cut short?")
    body = table[1].replace(",", " ").replace(";", "\n")
    rows = parse(name, f"mpc.{name} = [{body}];")
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    for number, row in enumerate(rows, 1):
        if words := [value for value in row if isinstance(value, str)]:
            raise InputError(f"{place}, row {number}: {words[0][:40]!r} is not a number")
        if len(row) != width:
            raise InputError(f"{place}, row {number} has {len(row)} values, but other rows have {width}")
    return rows


def check_tables(name: str, base_mva: float, tables: Mapping[str, np.ndarray]) -> None:
    """Refuse tables that describe no network."""

    def refuse(table: str, faulty: np.ndarray | np.bool_, cause: str) -> None:
        if faulty.any():
            more = f" (and in {faulty.sum() - 1} more rows)" if faulty.sum() > 1 else ""
            raise InputError(f"{name}: mpc.{table}, row {faulty.argmax() + 1}: {cause}{more}")

    if not 0 < base_mva < np.inf:
        raise InputError(f"{name}: mpc.baseMVA is {base_mva:g}, but should be above 0")
    for key, table in tables.items():
        if not table.size:
            raise InputError(f"{name}: mpc.{key} is empty")
        if table.shape[1] < _COLUMNS[key]:
            raise InputError(f"{name}: mpc.{key} has {table.shape[1]} columns, but needs {_COLUMNS[key]} or more")
        read = table if key == "gencost" else table[:, : _COLUMNS[key]]
        refuse(key, np.isnan(read).any(axis=1), "a value is NaN")
        bounded = np.delete(read, _MAY_BE_INFINITE.get(key, []), axis=1)
        refuse(key, (np.abs(bounded) > 1e12).any(axis=1), "a value is infinite or above 1e12")

    bus, gen, branch = tables["bus"], tables["gen"], tables["branch"]
    numbers, running, closed = bus[:, 0], gen[:, 7] > 0, branch[:, 10] > 0
    refuse("bus", (numbers < 0) | (numbers % 1 != 0), "the bus number is not a whole number")
    refuse("bus", ~np.isin(np.arange(len(bus)), np.unique(numbers, return_index=True)[1]), "the bus number is repeated")
    refuse("bus", ~np.isin(bus[:, 1], (1, 2, 3, 4)), "the bus type is not 1, 2, 3 or 4")
    refuse("bus", (bus[:, 1] != 4) & ((bus[:, 12] <= 0) | (bus[:, 12] > bus[:, 11])), "Vmin is not between 0 and Vmax")
    refuse("gen", ~np.isin(gen[:, 0], numbers), "its bus is not in mpc.bus")
    refuse("gen", running & (gen[:, 9] > gen[:, 8]), "Pmin is above Pmax")
    refuse("gen", running & ~(gen[:, 4] <= gen[:, 3]), "Qmin is above Qmax")
    refuse("gen", ~(gen[:, 16:17] >= 0).all(axis=1), "the ramp rate is negative or NaN")
    refuse("branch", ~np.isin(branch[:, :2], numbers).all(axis=1), "one of its buses is not in mpc.bus")
    refuse("branch", closed & (branch[:, 0] == branch[:, 1]), "it joins a bus to itself")
    refuse("branch", closed & (branch[:, 3] == 0), "the reactance is 0")
    refuse("branch", (branch[:, [5, 8]] < 0).any(axis=1), "the rating or the tap ratio is negative")
    if (cost := tables.get("gencost")) is not None:
        if len(cost) not in (len(gen), 2 * len(gen)):
            raise InputError(f"{name}: mpc.gencost has {len(cost)} rows, but mpc.gen has {len(gen)}")
        count, pieces = cost[:, 3], cost[:, 0] == 1
        refuse("gencost", ~np.isin(cost[:, 0], (1, 2)), "the cost model is not 1 or 2")
        misfit = (count % 1 != 0) | (count < 1 + pieces) | (4 + count * (1 + pieces) > cost.shape[1])
        refuse("gencost", misfit, "the count of terms does not fit the row")
        falling = [row[0] == 1 and (np.diff(row[4 : 4 + 2 * int(row[3]) : 2]) <= 0).any() for row in cost]
        refuse("gencost", np.array(falling), "the outputs of the cost curve do not rise")

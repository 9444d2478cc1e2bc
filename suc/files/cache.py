"""A disk cache for results that are slow to compute. Losing or damaging it costs only time."""

import hashlib
import json
import logging
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from suc.errors import RunError
from suc.files.output import atomic

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^ *(?:from|import) (suc\b[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_IMPORT_BY_NAME = re.compile(r'import_module\(f"suc\.([\w.]*)\{\w+\}([\w.]*)"')

_log = logging.getLogger("suc")


def digest(document: Any) -> str:
    """Return a hash of anything that JSON can hold, and of arrays."""
    text = json.dumps(document, sort_keys=True, default=lambda array: array.tolist())
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def source_digest(*files: Path) -> str:
    """Return a hash of some modules and of all of ours that they import, so that a change to any outdates a result."""
    found: dict[Path, str] = {}
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found[file], imported = _module(file)
            waiting += imported
    return digest(sorted(found.values()))


@cache
def _module(file: Path) -> tuple[str, list[Path]]:
    """Return a module's hash and the files that it imports. It is read once, as Python reads it once."""
    text = file.read_text(encoding="utf-8")
    paths = [
        _PACKAGE.parent.joinpath(*module.split("."), name)
        for module, names in _IMPORT.findall(text)
        for name in ("", *re.findall(r"\w+", names))
    ]
    for before, after in _IMPORT_BY_NAME.findall(text):
        paths += _PACKAGE.glob(f"{before}*{after}".replace(".", "/") + ".py")
    files = (file for path in paths if path != _PACKAGE for file in (path.with_suffix(".py"), path / "__init__.py"))
    return digest(text), [file for file in files if file.is_file()]


def cached(name: str, key: str, compute: Callable[[], Any]) -> Any:
    """Return the JSON document stored under a key, computing and storing it if it is missing or damaged."""
    try:
        return recall(name, key)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError):
        _log.warning("%s: the cached %s are damaged, so they are computed again", _path(name, key), name)
    value = json.loads(json.dumps(compute(), default=lambda array: array.tolist()))
    try:
        store(name, key, value)
    except (OSError, RunError) as error:
        _log.warning("cannot cache the %s (%s); set SUC_CACHE_DIR to a folder that can be written", name, error)
    return value


def recall(name: str, key: str) -> Any:
    """Return a stored document. Raise OSError if it cannot be read, and ValueError if it is damaged."""
    with suppress(KeyError, TypeError, RecursionError):
        stored = json.loads(_path(name, key).read_bytes())
        if stored["checksum"] == digest([key, stored["value"]]):
            return stored["value"]
    raise ValueError(f"the cached {name} are damaged")


def store(name: str, key: str, value: Any) -> None:
    path = _path(name, key)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as scratch:
        scratch.write_text(json.dumps({"checksum": digest([key, value]), "value": value}))


def _path(name: str, key: str) -> Path:
    return Path(os.environ.get("SUC_CACHE_DIR") or user_cache_path("suc")) / f"{name}-{key}.json"

"""Write files so that a crash or a full disk never leaves half of one, and nothing is overwritten unasked."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from suc.errors import InputError, RunError


def as_paths(paths: str | Path | Iterable[str | Path]) -> list[Path]:
    """Return the one or more paths that a caller gave."""
    listed = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not listed:
        raise InputError("paths is empty; name at least one file")
    return listed


def check_output(path: Path, force: bool) -> None:
    """Make sure, before any work starts, that a file can be written at `path`."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file to write")
        if path.exists() and not force:
            raise InputError(f"{path}: the file exists; choose another name, or overwrite it with --force")
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write there ({error.strerror})") from error
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: cannot write there (permission denied)")


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place once it is whole and on disk."""
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise RunError(f"{path}: cannot write the file ({error.strerror or error})") from error
    finally:
        with suppress(OSError):
            scratch.unlink()

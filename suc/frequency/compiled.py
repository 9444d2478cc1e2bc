"""Inner loops that Numba compiles on first use and keeps on disk. Numba is slow to load, so import them late."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    compiler = partial(numba.njit, nogil=True, error_model="numpy", **options)
    try:
        return compiler(cache=True)(function)
    except RuntimeError:  # There is no folder to keep it in.
        return compiler()(function)


def vectorised(function: Callable[..., Any]) -> Any:
    """Let sums be reordered, so that a loop can take several terms at once."""
    return compiled(function, fastmath={"reassoc", "contract", "nsz"})

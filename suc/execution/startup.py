"""Load the engine in a process that suc owns: the `run` command's, or a local worker's.

The garbage collector belongs to the whole interpreter, so it is never touched in a user's own Python.
"""

import atexit
import gc
from importlib import import_module

from suc.execution.forking import start_fork_server


def start_command(workers: int) -> None:
    if workers > 1:
        start_fork_server()
    load_engine()


def load_engine() -> None:
    gc.disable()  # Imports make many objects, and all of them stay.
    try:
        import_module("suc.rolling.loop")
    finally:
        gc.freeze()
        gc.enable()
    atexit.register(gc.freeze)  # The system frees a model faster than the last collection does.


def dask_setup(worker: object) -> None:
    """Called by dask as each local worker starts."""
    load_engine()

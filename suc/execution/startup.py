"""Load the engine quickly in a process that suc owns: the `run` command's, or a local worker's.

These measures touch the whole interpreter, so they are never taken in a user's own Python.
"""

import atexit
import gc
import sys
from importlib import import_module
from types import ModuleType

_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


def start_command(workers: int) -> None:
    if workers > 1:
        from suc.execution.forking import start_fork_server

        start_fork_server()
    load_engine(needs_dask=workers > 1)


def load_engine(needs_dask: bool) -> None:
    if not needs_dask:
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]  # xarray loads dask whenever it can find it.
    gc.disable()  # Imports make many objects, and all of them stay.
    try:
        _load_pyomo()
        import_module("suc.rolling.loop")
    finally:
        gc.freeze()
        gc.enable()
    atexit.register(gc.freeze)  # The system frees a model faster than the last collection does.


def dask_setup(worker: object) -> None:
    """Called by dask as each local worker starts."""
    load_engine(needs_dask=True)


def _load_pyomo() -> None:
    """Pyomo imports most of SciPy in case it is wanted. Let it find stand-ins; SciPy loads the real ones on use."""
    import_module("scipy")
    stand_ins = {name: ModuleType(name) for name in _UNUSED if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in stand_ins:
            del sys.modules[name]

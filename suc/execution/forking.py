"""Start workers sooner: a server loads the engine while the command does the same, and each worker is a fork of it.

The server lasts as long as its process, so only the `run` command starts one.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import forkserver

from suc.execution.interrupts import children_ignoring_interrupts

_DASK_METHOD = "DASK_DISTRIBUTED__WORKER__MULTIPROCESSING_METHOD"


def start_fork_server() -> None:
    """Call this before dask is imported. Where no server can start, each worker loads the engine itself."""
    if sys.platform != "linux" or _DASK_METHOD in os.environ:  # Other systems' libraries do not all survive a fork.
        return
    forkserver.set_forkserver_preload(["suc.execution.preload"])
    # The server must find the modules that this process does, and none that merely lie in the working folder.
    paths = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONSAFEPATH": "1"}
    threads = dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with suppress(OSError), _environment(paths | threads), children_ignoring_interrupts():
        forkserver.ensure_running()  # Fails if the temporary folder's path is too long for a socket.
        os.environ[_DASK_METHOD] = "forkserver"


@contextmanager
def _environment(settings: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in settings if name in os.environ}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name in settings:
            del os.environ[name]
        os.environ.update(before)

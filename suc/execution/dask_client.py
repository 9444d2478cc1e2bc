"""Start a local dask cluster, or connect to the user's."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from suc.errors import InputError, RunError
from suc.execution.interrupts import children_ignoring_interrupts, uninterrupted
from suc.rolling.inputs import check_count

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 256
CONNECT_TIMEOUT_S = 15

_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    # Nothing is served over HTTP, so nobody reads what dask's monitors spend processor time on.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.tick.interval": "1s",
    # A solver may keep a worker silent for a long time; a dead one is seen by its closed connection.
    "distributed.admin.tick.limit": "24h",
    "distributed.scheduler.worker-ttl": None,
    # By default dask has freed memory returned to the system at once, which slows the solver by about a fifth.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


def check_workers(workers: int) -> None:
    check_count("--workers", workers)
    if workers > MAX_WORKERS:
        raise InputError(f"--workers is {workers}, above the limit of {MAX_WORKERS}")


@contextmanager
def dask_client(workers: int, scheduler: str | None = None) -> Iterator["Client"]:
    """Yield a client of the cluster at `scheduler`, or else of `workers` one-thread processes on loopback.

    A local cluster ends with the block. Another is left running.
    """
    with ExitStack() as stack:
        yield _start(workers, stack) if scheduler is None else stack.enter_context(_connect(scheduler))


def _connect(scheduler: str) -> "Client":
    from distributed import Client

    try:
        return Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise InputError(f"--scheduler is {scheduler}, but should be like tcp://HOST:8786 ({error})") from error
    except OSError as error:
        raise InputError(f"--scheduler is {scheduler}, but no dask scheduler answers there") from error


def _start(workers: int, stack: ExitStack) -> "Client":
    check_workers(workers)
    import dask
    from distributed import Client, LocalCluster

    stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
    scratch = stack.enter_context(TemporaryDirectory(prefix="suc-dask-", ignore_cleanup_errors=True))
    with uninterrupted(), children_ignoring_interrupts():
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=True,
                memory_limit=0,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                preload=["suc.execution.startup"],
                local_directory=scratch,
                silence_logs=logging.CRITICAL,
            )
        except (RuntimeError, OSError) as error:
            raise RunError(
                f"the workers did not start ({error}); a script that uses workers must do its work "
                'under `if __name__ == "__main__":`'
            ) from error
        stack.enter_context(cluster)
        client = Client(cluster, set_as_default=False)
        stack.callback(client.close)
    return client

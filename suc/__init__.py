"""Rolling stochastic unit commitment that keeps every region's frequency secure.

The names in `__all__` are the public interface. Every other module is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from suc.errors import InputError, RunError
from suc.version import __version__

if TYPE_CHECKING:
    from suc import plot
    from suc.audit import verify
    from suc.case.load import load_case
    from suc.execution.run import run
    from suc.execution.sweeps.collect import open_sweep
    from suc.execution.sweeps.sweep import sweep
    from suc.results.dataset import open_results
    from suc.results.summary import summarise

__all__ = [
    "InputError",
    "RunError",
    "__version__",
    "load_case",
    "open_results",
    "open_sweep",
    "plot",
    "run",
    "summarise",
    "sweep",
    "verify",
]

_HOMES = {
    "load_case": "suc.case.load",
    "open_results": "suc.results.dataset",
    "open_sweep": "suc.execution.sweeps.collect",
    "run": "suc.execution.run",
    "summarise": "suc.results.summary",
    "sweep": "suc.execution.sweeps.sweep",
    "verify": "suc.audit",
}


def __getattr__(name: str) -> Any:
    """Import each public name on first use, so that `suc --help` loads nothing heavy."""
    if name == "plot":
        return import_module("suc.plot")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'suc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

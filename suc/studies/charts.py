"""Lay out and write the studies' plots, in the colours of `suc.plot.style`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from suc.errors import InputError
from suc.files.output import atomic, check_output
from suc.plot.style import GREY, line_style

_FORMATS = (".png", ".svg", ".pdf")
_LEGEND_ENTRIES = 14
_LOOKS = 24
LIMIT: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.2}


def check_chart(path: Path, force: bool) -> None:
    """Make sure, before any work starts, that a plot can be written at `path`."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in {', '.join(_FORMATS)}")
    check_output(path, force)


@contextmanager
def chart(path: Path, width_in: float, height_in: float) -> Iterator[Figure]:
    """Yield a figure in which names are plain text, and then write it."""
    looks = [line_style(position) for position in range(_LOOKS)]
    lines = cycler(**{key: [look[key] for look in looks] for key in looks[0]})
    with rc_context({"text.parse_math": False, "axes.prop_cycle": lines, "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        yield figure
        with atomic(path) as scratch:
            figure.savefig(scratch, format=path.suffix.lower()[1:], dpi=130)


def finish(axes: Axes, title: str, quantity: str, until_s: float) -> None:
    """Label a panel whose x axis is the time since the fault."""
    axes.set(title=title, xlabel="Time after the fault (s)", ylabel=quantity, xlim=(0, until_s))
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    named = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    if 0 < len(named) <= _LEGEND_ENTRIES:
        axes.legend(handles=named, fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))

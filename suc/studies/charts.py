"""Lay out and write the studies' plots, in the colours of `suc.plot.style`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from suc.files.output import atomic
from suc.plot.style import GREY, line_style

_LEGEND_ENTRIES = 14
_LOOKS = 24
LIMIT: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1.2}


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

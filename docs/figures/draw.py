"""Draw the manual's two figures, from the planner's own tree and simulator: `python docs/figures/draw.py [FOLDER]`."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

import suc
from suc.case.security import Service
from suc.forecast.simulated import normal_scores
from suc.forecast.tree import Tree
from suc.frequency.simulate.dynamics import simulate, trace
from suc.frequency.simulate.island import Island, Points
from suc.plot.style import BLUE, GREEN, GREY, INK, VERMILION, axes, label

LOSS_MW, DAMPING_MW_PER_HZ, LIMIT_HZ, PFR_TIME_S = 1800, 150, 0.8, 10


def tree() -> Figure:
    quantiles = suc.load_case("gb2030").forecast.quantiles
    shape = Tree(quantiles, lookahead_h=10, branch_h=5)
    height = normal_scores(quantiles)[shape.branch] * np.sqrt(shape.lead)
    figure, ax = plt.subplots(figsize=(7.2, 3.2), layout="constrained")
    for node in range(1, len(shape)):
        for parent in shape.inherited(node):
            ends, own = [parent, node], parent == shape.back(node, 1)
            ax.plot(shape.lead[ends], height[ends], color=BLUE if own else GREY, linestyle="-" if own else ":")
        if shape.lead[node] == shape.branch_h:
            words = f"quantile {quantiles[shape.branch[node]]:g}, probability {shape.probability[node]:.3f}"
            offset = (5, 6 if height[node] >= 0 else -13)
            ax.annotate(words, (shape.lead[node], height[node]), offset, textcoords="offset points", ha="right", size=8)
    ax.scatter(shape.lead, height, color=[VERMILION] + [BLUE] * (len(shape) - 1), s=25, zorder=3)
    ax.text(-0.2, 0, "The root:\nreal values,\ncommitted", color=VERMILION, ha="right", va="center", size=9)
    ax.text(8.2, 0.5, "The central branch, with probability 1", color=BLUE, ha="center", size=9)
    ax.text(5.8, -2.6, "It takes over the mean stored energy", color=GREY, size=9)
    ax.set_xticks([0, 1, shape.branch_h, shape.lookahead_h], ["now", "1", "branch_h", "lookahead_h"])
    ax.set(yticks=[], xlim=(-1.8, 10.6), ylim=(1.25 * height.min(), 1.25 * height.max()))
    label(axes(ax), x="Hours ahead", y="Error in net demand")
    return figure


def nadir_intervals() -> Figure:
    island, times = Island(50, np.zeros((1, 1)), (Service(delivery_s=PFR_TIME_S),)), np.linspace(0, PFR_TIME_S, 201)

    def point(mws: float, pfr: float) -> Points:
        return Points(*map(np.array, ([[mws]], [[DAMPING_MW_PER_HZ]], [[[pfr]]], [[LOSS_MW]])))

    def excess(mws: float, pfr: float) -> float:
        return simulate(island, point(mws, pfr)).nadir.item() - LIMIT_HZ

    figure, (top, bottom) = plt.subplots(2, figsize=(7.2, 4.8), layout="constrained", sharex=True)
    for pfr, colour in ((4500.0, BLUE), (2700.0, GREEN), (1950.0, VERMILION)):
        mws = brentq(excess, 1e4, 1e6, args=(pfr,))
        fall = trace(island, point(mws, pfr), times)[0, 0]
        cover, at = pfr * times / PFR_TIME_S + DAMPING_MW_PER_HZ * LIMIT_HZ, [fall.argmin()]
        words = f"{pfr / 1000:g} GW of PFR, {mws / 1000:.0f} GW·s"
        top.plot(times, fall, "o-", markevery=at, color=colour)
        bottom.plot(times, cover, "o-", markevery=at, color=colour, label=words)
    ends = np.linspace(0, PFR_TIME_S, 5)
    for ax, level, words in ((top, -LIMIT_HZ, "The limit"), (bottom, LOSS_MW, "The loss")):
        axes(ax).grid(False)
        ax.axhline(level, color=INK, linestyle="--", linewidth=0.8)
        ax.annotate(words, (0, level), (4, 4), textcoords="offset points", size=9)
        for begin, end in zip(ends[1::2], ends[2::2], strict=True):
            ax.axvspan(begin, end, color="#F0F0F0", zorder=0)
    for number, middle in enumerate((ends[1:] + ends[:-1]) / 2, start=1):
        top.text(middle, 0.08, f"Interval {number}", ha="center", size=9)
    top.set(ylim=(-0.9, 0.05), xlim=(0, PFR_TIME_S), xticks=ends)
    bottom.set(ylim=(0, 2600))
    bottom.legend(loc="lower right", frameon=False, fontsize=9)
    label(top, y="Deviation (Hz)")
    label(bottom, x="Seconds after the fault", y="Response and damping (MW)")
    return figure


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
    for draw in (tree, nadir_intervals):
        draw().savefig(folder / f"{draw.__name__}.png", dpi=130)

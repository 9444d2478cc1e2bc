"""Which problem each hour solves: where units are whole, and how far the tree's outer branches reach."""

from typing import Literal, NamedTuple

from suc.case.schema import Case
from suc.forecast.tree import Tree, tree_quantiles

_FEW_CLUSTERS = 12
_LEAST_BRANCH_H = 4


class Shape(NamedTuple):
    """`solver.whole_units` and `forecast.branch_h`, with `auto` and `null` settled."""

    whole_units: Literal["all", "committed"]
    branch_h: int

    def tree(self, case: Case) -> Tree:
        return Tree(tree_quantiles(case), case.forecast.lookahead_h, self.branch_h, self.whole_units == "all")


def choose_shape(case: Case) -> Shape:
    free = [cluster for cluster in case.clusters.values() if cluster.units and not cluster.must_run]
    whole_units, branch_h, lookahead_h = case.solver.whole_units, case.forecast.branch_h, case.forecast.lookahead_h
    if whole_units == "auto":
        whole_units = "all" if len(free) <= _FEW_CLUSTERS else "committed"
    if branch_h == "auto":
        branch_h = None if whole_units == "all" else max(_LEAST_BRANCH_H, *(cluster.start_time_h for cluster in free))
    thinned = branch_h is not None and len(tree_quantiles(case)) > 1
    return Shape(whole_units, min(branch_h or 0, lookahead_h) if thinned else lookahead_h)

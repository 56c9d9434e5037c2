"""Rounds a relaxed plan one track at a time, and lets the LP adjust the rest."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem
from energygraph.errors import InfeasibleError, SolverError
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.milp.neighbourhood import WHOLE, fractional
from energygraph.solvers.settings import Settings

#: HiGHS's scaling by the largest entry, which solves relaxations with many binaries about twice as fast.
BY_LARGEST_ENTRY = 4
#: Fractions above the threshold go up. One threshold for all steps keeps a spell on or off together.
_THRESHOLDS = (0.5, WHOLE, 1 - WHOLE, 0.25, 0.75)
#: A rounding that uses no more than this share of the way left to the target is taken without trying others.
_CHEAP = 0.02


@dataclass(order=True)
class _Node:
    """An LP in which some tracks are rounded, and its optimum."""

    #: What it costs more than the best other rounding of the same track.
    regret: float
    cost: float
    problem: Problem = field(compare=False)
    values: Floats = field(compare=False)


class Dive:
    """Looks for a plan that costs at most ``target``."""

    def __init__(self, problem: Problem, target: float, settings: Settings) -> None:
        self._problem, self._target, self._solves = problem, target, 0
        self._highs = Highs(settings, simplex_scale_strategy=BY_LARGEST_ENTRY)
        self._sizes = np.zeros(len(problem.cost))
        np.maximum.at(self._sizes, problem.matrix.indices, abs(problem.matrix.data))

    def search(self, most_solves: int) -> Floats | None:
        """After a dead end it goes back to the closest call. If all fails, it gives a dearer plan, or None."""
        if (root := self._solved(self._problem.relaxed(), math.inf)) is None:
            return None
        self._highs.tune(simplex_dual_edge_weight_strategy=DEVEX)  # exact weights cost more than these short solves
        waiting, dead_ends = [root], list[_Node]()
        while waiting and self._solves < most_solves:
            node = self._descend(heapq.heappop(waiting), self._target, waiting)
            if self._is_whole(node):
                return node.values
            dead_ends.append(node)
        node = self._descend(min(dead_ends, key=lambda end: end.cost), math.inf, [])
        return node.values if self._is_whole(node) else None

    def _descend(self, node: _Node, ceiling: float, waiting: list[_Node]) -> _Node:
        """Take the cheapest rounding again and again, and leave the others ``waiting``."""
        while not self._is_whole(node) and (children := self._children(node, ceiling)):
            node, *others = sorted(children)
            for other in others:
                heapq.heappush(waiting, replace(other, regret=other.cost - node.cost))
        return node

    def _children(self, node: _Node, ceiling: float) -> list[_Node]:
        children = []
        for rounded in _roundings(node, self._next_track(node.values)):
            if child := self._solved(rounded, ceiling):
                children.append(child)
                if child.cost - node.cost <= _CHEAP * abs(self._target - node.cost):
                    break
        return children

    def _next_track(self, values: Floats) -> Integers:
        """Its columns. Large units go first, so that small ones can make up for them."""
        track, columns = self._problem.track, np.flatnonzero(fractional(self._problem, values))
        assert track is not None
        first = columns[np.lexsort((abs(values - values.round())[columns], self._sizes[columns]))[-1]]
        return np.flatnonzero((track == track[first]) & self._problem.integer)

    def _solved(self, problem: Problem, ceiling: float) -> _Node | None:
        self._solves += 1
        if not self._highs.settings.seconds_left:
            return None
        self._highs.tune(objective_bound=ceiling)
        try:
            values = self._highs.solve(problem).values
        except (InfeasibleError, SolverError):  # the second once HiGHS passes the ceiling
            return None
        cost = problem.objective(values)
        return _Node(0, cost, problem, values) if cost <= ceiling else None

    def _is_whole(self, node: _Node) -> bool:
        return not fractional(self._problem, node.values).any()


def _roundings(node: _Node, columns: Integers) -> Iterator[Problem]:
    values = node.values[columns]
    for whole in dict.fromkeys(tuple(np.floor(values) + (values % 1 > threshold)) for threshold in _THRESHOLDS):
        lower, upper = node.problem.lower.copy(), node.problem.upper.copy()
        lower[columns] = upper[columns] = whole
        yield replace(node.problem, lower=lower, upper=upper)

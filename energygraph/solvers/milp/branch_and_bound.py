"""Branch and bound on a few integer sizes, with the interior-point method in every node.

HiGHS would begin with the simplex method, which takes longer on such a problem than this whole search.
"""

import heapq
import itertools
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.lp.interior_point.applicability import speedup
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.progress import report, stage
from energygraph.solvers.settings import Settings

#: HiGHS's own search takes at least about so many times as long as its first LP.
_ROOTS = 5
_MOST_INTEGERS, _FEW, _WHOLE = 64, 2, 1e-9


def affordable_nodes(problem: Problem) -> int:
    """How many take the time of HiGHS's own search; 0 if that is not enough for one path through the tree."""
    integers = int((problem.integer & (problem.lower < problem.upper)).sum())
    if integers > _MOST_INTEGERS or (ratio := speedup(problem)) <= 1:
        return 0
    return int(_ROOTS * ratio) if _ROOTS * ratio > 2 * integers else 0


class BranchAndBound:
    """Takes the node with the least bound next. Until there is a plan, each node is also rounded up."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings, self._integers = problem, settings, np.flatnonzero(problem.integer)
        self._nodes, self._closed = 0, set[bytes]()
        self._order = itertools.count(-1, -1)  # of equal bounds, the newest node goes first
        self._open = [(-math.inf, 0, problem.lower[self._integers], problem.upper[self._integers])]
        self.best: Solution | None = None
        self.root: Solution | None = None
        self._cost = math.inf

    @property
    def bound(self) -> float:
        return min(self._open[0][0], self._cost) if self._open else self._cost

    @property
    def is_settled(self) -> bool:
        return not self._open or (
            self.best is not None and self._cost - self.bound <= self._settings.gap * abs(self._cost)
        )

    def search(self, nodes: int) -> None:
        with stage("branch and bound"), suppress(SolverError, UnboundedError):  # HiGHS takes over
            while not self.is_settled and self._nodes < nodes and self._settings.seconds_left:
                self._expand()
                if self.best is not None and self._cost:
                    report(f"gap {(self._cost - self.bound) / abs(self._cost):.2%}")

    def _expand(self) -> None:
        cost, _, lower, upper = self._open[0]
        if self._is_around_best(lower, upper):
            values: Floats | None = lower + 0.5 * (lower < upper)
        else:
            cost, values = self._relaxed(lower, upper)
        heapq.heappop(self._open)
        if values is None:
            return
        at = int(np.argmax(self._rounding_costs(values)))
        raised, lowered = lower.copy(), upper.copy()
        raised[at], lowered[at] = np.ceil(values[at]), np.floor(values[at])
        heapq.heappush(self._open, (cost, next(self._order), lower, lowered))
        heapq.heappush(self._open, (cost, next(self._order), raised, upper))
        if self.best is None:
            self._relaxed(whole := np.ceil(values - _WHOLE), whole)

    def _is_around_best(self, lower: Floats, upper: Floats) -> bool:
        """Such a node can hardly be pruned, so it is quicker to solve its few other leaves."""
        if self.best is None or not 0 < (upper - lower).sum() <= _FEW:
            return False
        best = self.best.values[self._integers].round()
        return bool(((lower <= best) & (best <= upper)).all())

    def _rounding_costs(self, values: Floats) -> Floats:
        """What rounding each integer up would cost, and above 0 for every one that is not whole."""
        costs = abs(self._problem.cost[self._integers])
        return (
            (abs(values - values.round()) > _WHOLE) * (np.ceil(values) - values) * (costs + 1e-6 * costs.max() + 1e-9)
        )

    def _relaxed(self, lower: Floats, upper: Floats) -> tuple[float, Floats | None]:
        """The node's bound and, if it must be divided, its integers. A plan is kept if it is the best so far."""
        if (key := (lower + 0.0).tobytes() + (upper + 0.0).tobytes()) in self._closed:
            return math.inf, None
        self._closed.add(key)
        self._nodes += 1
        node = replace(self._problem, lower=self._problem.lower.copy(), upper=self._problem.upper.copy())
        node.lower[self._integers], node.upper[self._integers] = lower, upper
        try:
            solution = LinearSolver().solve(node.without_fixed_integers().relaxed(), self._settings)
        except InfeasibleError:
            return math.inf, None
        if solution.duals is None:
            raise SolverError("HiGHS stopped at a limit")
        self.root = self.root or solution
        cost, values = node.objective(solution.values), solution.values[self._integers].clip(lower, upper)
        if cost < self._cost and self._rounding_costs(values).any():
            return cost, values
        if cost < self._cost:
            self.best, self._cost = replace(solution, values=solution.values.copy()), cost
        return cost, None

"""Applies the reductions one after another, and keeps their plans for the next problem with the same matrix."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError
from energygraph.solvers.presolve.doubleton_equations import DoubletonEquations
from energygraph.solvers.presolve.fixed_and_redundant import FixedAndRedundant
from energygraph.solvers.presolve.free_column_singletons import FreeColumnSingletons
from energygraph.solvers.presolve.opposite_columns import OppositeColumns
from energygraph.solvers.presolve.reduction import Reduction
from energygraph.solvers.presolve.singleton_rows import SingletonRows

_ORDER: list[type[Reduction]] = [
    DoubletonEquations,
    DoubletonEquations,
    FreeColumnSingletons,
    FixedAndRedundant,
    SingletonRows,
    OppositeColumns,
]
#: A reduction that removes less than this share of the number of rows does not pay for its copy of the problem.
_WORTHWHILE = 0.02
_TOLERANCE = 1e-7


class Presolver:
    def __init__(self) -> None:
        self._last: Problem | None = None
        #: For each of the reductions, its plan, or None if it was not worthwhile.
        self._plans: list[Reduction | None] = []

    def solve(self, problem: Problem, solve_reduced: Callable[[Problem], Solution]) -> Solution:
        if self._last is None or not problem.has_matrix_of(self._last):
            self._plans = []
        self._last, stages = problem, []
        for position in range(len(_ORDER)):
            if plan := self._plan(position, problem):
                stages.append((plan, problem))
                problem = _uncrossed(plan.reduce(problem))
        solution = solve_reduced(problem)
        values = solution.values
        duals = np.zeros(len(problem.row_lower)) if solution.duals is None else solution.duals
        del problem
        while stages:
            plan, larger = stages.pop()
            values, duals = plan.restore(larger, values, duals)
        return replace(solution, values=values, duals=None if solution.duals is None else duals)

    def _plan(self, position: int, problem: Problem) -> Reduction | None:
        known = self._plans[position] if position < len(self._plans) else None
        if position < len(self._plans) and (known is None or known.fits(problem)):
            return known
        plan = _ORDER[position](problem, known)
        self._plans[position:] = [plan if plan.gain > _WORTHWHILE * problem.matrix.shape[0] else None]
        return self._plans[position]


def _uncrossed(problem: Problem) -> Problem:
    """Bounds that were derived in two ways may cross by a rounding error."""
    crossed = np.flatnonzero(problem.lower > problem.upper)
    if (
        problem.lower[crossed] - problem.upper[crossed] > _TOLERANCE * np.maximum(abs(problem.upper[crossed]) / 1e6, 1)
    ).any():
        raise InfeasibleError("the model is infeasible")
    problem.lower[crossed] = problem.upper[crossed]
    return problem

"""Problems whose only non-linear terms are convex squares in the costs. They are solved exactly, and have duals."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.lp.interior_point.method import solve_quadratic
from energygraph.solvers.nonlinear.curves import UnivariateTerms, curves_of
from energygraph.solvers.settings import Settings


class QuadraticCosts:
    """It holds for every problem with the same costs and polynomials, whatever the bounds."""

    def __init__(self, curves: UnivariateTerms, slope: Floats, curvature: Floats) -> None:
        self._curves, self._slope, self._curvature = curves, slope, curvature

    @classmethod
    def of(cls, problem: Problem) -> "QuadraticCosts | None":
        if (curves := curves_of(problem)) is None or curves.binding.any():
            return None
        factors, exponents = curves.function.factors, curves.function.exponents
        if not np.isin(exponents[factors != 0], (1, 2)).all() or (problem.lower[curves.arguments] < 0).any():
            return None
        costs = factors * problem.cost[curves.results[curves.definitions], None]
        slope, square = (
            np.bincount(curves.arguments, (costs * (exponents == power)).sum(axis=1), len(problem.cost)).astype(float)
            for power in (1, 2)
        )
        return None if (square < 0).any() else cls(curves, slope, 2 * square)

    def solve(self, problem: Problem, settings: Settings) -> Solution:
        """Any failure is a ``SolverError``, also where the problem is infeasible."""
        solution = solve_quadratic(self.tangent(problem, np.zeros(len(problem.cost))), self._curvature, settings)
        solution.values[self._curves.results] = self._curves.exact(solution.values)
        return solution

    def tangent(self, problem: Problem, values: Floats) -> Problem:
        """The LP with the marginal costs at this plan. The plan and its duals are optimal in both or in neither."""
        cost = problem.cost + self._slope + self._curvature * values
        lower, upper, results = problem.lower.copy(), problem.upper.copy(), self._curves.results
        cost[results], lower[results], upper[results] = 0, values[results], values[results]
        return replace(problem, cost=cost, lower=lower, upper=upper, polynomials=[])

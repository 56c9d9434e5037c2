"""The optimal face as an interior point suggests it: what the point presses against a bound is held there.

The duals of equations and held rows move into the costs. That leaves a smaller LP whose costs are almost 0.
"""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.interfaces.piqp_solver import InteriorPoint
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import submatrix

#: In ordinary sizes, a dual that holds is at least this large, and so many times the distance from the bound.
_LEAST_DUAL, _CLEARLY = 1e-5, 100


class OptimalFace:
    def __init__(self, problem: Problem, point: InteriorPoint) -> None:
        self.problem, self.point = problem, point
        self._column_side = self._side(point.values, problem.lower, problem.upper, problem.reduced_costs(point.duals))
        self._row_side = self._side(problem.matrix @ point.values, problem.row_lower, problem.row_upper, point.duals)
        held = np.where(self._column_side > 0, problem.lower, problem.upper)
        #: The point, with the held columns at their bounds.
        self.centre = np.where(self._column_side == 0, point.values, held).clip(problem.lower, problem.upper)
        self._select()

    def restricted(self, costs: Floats, reach: Floats | float) -> Problem:
        """The LP in the face's ``rows`` and ``columns``, which stay within ``reach`` of the centre."""
        problem = self.problem
        held = replace(
            problem,
            cost=costs,
            lower=np.maximum(problem.lower, self.centre - reach),
            upper=np.minimum(problem.upper, self.centre + reach),
            row_lower=np.where(self._row_side < 0, problem.row_upper, problem.row_lower),
            row_upper=np.where(self._row_side > 0, problem.row_lower, problem.row_upper),
        )
        return holding(held, self._matrix, self.rows, self.columns, self.centre)

    def release(self, columns: Mask, rows: Mask) -> bool:
        """Whether any of these was held."""
        if was_held := bool(self._column_side[columns].any() or self._row_side[rows].any()):
            self._column_side[columns], self._row_side[rows] = 0, 0
            self._select()
        return was_held

    def release_weak(self, factor: float) -> None:
        """Releases what is held by less than so many times the least dual."""
        least = factor * _LEAST_DUAL * self.point.cost_size
        self.release(abs(self.problem.reduced_costs(self.point.duals)) < least, abs(self.point.duals) < least)

    def _side(self, values: Floats, lower: Floats, upper: Floats, duals: Floats) -> Floats:
        """1 for what is held at its lower bound, -1 at its upper one, and 0 for the rest."""
        distance = np.where(duals > 0, values - lower, upper - values) / self.point.value_size
        is_held = abs(duals) / self.point.cost_size > np.maximum(_CLEARLY * distance, _LEAST_DUAL)
        return np.where(is_held & (lower < upper), np.sign(duals), 0.0)

    def _select(self) -> None:
        problem, sums = self.problem, self.problem.matrix @ self.centre
        self.columns = (self._column_side == 0) & (problem.lower < problem.upper)
        is_broken = abs(sums - sums.clip(problem.row_lower, problem.row_upper)) > 1e-7
        self.rows = ((problem.matrix != 0) @ self.columns) | is_broken
        self._matrix = submatrix(problem.matrix, self.rows, self.columns)
        #: The duals that moved into the ``costs``.
        self.duals = np.where((self._row_side != 0) | (problem.row_lower == problem.row_upper), self.point.duals, 0.0)
        self.costs = problem.reduced_costs(self.duals)

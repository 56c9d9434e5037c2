"""A row with a single column is a bound on that column."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.reduction import cut, divided, spread, without


class SingletonRows:
    """The row goes. It gets the column's reduced cost as its dual if its bound is the one that holds."""

    def __init__(self, problem: Problem, previous: None) -> None:
        matrix = problem.matrix
        rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
        rows = rows[abs(matrix.data[matrix.indptr[rows]]) > 1e-3]  # dividing by less would inflate the tolerance
        self.columns, firsts = np.unique(matrix.indices[matrix.indptr[rows]], return_index=True)
        self.rows = rows[firsts]
        self.factors = matrix.data[matrix.indptr[self.rows]]
        self.gain, self.kept_rows = len(self.rows), without(self.rows, matrix.shape[0])
        self._matrix: sparse.csr_array | None = None

    def fits(self, problem: Problem) -> bool:
        return True

    def reduce(self, problem: Problem) -> Problem:
        if self._matrix is None:
            self._matrix = problem.matrix[np.flatnonzero(self.kept_rows)]
        reduced = cut(problem, self._matrix, self.kept_rows, np.ones(len(problem.cost), dtype=bool))
        lower, upper = self._implied_bounds(problem)
        reduced.lower[self.columns] = np.maximum(problem.lower[self.columns], lower)
        reduced.upper[self.columns] = np.minimum(problem.upper[self.columns], upper)
        return reduced

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        duals, (lower, upper) = spread(duals, self.kept_rows), self._implied_bounds(problem)
        costs = problem.reduced_costs(duals)[self.columns]
        row_holds = np.where(costs > 0, lower > problem.lower[self.columns], upper < problem.upper[self.columns])
        duals[self.rows] = row_holds * costs / self.factors
        return values, duals

    def _implied_bounds(self, problem: Problem) -> tuple[Floats, Floats]:
        return divided(problem.row_lower[self.rows], problem.row_upper[self.rows], self.factors)

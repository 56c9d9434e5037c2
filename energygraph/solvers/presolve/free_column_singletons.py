"""A column that is in just one equation and cannot reach its bounds fixes that row's dual."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.reduction import Activity, column_counts, cut, divided, spread, submatrix, without


class FreeColumnSingletons:
    """The row and the column go. The other columns of the row pay its dual."""

    def __init__(self, problem: Problem, previous: "FreeColumnSingletons | None") -> None:
        matrix = problem.matrix
        is_open = (column_counts(matrix) == 1) & (np.isinf(problem.lower) | np.isinf(problem.upper))
        entries = np.flatnonzero(is_open[matrix.indices])
        rows, firsts, counts = np.unique(
            np.searchsorted(matrix.indptr, entries, side="right") - 1, return_index=True, return_counts=True
        )
        alone = (counts == 1) & (problem.row_lower[rows] == problem.row_upper[rows])
        self.rows, entries = rows[alone], entries[firsts[alone]]
        self.columns, self.factors = matrix.indices[entries], matrix.data[entries]
        self._others = matrix[self.rows]
        self._others.data[is_open[self._others.indices]] = 0
        self._activity = Activity(self._others)
        self._needed = self._is_free(problem)
        if previous is not None:
            self._needed &= np.isin(self.rows, previous.rows[previous._needed])
        self.gain = 2 * int(self._needed.sum())
        self.kept_rows = without(self.rows[self._needed], matrix.shape[0])
        self.kept_columns = without(self.columns[self._needed], matrix.shape[1])
        self._matrix: sparse.csr_array | None = None

    def fits(self, problem: Problem) -> bool:
        return bool(self._is_free(problem)[self._needed].all())

    def reduce(self, problem: Problem) -> Problem:
        if self._matrix is None:
            self._matrix = submatrix(problem.matrix, self.kept_rows, self.kept_columns)
        reduced, duals = cut(problem, self._matrix, self.kept_rows, self.kept_columns), self._duals(problem)
        reduced.cost -= (self._others.T @ duals)[self.kept_columns]
        return reduced

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        values, duals = spread(values, self.kept_columns), spread(duals, self.kept_rows)
        supplied = (problem.row_lower[self.rows] - self._others @ values) / self.factors
        values[self.columns[self._needed]] = supplied[self._needed]
        duals[self.rows] += self._duals(problem)
        return values, duals

    def _duals(self, problem: Problem) -> Floats:
        return np.where(self._needed, problem.cost[self.columns] / self.factors, 0.0)

    def _is_free(self, problem: Problem) -> Mask:
        (least, most), right = self._activity.range(problem), problem.row_lower[self.rows]
        with np.errstate(invalid="ignore"):  # a row that is no equation any more may have infinite bounds
            lower, upper = divided(right - most, right - least, self.factors)
        is_equation = right == problem.row_upper[self.rows]
        return is_equation & (lower >= problem.lower[self.columns]) & (upper <= problem.upper[self.columns])

"""Columns that cannot move, and rows that cannot bind."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.reduction import Activity, cut, spread, submatrix


class FixedAndRedundant:
    """Both go. The dual of such a row is zero."""

    def __init__(self, problem: Problem, previous: "FixedAndRedundant | None") -> None:
        self._limits = np.flatnonzero(problem.row_lower != problem.row_upper)
        self._activity = Activity(problem.matrix[self._limits])
        self.kept_rows, self.kept_columns = self._may_bind(problem), problem.lower != problem.upper
        if previous is not None:  # a plan that soon fits every window is worth more than a smaller problem
            self.kept_rows |= previous.kept_rows
            self.kept_columns[:] = True
        self.gain = int((~self.kept_rows).sum() + (~self.kept_columns).sum())
        self._matrix: sparse.csr_array | None = None

    def fits(self, problem: Problem) -> bool:
        still_fixed = ((problem.lower == problem.upper) | self.kept_columns).all()
        return bool(still_fixed and (self.kept_rows | ~self._may_bind(problem)).all())

    def reduce(self, problem: Problem) -> Problem:
        if self._matrix is None:
            self._matrix = submatrix(problem.matrix, self.kept_rows, self.kept_columns)
        return holding(problem, self._matrix, self.kept_rows, self.kept_columns, problem.lower)

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        return np.where(self.kept_columns, spread(values, self.kept_columns), problem.lower), spread(
            duals, self.kept_rows
        )

    def _may_bind(self, problem: Problem) -> Mask:
        (least, most), rows = self._activity.range(problem), self._limits
        binding = np.ones(len(problem.row_lower), dtype=bool)
        binding[rows] = (least < problem.row_lower[rows]) | (most > problem.row_upper[rows])
        return binding


def holding(problem: Problem, matrix: sparse.csr_array, rows: Mask, columns: Mask, values: Floats) -> Problem:
    """The problem in these rows and columns, with the other columns held at their ``values``."""
    reduced, held = cut(problem, matrix, rows, columns), (problem.matrix @ np.where(columns, 0.0, values))[rows]
    reduced.row_lower -= held
    reduced.row_upper -= held
    return reduced

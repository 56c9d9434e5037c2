"""A basic solution of an LP, which may be put together from solutions of its parts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem

#: Twice HiGHS's own, so that what it accepts in a part is accepted in the whole.
_TOLERANCE = 2e-7


@dataclass
class Vertex:
    values: Floats
    duals: Floats
    basic_columns: Mask
    basic_rows: Mask

    @classmethod
    def blank(cls, problem: Problem) -> "Vertex":
        """A row that no part covers stays basic, with a dual of zero."""
        rows, columns = problem.matrix.shape
        return cls(np.zeros(columns), np.zeros(rows), np.zeros(columns, dtype=bool), np.ones(rows, dtype=bool))

    def of(self, rows: Any, columns: Any) -> "Vertex":
        return Vertex(self.values[columns], self.duals[rows], self.basic_columns[columns], self.basic_rows[rows])

    def take(self, rows: Any, columns: Any, part: "Vertex") -> None:
        self.values[columns], self.duals[rows] = part.values, part.duals
        self.basic_columns[columns], self.basic_rows[rows] = part.basic_columns, part.basic_rows

    def faulty_columns(self, problem: Problem) -> Mask:
        """Where the optimality conditions fail."""
        return _not_optimal(self.values, problem.lower, problem.upper, problem.reduced_costs(self.duals))

    def faulty_rows(self, problem: Problem) -> Mask:
        return _not_optimal(problem.matrix @ self.values, problem.row_lower, problem.row_upper, self.duals)


def _not_optimal(values: Floats, lower: Floats, upper: Floats, duals: Floats) -> Mask:
    """Out of bounds, or away from the bound that its dual pushes it to."""
    above, below = values - lower, upper - values
    is_out = (above < -_TOLERANCE) | (below < -_TOLERANCE)
    return is_out | ((duals > _TOLERANCE) & (above > _TOLERANCE)) | ((duals < -_TOLERANCE) & (below > _TOLERANCE))

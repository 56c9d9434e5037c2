"""A basic solution of an LP, which may be put together from solutions of its parts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem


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

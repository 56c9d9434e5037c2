"""What every reduction can do, and the arithmetic that they share."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem


class Reduction(Protocol):
    """Planned on one problem, and then applied to any with the same matrix that it ``fits``."""

    #: The number of rows and columns that it removes.
    gain: int

    def __init__(self, problem: Problem, previous: Any) -> None:
        """``previous`` is the plan for the same matrix that no longer fits, if there is one."""

    def fits(self, problem: Problem) -> bool: ...

    def reduce(self, problem: Problem) -> Problem: ...

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        """An optimal pair of ``problem`` from one of the reduced problem."""


def cut(problem: Problem, matrix: sparse.csr_array, rows: Any, columns: Any) -> Problem:
    """The problem with new vectors for just these rows and columns, and the ``matrix`` that belongs to them."""
    by_column: dict[str, Any] = {
        name: getattr(problem, name)[columns] for name in ("cost", "lower", "upper", "integer", "step")
    }
    row_lower, row_upper = problem.row_lower[rows], problem.row_upper[rows]
    return replace(problem, matrix=matrix, row_lower=row_lower, row_upper=row_upper, track=None, **by_column)


def submatrix(matrix: sparse.csr_array, rows: Mask, columns: Mask) -> sparse.csr_array:
    chosen = matrix if rows.all() else matrix[np.flatnonzero(rows)]
    return chosen if columns.all() else chosen[:, np.flatnonzero(columns)]


def spread(part: Floats, kept: Mask) -> Floats:
    """A vector with zeros for what was not kept."""
    whole = np.zeros(len(kept))
    whole[kept] = part
    return whole


def without(removed: Integers, size: int) -> Mask:
    kept = np.ones(size, dtype=bool)
    kept[removed] = False
    return kept


def column_counts(matrix: sparse.csr_array) -> Integers:
    return np.bincount(matrix.indices, minlength=matrix.shape[1]).astype(np.int32)


def divided(lower: Floats, upper: Floats, factors: Floats) -> tuple[Floats, Floats]:
    """The range of x for which ``factors * x`` lies between the bounds."""
    first, second = lower / factors, upper / factors
    return np.minimum(first, second), np.maximum(first, second)


class Activity:
    """The least and the most that some rows can be, given only the bounds of their columns."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._rising, self._falling = (
            sparse.csr_array((limit(matrix.data, 0), matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
            for limit in (np.maximum, np.minimum)
        )
        # A stored zero times an infinite bound would be NaN.
        self._rising.eliminate_zeros()
        self._falling.eliminate_zeros()

    def range(self, problem: Problem) -> tuple[Floats, Floats]:
        lower, upper = problem.lower, problem.upper
        return self._rising @ lower + self._falling @ upper, self._rising @ upper + self._falling @ lower

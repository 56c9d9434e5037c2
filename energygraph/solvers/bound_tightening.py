"""Bounds that follow from the rows, and the smaller big-M coefficients that follow from those."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.reduction import Activity

_ROUNDING, _WHOLE, _LARGEST = 1e-15, 1e-6, 1e15
_PASSES = 8


def propagate(problem: Problem, lower: Floats, upper: Floats) -> None:
    """One pass, in place: a term can be no more than its row's bound leaves when all others are at their least."""
    matrix, count = problem.matrix, len(problem.row_lower)
    rows, columns = np.repeat(np.arange(count), np.diff(matrix.indptr)), matrix.indices
    for factors, bound in ((matrix.data, problem.row_upper), (-matrix.data, -problem.row_lower)):
        least = factors * np.where(factors > 0, lower[columns], upper[columns])
        is_open = np.isinf(least)
        least[is_open] = 0
        room = bound - np.bincount(rows, least, count) + _ROUNDING * np.bincount(rows, abs(least), count)
        limit = (room[rows] + least) / factors
        usable = (np.bincount(rows, is_open, count)[rows] == is_open) & (abs(limit) < _LARGEST)
        np.minimum.at(upper, columns[usable & (factors > 0)], limit[usable & (factors > 0)])
        np.maximum.at(lower, columns[usable & (factors < 0)], limit[usable & (factors < 0)])


def with_whole_bounds(problem: Problem) -> Problem:
    """The bounds of integers rounded inwards. Some solvers take no others."""
    lower = np.where(problem.integer, np.ceil(problem.lower - _WHOLE), problem.lower)
    return replace(
        problem, lower=lower, upper=np.where(problem.integer, np.floor(problem.upper + _WHOLE), problem.upper)
    )


def with_implied_bounds(problem: Problem) -> Problem:
    for _ in range(_PASSES):
        problem = with_whole_bounds(problem)
        propagate(problem, problem.lower, problem.upper)
    return with_whole_bounds(problem)


class BigM:
    """The rows that an integer lifts out of the way, by a coefficient above ``limit`` (one for each row).

    Such a row is an inequality ``rest <= strict + M * (steps of the integer away from its strict end)``.
    """

    def __init__(self, problem: Problem, limit: Floats) -> None:
        self.problem, matrix = problem, problem.matrix
        entries = np.flatnonzero((problem.integer & (problem.lower < problem.upper))[matrix.indices])
        rows = np.searchsorted(matrix.indptr, entries, side="right") - 1
        large = abs(matrix.data[entries]) > limit[rows]
        entries, rows = entries[large], rows[large]
        columns, sizes = matrix.indices[entries], abs(matrix.data[entries])
        sign = np.isfinite(problem.row_upper).astype(float) - np.isfinite(problem.row_lower)
        ends = np.where(sign[rows] * matrix.data[entries] > 0, problem.upper[columns], problem.lower[columns])
        with np.errstate(invalid="ignore"):
            held = np.bincount(rows, matrix.data[entries] * ends, len(sign))
            strict = sign * (np.where(sign > 0, problem.row_upper, problem.row_lower) - held)
        lifts = (sign[rows] != 0) & (strict[rows] >= -limit[rows])
        # An integer that forces an amount of about its coefficient shows that size to be real.
        forced = np.zeros(len(problem.cost))
        np.maximum.at(forced, columns[~lifts], sizes[~lifts])
        lifts &= ~np.isin(rows, rows[forced[columns] * 1e3 > sizes])
        self._entries, self._entry_rows, self._ends = entries[lifts], rows[lifts], ends[lifts]
        self.rows: Integers = np.unique(self._entry_rows)
        self.columns: Integers = columns[lifts]
        self._strict, data = strict[self.rows], matrix.data * np.repeat(sign, np.diff(matrix.indptr))
        data[self._entries] = 0
        #: The other terms of these rows, with the signs of ``rest``.
        self.rest = sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)[self.rows]
        self.rest.eliminate_zeros()

    def __bool__(self) -> bool:
        return len(self.rows) > 0

    def lift(self, values: Floats) -> Floats:
        """By how much each row must be lifted for this plan."""
        return self.rest @ values - self._strict

    def most_lift(self, bounded: Problem) -> Floats:
        """By how much each row can need to be lifted, within the bounds of that problem."""
        return Activity(self.rest).range(bounded)[1] - self._strict

    def unlifted(self, values: Floats) -> Mask:
        """The rows whose integers are all at their strict ends in this plan."""
        return ~np.isin(self.rows, self._entry_rows[abs(values[self.columns] - self._ends) > 0.5])

    def integer_of(self, row: int) -> int:
        return int(self.columns[np.argmax(self._entry_rows == row)])

    def capped(self, lifts: Floats) -> Problem:
        """The problem in which no integer lifts its row by more than this. It is exact if no plan needs more."""
        problem, matrix = self.problem, self.problem.matrix.copy()
        old, cap = matrix.data[self._entries], lifts.clip(0)[np.searchsorted(self.rows, self._entry_rows)]
        new = matrix.data[self._entries] = old.clip(-cap, cap)
        matrix.eliminate_zeros()
        count = len(problem.row_lower)
        was, now = (np.bincount(self._entry_rows, factors * self._ends, count) for factors in (old, new))
        lower, upper = problem.row_lower - was + now, problem.row_upper - was + now
        return replace(problem, matrix=matrix, row_lower=lower, row_upper=upper)

    def dropped(self) -> Problem:
        """The relaxation without these rows."""
        problem = self.capped(np.zeros(len(self.rows)))
        problem.row_lower[self.rows], problem.row_upper[self.rows] = -np.inf, np.inf
        return problem

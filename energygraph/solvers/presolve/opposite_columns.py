"""Two columns that undo each other without limit or loss are one free column."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import column_counts, spread, submatrix, without


class OppositeColumns:
    """The ``second`` of a pair is ``ratios`` times the ``first``. It rests at its bound; the first loses its own."""

    def __init__(self, problem: Problem, previous: None) -> None:
        sides = _open_sides(problem)
        candidates = np.flatnonzero((sides != 0) & (column_counts(problem.matrix) > 1))
        first, second, self.ratios = _multiples(sparse.csc_array(problem.matrix[:, candidates]))
        self.first, self.second = candidates[first], candidates[second]
        usable = self._cancel(problem)
        self.first, self.second, self.ratios = self.first[usable], self.second[usable], self.ratios[usable]
        self.gain, self.kept = len(self.first), without(self.second, len(sides))
        self._rows = np.ones(len(problem.row_lower), dtype=bool)
        self._matrix: sparse.csr_array | None = None

    def fits(self, problem: Problem) -> bool:
        return bool(self._cancel(problem).all())

    def reduce(self, problem: Problem) -> Problem:
        if self._matrix is None:
            self._matrix = submatrix(problem.matrix, self._rows, self.kept)
        reduced = holding(problem, self._matrix, self._rows, self.kept, _bounds(problem))
        freed = (np.cumsum(self.kept) - 1)[self.first]
        reduced.lower[freed], reduced.upper[freed] = -np.inf, np.inf
        return reduced

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        values, first = spread(values, self.kept), self.first
        inside = values[first].clip(problem.lower[first], problem.upper[first])
        values[self.second] = _bounds(problem)[self.second] + (values[first] - inside) / self.ratios
        values[first] = inside
        return values, duals

    def _cancel(self, problem: Problem) -> Mask:
        sides, first, second = _open_sides(problem), self.first, self.second
        is_free = problem.cost[second] == problem.cost[first] * self.ratios
        return is_free & (sides[first] * sides[second] * self.ratios < 0)


def _open_sides(problem: Problem) -> Floats:
    """1 for a column with only a lower bound, -1 with only an upper one, and otherwise 0."""
    return np.isfinite(problem.lower).astype(float) - np.isfinite(problem.upper)


def _bounds(problem: Problem) -> Floats:
    return np.where(np.isfinite(problem.lower), problem.lower, problem.upper)


def _multiples(matrix: sparse.csc_array) -> tuple[Integers, Integers, Floats]:
    """Separate pairs of columns of which the second is exactly a multiple of the first, and the multiples."""
    leading = matrix.data[matrix.indptr[:-1]]
    matrix.data = matrix.data / np.repeat(leading, np.diff(matrix.indptr))
    digests = matrix.T @ np.random.default_rng(0).random(matrix.shape[0])
    order = np.argsort(digests, kind="stable")
    repeats = np.diff(digests[order]) == 0
    at = np.flatnonzero(repeats & ~np.append(False, repeats[:-1])[: len(repeats)])
    first, second = order[at], order[at + 1]
    same = (matrix[:, first] != matrix[:, second]).sum(axis=0) == 0
    return first[same], second[same], (leading[second] / leading[first])[same]

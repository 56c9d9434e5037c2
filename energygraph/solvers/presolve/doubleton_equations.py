"""An equation of two columns makes one of them a multiple of the other."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem
from energygraph.solvers.presolve.reduction import column_counts, cut, divided, spread, without

#: A more extreme ratio would cost accuracy.
_WIDEST_RATIO = 1e3


class DoubletonEquations:
    """Of ``a * follower + b * leader = 0``, the row and the follower go. The leader takes on its bounds and entries."""

    def __init__(self, problem: Problem, previous: None) -> None:
        matrix = problem.matrix
        rows = np.flatnonzero((np.diff(matrix.indptr) == 2) & (problem.row_lower == 0) & (problem.row_upper == 0))
        first, counts = matrix.indptr[rows], column_counts(matrix)
        second_follows = counts[matrix.indices[first + 1]] < counts[matrix.indices[first]]
        follow, lead = first + second_follows, first + ~second_follows
        ratios = -matrix.data[lead] / matrix.data[follow]
        followers, leaders = matrix.indices[follow], matrix.indices[lead]
        usable = _disjoint(followers, leaders, len(counts)) & (abs(np.log10(abs(ratios))) < np.log10(_WIDEST_RATIO))
        self.rows, self.followers, self.leaders = rows[usable].astype(np.int32), followers[usable], leaders[usable]
        self.ratios, self.factors = ratios[usable], matrix.data[follow[usable]]
        self.gain = 2 * len(self.rows)
        self.kept_rows, self.kept_columns = without(self.rows, matrix.shape[0]), without(self.followers, len(counts))
        self._matrix: sparse.csr_array | None = None

    def fits(self, problem: Problem) -> bool:
        return not (problem.row_lower[self.rows].any() or problem.row_upper[self.rows].any())

    def reduce(self, problem: Problem) -> Problem:
        positions = np.cumsum(self.kept_columns, dtype=np.int32) - np.int32(1)
        leaders = positions[self.leaders]
        if self._matrix is None:
            positions[self.followers] = leaders
            self._matrix = self._merged(problem.matrix, positions)
        reduced = cut(problem, self._matrix, self.kept_rows, self.kept_columns)
        lower, upper = self._implied_bounds(problem)
        reduced.cost[leaders] += problem.cost[self.followers] * self.ratios
        reduced.lower[leaders] = np.maximum(reduced.lower[leaders], lower)
        reduced.upper[leaders] = np.minimum(reduced.upper[leaders], upper)
        return reduced

    def restore(self, problem: Problem, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
        values, duals = spread(values, self.kept_columns), spread(duals, self.kept_rows)
        values[self.followers] = values[self.leaders] * self.ratios
        reduced_costs = problem.reduced_costs(duals)
        own, joint = reduced_costs[self.followers], reduced_costs[self.leaders]
        joint += own * self.ratios
        # The joint reduced cost belongs to whichever of the two has the bound that holds.
        lower, upper = self._implied_bounds(problem)
        follower_holds = np.where(joint > 0, lower > problem.lower[self.leaders], upper < problem.upper[self.leaders])
        duals[self.rows] = (own - follower_holds * joint / self.ratios) / self.factors
        return values, duals

    def _implied_bounds(self, problem: Problem) -> tuple[Floats, Floats]:
        return divided(problem.lower[self.followers], problem.upper[self.followers], self.ratios)

    def _merged(self, matrix: sparse.csr_array, positions: Integers) -> sparse.csr_array:
        rest, scale = matrix[np.flatnonzero(self.kept_rows)], np.ones(len(positions))
        scale[self.followers] = self.ratios
        rest.data *= scale[rest.indices]
        shape = (rest.shape[0], len(positions) - len(self.followers))
        merged = sparse.csr_array((rest.data, positions[rest.indices], rest.indptr), shape=shape)
        merged.sum_duplicates()
        merged.data[abs(merged.data) < 1e-13] = 0  # what is left where two entries cancel
        merged.eliminate_zeros()
        return merged


def _disjoint(followers: Integers, leaders: Integers, columns: int) -> Integers:
    """A choice of pairs in which no column is used twice. The others wait for the next round."""
    numbers, claimed = np.arange(len(followers), dtype=np.int32), np.empty(columns, dtype=np.int32)
    claimed[leaders] = numbers
    claimed[followers] = numbers
    return (claimed[followers] == numbers) & (claimed[leaders] == numbers)

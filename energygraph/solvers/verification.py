"""Checks an answer against the scaled problem, which is the stated one digit for digit.

A miss counts relative to the size of the terms that it is among: rows, bounds and, with duals, reduced costs.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.scaling import track_maxima

TOLERANCE = 1e-6
#: Terms that are all but 0 count as this large, so that a solver's own tolerance passes ...
_FLOOR = 0.5
#: ... unless their whole track is smaller. It may then be real, and too small for the solver to see.
_LOWEST_FLOOR = 1e-5
#: No floor is below this share of the largest size, since a miss that small is only the rounding of that one.
_ROUNDING_FLOOR = 1e-7
#: A value this near to a bound, relative to its size, is at it.
_AT_BOUND = 1e-7


class Tracks(NamedTuple):
    """The first row and the first column of each track."""

    rows: Integers
    columns: Integers


class ActiveBounds(NamedTuple):
    at_lower: Mask
    at_upper: Mask


class Check:
    """Of a plan, and its duals if there are any. Without ``tracks``, what is too small for the solver is let pass."""

    def __init__(self, problem: Problem, values: Floats, duals: Floats | None, tracks: Tracks | None = None) -> None:
        self.problem, self.values, self.duals, self._tracks = problem, values, duals, tracks
        matrix = problem.matrix
        self._magnitudes = sparse.csr_array((abs(matrix.data), matrix.indices, matrix.indptr), shape=matrix.shape)
        self._sums = matrix @ values
        self.row_sizes = _floored(self._magnitudes @ abs(values), tracks and tracks.rows)

    @cached_property
    def row_misses(self) -> Floats:
        misses = np.maximum(self.problem.row_lower - self._sums, self._sums - self.problem.row_upper)
        return misses / self.row_sizes

    @cached_property
    def violation(self) -> float:
        """The largest relative miss of a row, a bound, a whole number or a polynomial."""
        problem, values = self.problem, self.values
        outside = np.flatnonzero(~((values >= problem.lower) & (values <= problem.upper)))
        misses = [self.row_misses, abs(values[problem.integer] - values[problem.integer].round())]
        pairs = [(values[outside], np.clip(values[outside], problem.lower[outside], problem.upper[outside]))]
        pairs += [(values[term.result], term.evaluate(values)) for term in problem.polynomials]
        misses += [abs(found - right) / np.maximum(abs(right), _FLOOR) for found, right in pairs]
        return float(np.nan_to_num(np.max([miss.max(initial=0) for miss in misses]), nan=np.inf))

    @cached_property
    def rows(self) -> ActiveBounds:
        return _activity(self._sums, self.problem.row_lower, self.problem.row_upper, self.row_sizes)

    @cached_property
    def columns(self) -> ActiveBounds:
        sizes = _floored(abs(self.values), self._tracks and self._tracks.columns)
        return _activity(self.values, self.problem.lower, self.problem.upper, sizes)

    @cached_property
    def valid_duals(self) -> Floats:
        """The duals, with 0 for one whose row is not at the bound that it stands for."""
        assert self.duals is not None
        return _complementary(self.duals, self.rows)

    @cached_property
    def _reduced_costs(self) -> Floats:
        return self.problem.reduced_costs(self.valid_duals)

    @cached_property
    def valid_reduced_costs(self) -> Floats:
        return _complementary(self._reduced_costs, self.columns)

    @cached_property
    def dual_violation(self) -> float:
        """The largest relative gain from moving a column that is free to move."""
        gains = abs(self._reduced_costs - self.valid_reduced_costs)
        if gains.max(initial=0) <= TOLERANCE * _LOWEST_FLOOR:
            return 0.0
        terms = abs(self.problem.cost) + self._magnitudes.T @ abs(self.valid_duals)
        return float(np.nan_to_num((gains / _floored(terms, self._tracks and self._tracks.columns)).max(), nan=np.inf))

    @cached_property
    def duality_gap(self) -> float:
        """How far the cost is from the duals' bound, as a share of the sum of the sizes of all costs."""
        problem, bound = self.problem, 0.0
        for prices, lower, upper in (
            (self.valid_duals, problem.row_lower, problem.row_upper),
            (self.valid_reduced_costs, problem.lower, problem.upper),
        ):
            at = np.flatnonzero(prices)
            bound += float((prices[at] * np.where(prices[at] > 0, lower[at], upper[at])).sum())
        costs = problem.cost * self.values
        return abs(float(costs.sum()) - bound) / max(float(abs(costs).sum()), _FLOOR)

    @property
    def passes(self) -> bool:
        return self.violation <= TOLERANCE and (self.duals is None or self.dual_violation <= TOLERANCE)


def _floored(sizes: Floats, tracks: Integers | None) -> Floats:
    if tracks is None:
        return np.maximum(sizes, _FLOOR)
    floors = track_maxima(sizes, tracks).clip(max(_LOWEST_FLOOR, _ROUNDING_FLOOR * sizes.max(initial=0)), _FLOOR)
    return np.maximum(sizes, np.repeat(floors, np.diff(tracks, append=len(sizes))))


def _activity(values: Floats, lower: Floats, upper: Floats, sizes: Floats) -> ActiveBounds:
    margin, is_fixed = _AT_BOUND * sizes, lower == upper
    return ActiveBounds((values - lower <= margin) | is_fixed, (upper - values <= margin) | is_fixed)


def _complementary(prices: Floats, activity: ActiveBounds) -> Floats:
    return prices * np.where(prices > 0, activity.at_lower, activity.at_upper)

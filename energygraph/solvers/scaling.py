"""Gives rows, columns and costs the units in which a solver's absolute tolerances mean what they should.

The matrix settles the units of connected tracks relative to each other, bounds and right-hand sides settle their common
level, and the costs settle the unit of money. Units are powers of two, so scaling loses no digit. What is of a good
size already is left alone. All later steps see the scaled problem, so their tolerances are relative to the user's data.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Polynomial, Problem, Solution
from energygraph.solvers.stated_problem import StatedProblem

#: Powers of two: the size that is aimed at, and the sizes that are left as they are.
_VALUE, _GOOD_VALUES = 6, (0, 12)
_COST, _GOOD_COSTS = 5, (-1, 12)
_GOOD_ENTRY, _GOOD_SPREAD = 7, (-14, 14)
#: Most of the bounds may be loose, but so many powers of two below them a forced amount may as well be noise.
_MOST_LOOSE = 17
#: Where the largest value and cost of a plan are put when it is solved again, and what no cost may exceed.
_CAREFUL, _DEAREST = 16, 46


class TrackGraph:
    """The tracks of rows and then those of columns as nodes, joined by the mean size of their entries.

    Integer columns cannot be scaled, so their entries count as right-hand sides. Sizes are logarithms to the base 2.
    """

    def __init__(self, stated: StatedProblem) -> None:
        problem, self.row_tracks, self.column_tracks = stated.problem, stated.row_tracks, stated.column_tracks
        self.row_lengths = np.diff(self.row_tracks, append=len(problem.row_lower))
        self.column_lengths = np.diff(self.column_tracks, append=len(problem.cost))
        self.rows, self.size = len(self.row_tracks), len(self.row_tracks) + len(self.column_tracks)
        self.is_integer = np.append(np.zeros(self.rows, dtype=bool), track_maxima(problem.integer, self.column_tracks))
        rows, columns, sizes, counts = self._entries(problem.matrix)
        whole = self.is_integer[columns]
        self.integer_entries = rows[whole], columns[whole], sizes[whole]
        self.entries, self._counts = (rows[~whole], columns[~whole], sizes[~whole]), counts[~whole]
        self._links = sparse.csr_array((self._counts, self.entries[:2]), shape=(self.size, self.size))
        self.count, self.component = csgraph.connected_components(self._links, directed=False)

    @cached_property
    def natural_units(self) -> Floats:
        """Those that bring the entries nearest to 1, by least squares. They follow any change of the user's units."""
        (rows, columns, sizes), links = self.entries, self._links + self._links.T
        pull = np.bincount(rows, self._counts * sizes, self.size) - np.bincount(
            columns, self._counts * sizes, self.size
        )
        degrees = links.sum(axis=1)
        degrees[np.unique(self.component, return_index=True)[1]] += 1  # holds one node of each component at 0
        laplacian = sparse.csc_array(sparse.diags_array(degrees) - links)
        return splu(laplacian, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).solve(pull.astype(float))

    def largest(self, by_row: Floats, by_column: Floats) -> Floats:
        """For each node, the size of the largest finite number; minus infinity if that is 0."""
        parts = ((by_row, self.row_tracks), (by_column, self.column_tracks))
        return _log(np.concatenate([track_maxima(np.where(np.isinf(part), 0, abs(part)), at) for part, at in parts]))

    def quantiles(self, nodes: Integers, sizes: Floats, share: float) -> Floats:
        """For each component, that quantile of the sizes at its nodes; NaN if it has none."""
        components, sizes = self.component[nodes][np.isfinite(sizes)], sizes[np.isfinite(sizes)]
        counts = np.bincount(components, minlength=self.count)
        ordered = np.append(sizes[np.lexsort((sizes, components))], np.nan)
        return ordered[np.where(counts, np.cumsum(counts) - counts + (share * (counts - 1)).astype(int), -1)]

    def _entries(self, matrix: sparse.csr_array) -> tuple[Integers, Integers, Floats, Floats]:
        tracks, columns = len(self.column_tracks), matrix.shape[1]
        starts = np.append(matrix.indptr[self.row_tracks], matrix.nnz).astype(matrix.indptr.dtype)
        # One product gives both the sum of the sizes and, as its imaginary part, their number.
        merged = sparse.csr_array((abs(matrix.data) + 1j, matrix.indices, starts), shape=(self.rows, columns))
        of_column = np.repeat(np.arange(tracks, dtype=np.int32), self.column_lengths)
        members = (np.ones(columns, dtype=complex), of_column, np.arange(columns + 1, dtype=np.int32))
        sums = (merged @ sparse.csr_array(members, shape=(columns, tracks))).tocoo()
        return sums.row, self.rows + sums.col, _log(sums.data.real / sums.data.imag), sums.data.imag


@dataclass
class Scaling:
    """The unit of each node of the graph and of money, as powers of two."""

    graph: TrackGraph
    units: Floats
    money_exponent: float
    #: For each node, the size of the ordinary amounts around it, in its unit.
    ordinary: Floats

    @classmethod
    def of(cls, stated: StatedProblem) -> "Scaling":
        graph, problem = TrackGraph(stated), stated.problem
        is_balanced = (abs(graph.entries[2]) <= _GOOD_ENTRY).all()
        units = np.zeros(graph.size) if is_balanced else graph.natural_units.round()
        levels = _levels(graph, problem, units)
        shifts = _shift(levels, _GOOD_VALUES, _VALUE)
        free_costs = np.where(problem.lower == problem.upper, 0, problem.cost)
        unshifted = graph.largest(np.zeros(len(problem.row_lower)), free_costs) + units
        costs = unshifted + np.where(graph.is_integer, 0, shifts[graph.component])
        known = costs[np.isfinite(costs)] if np.isfinite(costs).any() else unshifted[np.isfinite(unshifted)]
        cost = float(np.median(known)) if len(known) else _COST
        # Where nothing has a size, the costs tell the unit; failing that, the other components do.
        by_cost = _shift(cost - graph.quantiles(np.arange(graph.size), unshifted, 0.5), _GOOD_SPREAD, 0)
        usual = np.median(shifts[~np.isnan(shifts)]).round() if not np.isnan(shifts).all() else 0.0
        shifts = np.where(np.isnan(shifts), np.where(np.isnan(by_cost), usual, by_cost), shifts)
        units = np.where(graph.is_integer, 0, units + shifts[graph.component])
        ordinary = np.nan_to_num(levels - shifts, nan=_VALUE)[graph.component]
        return cls(graph, units, float(_shift(np.array(cost), _GOOD_COSTS, _COST)), ordinary)

    def fitted_to(self, scaled: Problem, values: Floats) -> "Scaling":
        """Units in which this plan of the scaled problem has the most digits below its largest value and cost."""
        graph, no_rows = self.graph, np.zeros(len(scaled.row_lower))
        shifts = np.nan_to_num(self._largest_amounts(scaled, values) - _CAREFUL)
        shifts = np.where(graph.is_integer, 0, np.maximum(shifts, -2 * _MOST_LOOSE))
        costs, paid = (graph.largest(no_rows, cost) + shifts for cost in (scaled.cost, scaled.cost * (values != 0)))
        dearest = (paid if np.isfinite(paid).any() else costs).max(initial=-np.inf)
        money = max(dearest - _CAREFUL, costs.max() - _DEAREST) if np.isfinite(dearest) else 0.0
        return Scaling(graph, self.units + shifts, self.money_exponent + round(money), self.ordinary - shifts)

    def with_small_parts_enlarged(self, scaled: Problem, values: Floats) -> "Scaling":
        """The milder change that suits a non-linear solver, which stalls on large values under a power."""
        graph, sizes = self.graph, self._largest_amounts(scaled, values)
        has_rows = np.isin(graph.component, graph.component[graph.entries[0]])
        shifts = np.where(has_rows & (sizes < _GOOD_VALUES[0]), np.maximum(sizes - _VALUE, -_MOST_LOOSE), 0)
        return Scaling(graph, self.units + shifts, self.money_exponent, self.ordinary - shifts)

    def _largest_amounts(self, scaled: Problem, values: Floats) -> Floats:
        """For each node, the size of the largest amount in its component; NaN if all are 0."""
        graph = self.graph
        sizes = graph.largest(_forced(scaled.row_lower, scaled.row_upper), values)
        return graph.quantiles(np.arange(graph.size), sizes, 1).round()[graph.component]

    @property
    def money(self) -> float:
        return 2.0**self.money_exponent

    @cached_property
    def row_units(self) -> Floats:
        return self.by_row(2.0**self.units)

    @cached_property
    def column_units(self) -> Floats:
        return np.repeat(2.0 ** self.units[self.graph.rows :], self.graph.column_lengths)

    def by_row(self, by_node: Floats) -> Floats:
        return np.repeat(by_node[: self.graph.rows], self.graph.row_lengths)

    def scaled(self, problem: Problem) -> Problem:
        if self.money_exponent:
            problem = replace(problem, cost=problem.cost / self.money, offset=problem.offset / self.money)
        if not self.units.any():
            return problem
        matrix, rows, columns = problem.matrix, self.row_units, self.column_units
        data = matrix.data * columns[matrix.indices] / np.repeat(rows, np.diff(matrix.indptr))
        return replace(
            problem,
            matrix=sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape),
            cost=problem.cost * columns,
            lower=problem.lower / columns,
            upper=problem.upper / columns,
            row_lower=problem.row_lower / rows,
            row_upper=problem.row_upper / rows,
            polynomials=[_scaled_polynomial(polynomial, columns) for polynomial in problem.polynomials],
        )

    def unscaled(self, solution: Solution) -> Solution:
        values, duals, money = solution.values, solution.duals, self.money
        if self.units.any():
            values, duals = values * self.column_units, None if duals is None else duals / self.row_units
        return replace(
            solution,
            values=values,
            duals=None if duals is None else duals * money,
            bound=None if solution.bound is None else solution.bound * money,
            approximation_error=solution.approximation_error * money,
        )


def track_maxima(values: np.ndarray, tracks: Integers) -> np.ndarray:
    return np.maximum.reduceat(values, tracks) if len(tracks) else values[:0]


def _levels(graph: TrackGraph, problem: Problem, units: Floats) -> Floats:
    """For each component the size of its ordinary amounts. Any bound may be loose, so the small ones count."""
    every, (rows, integers, entries) = np.arange(graph.size), graph.integer_entries
    bounds = np.maximum(
        graph.largest(problem.row_lower, problem.lower), graph.largest(problem.row_upper, problem.upper)
    )
    forced = graph.largest(_forced(problem.row_lower, problem.row_upper), _forced(problem.lower, problem.upper))
    sizes = np.append(bounds - units, entries + bounds[integers] - units[rows])
    is_idle = np.ones(graph.size, dtype=bool)  # the bound of a row with only integers may be what rounding left of 0
    is_idle[graph.rows :] = is_idle[graph.entries[0]] = False
    sizes[: graph.size][is_idle | graph.is_integer] = forced[is_idle] = np.nan
    quartile = graph.quantiles(np.append(every, rows), sizes, 0.25)
    return np.fmin(graph.quantiles(every, forced - units, 0.5), quartile).clip(quartile - _MOST_LOOSE)


def _forced(lower: Floats, upper: Floats) -> Floats:
    """The value nearest to 0 that the bounds allow."""
    return np.minimum(np.maximum(lower, 0), upper)


def _shift(sizes: Floats, good: tuple[int, int], aim: int) -> Floats:
    return np.where((sizes >= good[0]) & (sizes <= good[1]), 0.0, np.round(sizes - aim))


def _log(sizes: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log2(sizes)


def _scaled_polynomial(polynomial: Polynomial, units: Floats) -> Polynomial:
    monomials = [
        (factor / units[polynomial.result] * np.prod([units[at] ** power for at, power in powers], axis=0), powers)
        for factor, powers in polynomial.monomials
    ]
    return replace(polynomial, monomials=monomials)

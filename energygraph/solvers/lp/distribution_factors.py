"""Row generation for large meshed grids, in which few of the line limits ever bind.

Free columns that equations determine, such as the powers on lines, are eliminated. The other rows on them are left out
until a plan violates them, and then come in as sums of the remaining columns: the power transfer distribution factors.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.interior_point.applicability import dense_columns
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import spread, submatrix
from energygraph.solvers.settings import Settings

#: In a grid with fewer free columns, pivots are cheap as it is. A line has two.
_LARGE_GRID = 500
#: Rows for each grid and round. Mending the worst violations removes most of the others.
_ROWS_PER_ROUND = 10
#: The factors are dense, so beyond this many the sparse form is the better one.
_MOST_ENTRIES = 60_000_000
_VIOLATION = 1e-7
#: Pivots in dense rows are dear, so exact pricing weights pay.
_STEEPEST_EDGE = 2
#: What a solve leaves in place of a zero, as an entry and as a value or dual.
_NOISE, _RESULT_NOISE = 1e-12, 1e-9


def solve_by_row_generation(problem: Problem, settings: Settings) -> Solution | None:
    """None if the problem is not mostly large grids, or if another method must tell why it has no optimum."""
    free = np.isinf(problem.lower) & np.isinf(problem.upper) & (problem.cost == 0)
    if np.bincount(problem.step[free] % problem.steps).max(initial=0) < _LARGE_GRID:
        return None
    moving, rows = problem.lower != problem.upper, np.ones(len(problem.row_lower), dtype=bool)
    fixed = np.where(moving, 0.0, problem.lower)
    reduced = holding(problem, submatrix(problem.matrix, rows, moving), rows, moving, fixed)
    if dense_columns(reduced).any():  # chosen capacities are the work of the interior-point method
        return None
    try:
        values, duals = _optimum(Grids(reduced, free[moving]), settings)
    except (InfeasibleError, SolverError, UnboundedError):
        return None
    return Solution(fixed + spread(values, moving), duals, pricing="lp")


class Grids:
    """Each is a connected set of free columns with one equation more than columns. That one stays, as its balance."""

    def __init__(self, problem: Problem, free: Mask) -> None:
        from scipy.sparse.linalg import splu  # slow to import

        self.problem, matrix = problem, problem.matrix
        self._of_row, self._of_column = _large_grids(problem, free)
        self.eliminated, in_grid = self._of_column >= 0, self._of_row >= 0
        if not self.eliminated.any():
            raise SolverError("no grid is determined by its equations")
        equations = np.flatnonzero(in_grid & (problem.row_lower == problem.row_upper))
        injections = ((matrix != 0) @ (~self.eliminated * 1))[equations]
        #: The rows that stay of the equations, and those that determine the eliminated columns.
        self.balances = self.best_of_each(equations, injections, 1)
        self._defining = np.isin(np.arange(len(in_grid)), np.setdiff1d(equations, self.balances))
        self.lazy, self.kept = in_grid & ~self._defining, ~in_grid
        self._own, self._others = (matrix[:, np.flatnonzero(side)] for side in (self.eliminated, ~self.eliminated))
        self._injections, self._demand = self._others[self._defining], problem.row_lower[self._defining]
        grids = self._of_row[self._defining]
        self._members = sparse.csr_array((np.ones(len(grids)), (grids, np.arange(len(grids)))))
        try:
            self._factors = splu(sparse.csc_array(self._own[self._defining]))
        except RuntimeError:
            raise SolverError("the equations of a grid are singular") from None

    def best_of_each(self, rows: Integers, scores: Floats, count: int) -> Integers:
        """Of these rows, those with the highest scores in each grid, in the order of the grids."""
        rows = rows[np.lexsort((-scores, self._of_row[rows]))]
        return rows[self._ranks(rows) < count]

    def width_of(self, rows: Integers) -> int:
        """The number of equations that these rows take in, all together."""
        return int(np.diff(self._members.indptr)[self._of_row[rows]].sum())

    def in_other_columns(self, rows: Integers) -> tuple[sparse.csr_array, Floats, Floats]:
        """The entries and bounds of rows without the eliminated columns. One solve serves a row of every grid."""
        ranks = self._ranks(rows)
        batches = sparse.csr_array((np.ones(len(rows)), (ranks, np.arange(len(rows))))) @ self._own[rows]
        solved, weights = self._factors.solve(batches.toarray().T, "T"), self._members[self._of_row[rows]]
        weights.data = solved[weights.indices, np.repeat(ranks, np.diff(weights.indptr))]
        entries, constant = self._others[rows] - weights @ self._injections, weights @ self._demand
        entries.data[abs(entries.data) < _NOISE] = 0
        entries.eliminate_zeros()
        return entries, self.problem.row_lower[rows] - constant, self.problem.row_upper[rows] - constant

    def all_values(self, others: Floats) -> Floats:
        own = self._factors.solve(self._demand - self._injections @ others)
        return spread(_cleaned(own), self.eliminated) + spread(others, ~self.eliminated)

    def all_duals(self, duals: Floats) -> Floats:
        """With those of the defining equations, which leave the eliminated columns no reduced cost."""
        return duals - spread(_cleaned(self._factors.solve(self._own.T @ duals, "T")), self._defining)

    def _ranks(self, rows: Integers) -> Integers:
        return np.arange(len(rows)) - np.searchsorted(self._of_row[rows], self._of_row[rows])


def _cleaned(numbers: Floats) -> Floats:
    return np.where(abs(numbers) < _RESULT_NOISE, 0.0, numbers)


def _large_grids(problem: Problem, free: Mask) -> tuple[Integers, Integers]:
    """The number of the grid of each row and column, or -1."""
    entries = submatrix(problem.matrix, np.ones(len(problem.row_lower), dtype=bool), free) != 0
    count, grid = csgraph.connected_components(sparse.block_array([[None, entries], [entries.T, None]]), directed=False)
    of_row, of_column = grid[: entries.shape[0]], grid[entries.shape[0] :]
    columns = np.bincount(of_column, minlength=count)
    equations = np.bincount(of_row[problem.row_lower == problem.row_upper], minlength=count)
    numbers = np.where((columns >= _LARGE_GRID) & (equations == columns + 1), np.arange(count), -1)
    return numbers[of_row], spread(numbers[of_column] + 1, free).astype(int) - 1


def _optimum(grids: Grids, settings: Settings) -> tuple[Floats, Floats]:
    problem, others = grids.problem, ~grids.eliminated
    highs = Highs(settings, presolve="off", simplex_dual_edge_weight_strategy=_STEEPEST_EDGE)
    highs.load(holding(problem, submatrix(problem.matrix, grids.kept, others), grids.kept, others, problem.cost * 0))
    stated, waiting, new = np.flatnonzero(grids.kept), grids.lazy.copy(), grids.balances
    entries = 0
    while len(new):
        if (entries := entries + grids.width_of(new)) > _MOST_ENTRIES:
            raise SolverError("too many limits bind")
        highs.add_rows(*grids.in_other_columns(new))
        stated, waiting[new] = np.append(stated, new), False
        solution = highs.run()
        if solution.duals is None:
            raise SolverError("HiGHS stopped at a limit")
        values = grids.all_values(solution.values)
        sums = problem.matrix @ values
        misses = np.maximum(sums - problem.row_upper, problem.row_lower - sums)
        violated = np.flatnonzero(waiting & (misses > _VIOLATION))
        new = grids.best_of_each(violated, misses[violated] / (abs(sums) + misses)[violated], _ROWS_PER_ROUND)
    duals = np.zeros(len(waiting))
    duals[stated] = solution.duals
    return values, grids.all_duals(duals)

"""Chooses among equally valid duals, so that a price is the cost of one more unit.

Where every column of a row is at a bound, any dual between what one unit less would save and what one more would cost
is optimal. We take the duals of one more LP: that of a small rise in all priced rows at once. If some duals give every
row its highest price, it finds those; otherwise the rises are the weights. A row that cannot rise has no such cost, and
gets the valid dual nearest to 0.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.presolve.reduction import cut, submatrix
from energygraph.solvers.prices.tied_rows import connected_to, undetermined_rows
from energygraph.solvers.settings import Settings
from energygraph.solvers.verification import TOLERANCE, Check

#: What rounding may leave in place of a reduced cost of 0. Even a few such costs stall the interior-point method.
_NO_COST = 1e-8


def marginal_duals(check: Check, priced: Integers, rises: Callable[[], Floats], settings: Settings) -> Floats:
    """Right in the ``priced`` rows. ``rises`` gives an amount for every row, above 0 in these and in their like."""
    duals = check.valid_duals.copy()
    seeds = _without_free_supply(check, priced)
    if not len(seeds):
        return duals
    tied = undetermined_rows(check)
    if not tied[seeds].any():
        return duals
    rows = connected_to(check.problem.matrix, tied, _movable(check), seeds[tied[seeds]])
    duals[rows] = _duals_of_rise(_moves_from(check, rows), duals[rows], rises()[rows], settings)
    return duals


def _movable(check: Check) -> Mask:
    return ~(check.columns.at_lower & check.columns.at_upper)


def _without_free_supply(check: Check, priced: Integers) -> Integers:
    """The others are at their highest already: a column of their own could add to them at no reduced cost."""
    matrix, (at_lower, at_upper) = check.problem.matrix, check.columns
    is_active = check.rows.at_lower | check.rows.at_upper
    priced = priced[is_active[priced]]
    alone = np.bincount(matrix.indices[np.repeat(is_active, np.diff(matrix.indptr))], minlength=len(at_lower)) == 1
    free, block = alone & (abs(check.valid_reduced_costs) <= _NO_COST), matrix[priced]
    block.data = (
        free[block.indices] & ~np.where(block.data > 0, at_upper[block.indices], at_lower[block.indices])
    ) + 0.0
    return priced[block.sum(axis=1) == 0]


def _moves_from(check: Check, rows: Mask) -> Problem:
    """The LP of small moves from the plan, in these rows. It has the reduced costs, so its duals are changes."""
    problem, columns = check.problem, np.zeros(len(check.values), dtype=bool)
    columns[problem.matrix[np.flatnonzero(rows)].indices] = True
    columns &= _movable(check)
    moves = cut(problem, submatrix(problem.matrix, rows, columns), rows, columns)
    moves.cost = check.valid_reduced_costs[columns]
    moves.cost[abs(moves.cost) < _NO_COST] = 0
    moves.lower, moves.upper = _cone(*(active[columns] for active in check.columns))
    moves.row_lower, moves.row_upper = _cone(*(active[rows] for active in check.rows))
    duals = check.valid_duals[rows]
    binding = np.flatnonzero((moves.row_lower < moves.row_upper) & (abs(duals) >= _NO_COST))
    slack = _cone(duals[binding] < 0, duals[binding] > 0)
    moves.row_lower[binding] = moves.row_upper[binding] = 0
    return _with_slack(replace(moves.relaxed(), offset=0.0), binding, -duals[binding], *slack)


def _cone(at_lower: Mask, at_upper: Mask) -> tuple[Floats, Floats]:
    return np.where(at_lower, 0.0, -np.inf), np.where(at_upper, 0.0, np.inf)


def _duals_of_rise(moves: Problem, duals: Floats, wanted: Floats, settings: Settings) -> Floats:
    rise = wanted.copy()
    try:
        return duals + _solved(_raised(moves, rise), settings)[1]
    except InfeasibleError:
        while (short := _shortfall(_raised(moves, rise), rise, settings) > TOLERANCE * rise).any():
            rise[short] = 0
    raised = _raised(moves, rise)
    # Among the duals of that LP, a free column within these bounds asks for the least weighted size.
    stuck, check = np.flatnonzero(wanted != rise), Check(raised, *_solved(raised, settings))
    duals, moves = duals + check.valid_duals, _moves_from(check, np.ones(len(rise), dtype=bool))
    return duals + _solved(_with_slack(moves, stuck, -duals[stuck], -wanted[stuck], wanted[stuck]), settings)[1]


def _raised(moves: Problem, rise: Floats) -> Problem:
    return replace(moves, row_lower=moves.row_lower + rise, row_upper=moves.row_upper + rise)


def _shortfall(raised: Problem, rise: Floats, settings: Settings) -> Floats:
    rows, shortfall = np.flatnonzero(rise), np.zeros(len(rise))
    elastic = _with_slack(raised.without_costs(), rows, 1 / rise[rows] ** 2 * rise.max() ** 2, 0, rise[rows])
    shortfall[rows] = _solved(elastic, settings)[0][len(raised.cost) :]
    return shortfall


def _with_slack(problem: Problem, rows: Integers, cost: object, lower: object, upper: Floats) -> Problem:
    shape = (len(problem.row_lower), len(rows))
    entries = sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=shape)
    return problem.with_columns(entries, cost=cost, step=problem.row_steps()[rows], lower=lower, upper=upper)


def _solved(problem: Problem, settings: Settings) -> tuple[Floats, Floats]:
    solution: Solution = LinearSolver().solve(problem, replace(settings, purpose="prices"))
    assert solution.duals is not None
    return solution.values, solution.duals

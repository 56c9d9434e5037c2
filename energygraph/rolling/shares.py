"""A window that cannot keep to its share of a total comes as near to it as it can."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import TIMELESS, Problem, Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.algebra.totals import Total, row_numbers
from energygraph.errors import InfeasibleError
from energygraph.solvers.pipeline import Solver


def solve_near_shares(solver: Solver, program: Program, edits: Edits | None) -> Solution:
    """Shares only steer. What binds is what earlier windows left of the total."""
    try:
        return solver.solve(program, edits)
    except InfeasibleError:
        problem = (edits or program).problem
        rows, least, most = _limits_of_shares(program, edits)
        if not len(rows):
            raise
    shares = problem.row_lower[rows], problem.row_upper[rows]
    with np.errstate(invalid="ignore"):  # a side without a bound gets no room
        room = shares[0] - least, most - shares[1]
    try:
        below, above = _least_misses(solver, program, edits, rows, *room)
    except InfeasibleError:  # the shares are not the cause, so the report must not blame them
        return solver.solve(*restated(program, edits, _bounded(problem, rows, least, most)))
    return solver.solve(*restated(program, edits, _bounded(problem, rows, shares[0] - below, shares[1] + above)))


def _limits_of_shares(program: Program, edits: Edits | None) -> tuple[Integers, Floats, Floats]:
    """The rows that hold shares, and the bounds outside which no later window could meet the total."""
    problem, found = (edits or program).problem, [(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))]
    for total in (total for total in program.totals if total.taken is None):
        rows = row_numbers(total.rows)
        chosen = total.is_open & (rows >= 0)
        if edits:
            chosen &= ~edits.dropped[rows] & ~np.isin(rows, list(edits.own_rows))
        if chosen.any():
            falls, rises = total.later or _range_by_sign(total, problem)
            found.append((rows[chosen], (total.least - rises)[chosen], (total.most - falls)[chosen]))
    rows, least, most = map(np.concatenate, zip(*found, strict=True))
    return rows, np.minimum(least, problem.row_lower[rows]), np.maximum(most, problem.row_upper[rows])


def _range_by_sign(total: Total, problem: Problem) -> tuple[Floats, Floats]:
    """A sum that nothing in the window can lower is taken not to fall later."""
    entries = problem.matrix[row_numbers(total.rows)]
    lowers = (entries < 0) @ (problem.upper > 0).astype(float) + (entries > 0) @ (problem.lower < 0).astype(float)
    return np.where((lowers > 0) | (total.most < 0), -np.inf, 0), np.full(len(lowers), np.inf)


def _least_misses(
    solver: Solver, program: Program, edits: Edits | None, rows: Integers, *allowed: Floats
) -> tuple[Floats, Floats]:
    """By how much each row is below and above its share. Misses count relative to the size of the share."""
    problem, count = (edits or program).problem, len(rows)
    bounds = np.concatenate([problem.row_lower[rows], problem.row_upper[rows]])
    steps = np.tile(abs(problem.matrix[rows]).max(axis=1).toarray().ravel(), 2)
    sizes = np.maximum(abs(np.nan_to_num(bounds, posinf=0, neginf=0)), steps)
    sizes[sizes == 0] = 1
    cells = np.tile(rows, 2), np.arange(2 * count)
    entries = sparse.csr_array((np.repeat([1.0, -1.0], count), cells), shape=(len(problem.row_lower), 2 * count))
    most = np.where(np.isfinite(bounds), np.concatenate(allowed), 0)
    elastic = problem.without_costs().with_columns(entries, cost=sizes.max() / sizes, step=TIMELESS, upper=most)
    settings = replace(solver.settings, solver="highs", options=None, pricing=None, log=False)
    misses = Solver(settings).solve(*restated(program, edits, elastic, auxiliary=True)).values[-2 * count :]
    return misses[:count], misses[count:]


def _bounded(problem: Problem, rows: Integers, least: Floats, most: Floats) -> Problem:
    lower, upper = problem.row_lower.copy(), problem.row_upper.copy()
    lower[rows], upper[rows] = least, most
    return replace(problem, row_lower=lower, row_upper=upper)

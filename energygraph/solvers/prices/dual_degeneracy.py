"""Chooses among equally valid duals.

Where every column of a row is at a bound, any price between what one unit less would save and
what one more would cost is optimal. Solvers pick one by chance, and a price is defined as the cost of one more.
"""

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem

_AT_BOUND = 1e-9


def raise_duals(problem: Problem, values: Floats, duals: Floats, rows: range) -> None:
    """Raise the duals of these equations as far as they stay optimal while all others, and the integers, stay."""
    can_fall = (values > problem.lower + _AT_BOUND) & ~problem.integer
    can_rise = (values < problem.upper - _AT_BOUND) & ~problem.integer
    matrix, numbers = problem.matrix, np.arange(rows.start, rows.stop)
    numbers = numbers[(np.diff(matrix.indptr)[numbers] > 0) & (problem.row_lower == problem.row_upper)[numbers]]
    if not len(numbers):
        return
    first, last = matrix.indptr[[numbers[0], numbers[-1] + 1]]
    is_marginal = (can_fall & can_rise)[matrix.indices[first:last]]
    tied = numbers[~np.logical_or.reduceat(is_marginal, matrix.indptr[numbers] - first)]
    if not len(tied):
        return
    block = matrix[tied]
    columns, factors = block.indices, block.data
    supplies = np.where(factors > 0, can_rise[columns], (factors < 0) & can_fall[columns])
    offers, factors = columns[supplies], factors[supplies]
    room = np.full(len(columns), np.inf)
    # A column that could supply several of the rows shares its reduced cost among them.
    room[supplies] = problem.reduced_costs(duals)[offers] / factors / np.bincount(offers)[offers]
    rise = np.minimum.reduceat(room, block.indptr[:-1])
    duals[tied] += np.where(np.isfinite(rise), rise.clip(min=0), 0)

"""How an optimal plan changes if one row asks for one unit more.

Let only columns without a reduced cost move, and keep all rows with a dual as they are. Any such change costs exactly
that row's dual. The smallest one is the easiest to read.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem

#: As shares of the terms that make up a number.
_NO_COST, _AT_BOUND = 1e-6, 1e-8


def marginal_change(
    problem: Problem, values: Floats, duals: Floats, reduced_costs: Floats, row: int, kept: Mask, movable: Mask
) -> tuple[Floats, bool] | None:
    """The change of the columns, and whether the bounds allow it. Only the ``kept`` rows count.

    Where bounds forbid every such change, the dual is one of several, and that of one unit less is tried.
    """
    sizes = abs(problem.matrix)
    weight = abs(problem.cost) + sizes.T @ abs(duals)
    is_free = (
        movable & (problem.lower < problem.upper) & (abs(reduced_costs) <= _NO_COST * weight + 1e-12 * weight.max())
    )
    activity, noise = problem.matrix @ values, 1e-12 * abs(values).max()
    slack = _AT_BOUND * (sizes @ abs(values)) + noise
    is_priced = abs(duals) > 1e-12 * abs(duals).max()
    floor = kept & (is_priced | (activity <= problem.row_lower + slack))
    ceiling = kept & (is_priced | (activity >= problem.row_upper - slack))
    floor[row] = ceiling[row] = True
    slack = _AT_BOUND * abs(values) + noise
    rises, falls = is_free & (values < problem.upper - slack), is_free & (values > problem.lower + slack)
    equal = floor & ceiling
    attempts = (
        (1, floor, ceiling, rises, falls),
        (-1, floor, ceiling, rises, falls),
        (1, equal, equal, is_free, is_free),
    )
    for number, (sign, *limits) in enumerate(attempts):
        if (change := _smallest(problem.matrix, row, sign, *limits)) is not None:
            return sign * change, number == 0
    return None


def _smallest(
    matrix: sparse.csr_array, row: int, amount: float, floor: Mask, ceiling: Mask, rises: Mask, falls: Mask
) -> Floats | None:
    """Rows at their ``floor`` may not fall, and those at their ``ceiling`` not rise."""
    rows, columns = np.flatnonzero(floor | ceiling), np.flatnonzero(rises | falls)
    active = matrix[rows][:, columns]
    parts = connected_components(sparse.block_array([[None, active], [active.T, None]]), directed=False)[1]
    linked = parts == parts[np.searchsorted(rows, row)]
    rows, columns = rows[linked[: len(rows)]], columns[linked[len(rows) :]]
    if not len(columns):
        return None
    up, down, own = columns[rises[columns]], columns[falls[columns]], matrix[rows]
    both = sparse.csr_array(sparse.hstack([own[:, up], -own[:, down]]))
    equal = floor[rows] & ceiling[rows]
    one_sided = sparse.diags_array(np.where(floor[rows], -1.0, 1.0)) @ both
    found = linprog(
        np.ones(both.shape[1]),
        A_ub=one_sided[~equal],
        b_ub=np.zeros((~equal).sum()),
        A_eq=both[equal],
        b_eq=amount * (rows[equal] == row),
    )
    if found.status:
        return None
    change = np.zeros(matrix.shape[1])
    change[up] += found.x[: len(up)]
    change[down] -= found.x[len(up) :]
    return np.where(abs(change) > 1e-12 * abs(change).max(), change, 0.0)

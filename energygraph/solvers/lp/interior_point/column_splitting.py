"""Splits dense columns into a chain of copies, so that the matrix is a band and its factors stay sparse."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.problem import Problem
from energygraph.solvers.lp.interior_point.applicability import DENSE
from energygraph.solvers.presolve.reduction import column_counts

_STEPS_PER_COPY = 96


def with_split_columns(problem: Problem) -> Problem:
    """The copies and the equations that chain them come last. They are free, and share the column's cost."""
    (height, width), entries = problem.matrix.shape, problem.matrix.tocoo()
    split = (column_counts(problem.matrix) > DENSE)[entries.col]
    if not split.any():
        return problem
    parts = problem.steps // _STEPS_PER_COPY + 1
    part = problem.row_steps()[entries.row[split]].clip(0) // _STEPS_PER_COPY
    pieces, piece_of_entry = np.unique(entries.col[split].astype(np.int64) * parts + part, return_inverse=True)
    owners = pieces // parts
    copies = np.flatnonzero(np.diff(owners, prepend=-1) == 0)
    count, numbers, columns = len(copies), owners.copy(), entries.col.copy()
    numbers[copies] = width + np.arange(count)
    columns[split] = numbers[piece_of_entry]
    rows = np.append(entries.row, height + np.tile(np.arange(count), 2))
    columns = np.concatenate([columns, numbers[copies], numbers[copies - 1]])
    data = np.append(entries.data, np.repeat([1.0, -1.0], count))
    cost = np.pad(problem.cost, (0, count))
    cost[numbers] = problem.cost[owners] / np.bincount(owners)[owners]
    return replace(
        problem,
        matrix=sparse.csr_array((data, (rows, columns)), shape=(height + count, width + count)),
        cost=cost,
        lower=np.pad(problem.lower, (0, count), constant_values=-np.inf),
        upper=np.pad(problem.upper, (0, count), constant_values=np.inf),
        row_lower=np.pad(problem.row_lower, (0, count)),
        row_upper=np.pad(problem.row_upper, (0, count)),
    )

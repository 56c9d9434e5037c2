"""Splits dense columns into chains of copies and dense rows into partial sums, so that the factors stay sparse."""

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


def with_split_rows(problem: Problem) -> Problem:
    """A dense row becomes a sum of partial sums, which come last with the equations that define them.

    Many dense rows, such as a total in each scenario, would otherwise mislead the ordering and fill the factors.
    """
    (height, width), entries = problem.matrix.shape, problem.matrix.tocoo()
    split = (np.diff(problem.matrix.indptr) > DENSE)[entries.row] & (problem.step[entries.col] >= 0)
    if not split.any():
        return problem
    parts = problem.steps // _STEPS_PER_COPY + 1
    part = problem.step[entries.col[split]] // _STEPS_PER_COPY
    pieces, piece_of_entry = np.unique(entries.row[split].astype(np.int64) * parts + part, return_inverse=True)
    count, rows = len(pieces), entries.row.copy()
    rows[split] = height + piece_of_entry
    # Each is in the unit of its entries' sum, so that it is no larger than the values.
    units = np.bincount(piece_of_entry, abs(entries.data[split]))
    rows = np.concatenate([rows, pieces // parts, height + np.arange(count)])
    columns = np.append(entries.col, width + np.tile(np.arange(count), 2))
    data = np.concatenate([entries.data, units, -units])
    return replace(
        problem,
        matrix=sparse.csr_array((data, (rows, columns)), shape=(height + count, width + count)),
        cost=np.pad(problem.cost, (0, count)),
        lower=np.pad(problem.lower, (0, count), constant_values=-np.inf),
        upper=np.pad(problem.upper, (0, count), constant_values=np.inf),
        step=np.append(problem.step, pieces % parts * _STEPS_PER_COPY),
        row_lower=np.pad(problem.row_lower, (0, count)),
        row_upper=np.pad(problem.row_upper, (0, count)),
    )

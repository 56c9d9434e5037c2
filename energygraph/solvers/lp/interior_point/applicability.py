"""Whether the interior-point method pays.

A column or row that reaches over many steps makes every simplex pivot touch all of them, so the time grows
with the square of the rows. A factorisation grows with the steps, and with the cube of what each hands to the next.
"""

import numpy as np

from energygraph.algebra.linear import Mask
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.solvers.lp.decomposition.applicability import has_long_memory
from energygraph.solvers.lp.decomposition.subproblems import span_of_rows
from energygraph.solvers.presolve.reduction import column_counts

#: A column or row with more entries is dense, and so is a column without a step that has more than a few.
DENSE, _FEW = 192, 24
#: Rough seconds: of a simplex pivot for each entry that it reaches, halved so that a doubtful case stays with HiGHS ...
_PIVOT = 1e-8
#: ... and of the interior-point method with its crossover: in any case, for each entry, and for each dense operation.
_START, _ENTRY, _OPERATION = 0.02, 8e-6, 3e-8
#: Seconds that a user would wait for Ctrl-C, and that a process of its own is not worth.
_QUICK = 4.0
#: Entries in each step.
_NARROW = 1_000


def dense_columns(problem: Problem) -> Mask:
    return column_counts(problem.matrix) > np.where(problem.step == TIMELESS, _FEW, DENSE)


def carried_columns(problem: Problem) -> Mask:
    """Those that hand a state to another step: the earlier ones of a short row, or the later if it closes a cycle."""
    lengths, columns = np.diff(problem.matrix.indptr), problem.matrix.indices
    last = problem.row_steps()
    first = span_of_rows(problem.matrix, np.where(problem.step == TIMELESS, problem.steps, problem.step))[0]
    giving = np.where((first >= last) | (lengths > DENSE), np.nan, np.where(last - first > 1, last, first))
    carried = np.zeros(len(problem.cost), dtype=bool)
    carried[columns[np.repeat(giving, lengths) == problem.step[columns]]] = True
    return carried


def is_quick(problem: Problem) -> bool:
    """The estimate leaves out what it takes to factorise a step, which counts in a large mesh."""
    return _seconds(problem) <= _QUICK and problem.matrix.nnz <= _NARROW * max(problem.steps, 10)


def is_wide(problem: Problem) -> bool:
    """Whether the dense part of the factors takes most of the time."""
    return _seconds(problem) > 2 * (_START + problem.matrix.nnz * _ENTRY)


def is_slow_by_simplex(problem: Problem) -> bool:
    """Whether dense columns would make it take seconds. It needs no presolve to tell."""
    return len(problem.row_lower) * _dense_entries(problem) * _PIVOT > _QUICK


def speedup(problem: Problem) -> float:
    """Roughly how many times as fast as the simplex method, on a problem that cannot be taken apart in time."""
    pivots, reach = len(problem.row_lower), _dense_entries(problem)
    if pivots * (reach + problem.steps) * _PIVOT <= _START + problem.matrix.nnz * _ENTRY:
        return 0.0
    if np.diff(problem.matrix.indptr).max() > DENSE or has_long_memory(problem, problem.steps // 2):
        reach += problem.steps
    return pivots * reach * _PIVOT / _seconds(problem)


def _dense_entries(problem: Problem) -> int:
    return int(column_counts(problem.matrix)[dense_columns(problem) & (problem.lower < problem.upper)].sum())


def _seconds(problem: Problem) -> float:
    steps, dense = problem.steps, dense_columns(problem)
    reach = np.minimum(column_counts(problem.matrix)[dense], steps).sum() + carried_columns(problem).sum()
    return float(_START + problem.matrix.nnz * _ENTRY + steps * (reach / steps) ** 3 * _OPERATION)

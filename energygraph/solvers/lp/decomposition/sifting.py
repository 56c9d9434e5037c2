"""Re-solves an LP from a good vertex with only the columns near the margin, since most are far from it.

The others stay at their bounds, and join in as soon as their reduced costs say that they should move.
"""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Mask
from energygraph.algebra.problem import Problem
from energygraph.errors import InfeasibleError, SolverError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import submatrix

#: Of the columns outside the basis, the share with the least reduced costs that may move.
_NEAR = 0.15
#: With a larger share of the columns free, the passes cost more than they save.
_MOST_FREE = 0.45
#: A broken row may need all columns that so many short rows, such as gradient limits, link to it.
_LINKS, _SHORT = 6, 4


def optimum_from(start: Vertex, problem: Problem, highs: Highs) -> Vertex:
    """The optimum, found from a start whose duals are nearly right. The start is changed."""
    free = start.basic_columns | np.isinf(problem.upper - problem.lower) | _near_margin(problem, start)
    if free.mean() > _MOST_FREE:
        return solved(problem, highs, start)
    entries = problem.matrix != 0
    free |= _linked(entries, start.faulty_rows(problem))
    while free.mean() <= _MOST_FREE:
        rows = (entries @ free) | ~start.basic_rows | start.faulty_rows(problem)
        sifted = holding(problem, submatrix(problem.matrix, rows, free), rows, free, start.values)
        try:
            start.take(rows, free, solved(sifted, highs, start.of(rows, free)))
        except InfeasibleError:
            break
        wrong = start.faulty_columns(problem) & ~free
        if not wrong.any():
            return start
        free |= wrong | _near_margin(problem, start)
    return solved(problem, highs, start)


def solved(problem: Problem, highs: Highs, start: Vertex | None = None) -> Vertex:
    highs.load(problem)
    if start is not None:
        highs.start_from(start)
    solution = highs.run()
    if solution.duals is None:
        raise SolverError("HiGHS stopped at a limit before it found a plan")
    return Vertex(solution.values, solution.duals, *highs.basic())


def _near_margin(problem: Problem, vertex: Vertex) -> Mask:
    distance = abs(problem.reduced_costs(vertex.duals))
    outside = distance[~vertex.basic_columns]
    return distance <= (np.quantile(outside, _NEAR) if len(outside) else np.inf)


def _linked(entries: sparse.csr_array, rows: Mask) -> Mask:
    columns, is_short = np.zeros(entries.shape[1], dtype=bool), np.diff(entries.indptr) <= _SHORT
    for _ in range(_LINKS):
        columns[entries[np.flatnonzero(rows)].indices] = True
        rows = (entries @ columns) & is_short
    return columns

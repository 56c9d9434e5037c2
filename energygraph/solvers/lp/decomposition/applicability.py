"""Whether a problem is worth solving in subperiods, and how long they should be."""

import numpy as np

from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.solvers.lp.decomposition.subproblems import span_of_rows
from energygraph.solvers.presolve.reduction import column_counts

#: Short subperiods have cheap pivots, but each has a fixed cost and adds a boundary.
_COLUMNS, _LEAST_STEPS, _LEAST_SUBPERIODS = 10_000, 24, 4
#: Steps. A state that takes longer to cross its range, such as a seasonal store, carries a boundary's error too far.
_LONGEST_MEMORY = 16
_HUGE = 1e12


def subproblem_length(problem: Problem) -> int | None:
    """None if the run is short, or so held together, as by an investment or a total, that subperiods say little."""
    steps = problem.steps
    length = max(_COLUMNS * steps // max(len(problem.cost), 1), _LEAST_STEPS)
    if steps < _LEAST_SUBPERIODS * length:
        return None
    if column_counts(problem.matrix)[problem.step == TIMELESS].max(initial=0) > _LEAST_STEPS:
        return None
    first, last = span_of_rows(problem.matrix, problem.step % steps)
    turned_first, turned_last = span_of_rows(problem.matrix, (problem.step + steps // 2) % steps)
    # A row is short if it is so from either side of the circle.
    if np.minimum(last - first, turned_last - turned_first).max(initial=0) >= length:
        return None
    return None if has_long_memory(problem, length) else length


def has_long_memory(problem: Problem, boundary: int) -> bool:
    """Whether an equation carries more over the start of this step than it can change in many steps."""
    first, last = span_of_rows(problem.matrix, problem.step % problem.steps)
    crosses = (first < boundary) & (last >= boundary) & (last < 2 * boundary - 1)
    rows = np.flatnonzero(crosses & (problem.row_lower == problem.row_upper))
    if not len(rows):
        return False
    block = problem.matrix[rows]
    columns, firsts = block.indices, block.indptr[:-1]
    swing = abs(block.data) * np.minimum(problem.upper[columns] - problem.lower[columns], _HUGE)
    later = np.where(problem.step[columns] >= boundary, swing, 0)
    change = np.add.reduceat(later, firsts) - np.maximum.reduceat(later, firsts)  # the widest is the state itself
    carried = np.add.reduceat(swing - later, firsts)
    return bool((carried / np.where(change > 0, change, np.inf)).max() > _LONGEST_MEMORY)

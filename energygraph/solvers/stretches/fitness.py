"""Whether a problem is worth solving in stretches, and how long they should be."""

import numpy as np

from energygraph.algebra.linear import Integers
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.solvers.reductions.base import column_counts
from energygraph.solvers.stretches.parts import span_of_rows

#: Short stretches have cheap pivots, but each has a fixed cost and adds a seam.
_COLUMNS, _LEAST_STEPS, _LEAST_STRETCHES = 10_000, 24, 4
#: Steps. A state that takes longer to cross its range, such as a seasonal store, carries a seam's error too far.
_LONGEST_MEMORY = 16
_HUGE = 1e12


def stretch_length(problem: Problem) -> int | None:
    """None if the run is short, or so held together, as by an investment or a total, that stretches say little."""
    steps = problem.steps
    length = max(_COLUMNS * steps // max(len(problem.cost), 1), _LEAST_STEPS)
    if steps < _LEAST_STRETCHES * length:
        return None
    if column_counts(problem.matrix)[problem.step == TIMELESS].max(initial=0) > _LEAST_STEPS:
        return None
    first, last = span_of_rows(problem.matrix, problem.step % steps)
    turned_first, turned_last = span_of_rows(problem.matrix, (problem.step + steps // 2) % steps)
    # A row is short if it is so from either side of the circle.
    if np.minimum(last - first, turned_last - turned_first).max(initial=0) >= length:
        return None
    at_seam = (first < length) & (last >= length) & (last < 2 * length) & (problem.row_lower == problem.row_upper)
    return length if _memory(problem, np.flatnonzero(at_seam), length) <= _LONGEST_MEMORY else None


def _memory(problem: Problem, rows: Integers, seam: int) -> float:
    """The most that one of these equations carries over the seam, in multiples of what one step can change it by."""
    if not len(rows):
        return 0.0
    block = problem.matrix[rows]
    columns, firsts = block.indices, block.indptr[:-1]
    swing = abs(block.data) * np.minimum(problem.upper[columns] - problem.lower[columns], _HUGE)
    later = np.where(problem.step[columns] >= seam, swing, 0)
    change = np.add.reduceat(later, firsts) - np.maximum.reduceat(later, firsts)  # the widest is the state itself
    carried = np.add.reduceat(swing - later, firsts)
    return float((carried / np.where(change > 0, change, np.inf)).max())

"""Solves subperiods apart, then re-solves around their boundaries until the joined solution is optimal.

The first round leaves out the rows that join its short subperiods, and does most of the pivots. The next ones join
them to longer and longer ones. Then the time around the boundaries that are left is solved, reaching twice as far each
round. All start from the joined basis. If re-solving does not soon succeed, this ends with the whole LP.
"""

import numpy as np

from energygraph.algebra.linear import Integers
from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.decomposition import time_partitions
from energygraph.solvers.lp.decomposition.sifting import optimum_from, solved
from energygraph.solvers.lp.decomposition.subproblems import Subproblems
from energygraph.solvers.lp.decomposition.workers import FROM_A_BASIS, solve_subproblems
from energygraph.solvers.lp.lazy_rows import has_lazy_rows, solved_lazily
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.settings import Settings

#: In short subperiods: the lengths of the joined ones, round by round, and the first reach from a boundary.
_JOINED, _FIRST_REACH = (4, 16), 4
#: Re-solving that would cover the run more often than this, all rounds together, is no quicker than solving the whole.
_MOST_COVERED = 1.25


def solve_by_decomposition(problem: Problem, length: int, settings: Settings) -> Solution:
    vertex, short = Vertex.blank(problem), time_partitions.evenly(problem.steps, length)
    # With lazy rows a part takes time in proportion to its length, so the short ones would gain nothing.
    is_lazy = has_lazy_rows(problem, problem.steps / (length * _JOINED[0]))
    first = time_partitions.joined(short, _JOINED[0]) if is_lazy else short
    solve_subproblems(Subproblems(problem, vertex, first), settings, from_scratch=solved_lazily if is_lazy else solved)
    faults = _faulty_steps(problem, vertex)
    for size in _JOINED[is_lazy:]:
        if len(faults):
            solve_subproblems(
                Subproblems(problem, vertex, time_partitions.holding(faults, time_partitions.joined(short, size))),
                settings,
            )
            faults = _faulty_steps(problem, vertex)
    if not _resolve_boundaries(problem, vertex, faults, _FIRST_REACH * length, settings):
        vertex = optimum_from(vertex, problem, Highs(settings, **FROM_A_BASIS))
    return Solution(vertex.values, vertex.duals, pricing="lp")


def _resolve_boundaries(problem: Problem, vertex: Vertex, boundaries: Integers, reach: int, settings: Settings) -> bool:
    """Whether the vertex became optimal within the work that re-solving is worth."""
    if not len(boundaries):
        return True
    steps = problem.steps
    cut, covered = time_partitions.around(boundaries, steps, reach), 0.0
    while (covered := covered + (cut != time_partitions.NONE).mean()) <= _MOST_COVERED:
        parts = Subproblems(problem, vertex, cut)
        before = [parts.share(number) for number in range(parts.count)]
        solve_subproblems(parts, settings)
        if not len(faults := _faulty_steps(problem, vertex)):
            return True
        reach *= 2
        wider = time_partitions.holding(faults, time_partitions.around(boundaries, steps, reach))
        # What was held around a subperiod that failed bent its plan, which makes it a worse start than the old one.
        for number in np.setdiff1d(cut[wider != time_partitions.NONE], time_partitions.NONE):
            parts[number] = before[number]
        cut = wider
    return False


def _faulty_steps(problem: Problem, vertex: Vertex) -> Integers:
    """Where the optimality conditions of the whole LP fail."""
    columns = vertex.faulty_columns(problem)
    columns[problem.matrix[np.flatnonzero(vertex.faulty_rows(problem))].indices] = True
    return np.unique(problem.step[columns] % problem.steps)

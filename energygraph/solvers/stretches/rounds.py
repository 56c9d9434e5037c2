"""Solves stretches of time apart, then mends the seams until the joined values and duals prove the optimum.

The first round leaves out the rows that join its short stretches, and does most of the pivots. The next ones join
them to longer and longer ones. Then the time around the seams that are left is solved, reaching twice as far each
round. All start from the joined basis. If mending does not soon succeed, this ends with the whole LP.
"""

import numpy as np

from energygraph.algebra.linear import Integers
from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.highs import Highs
from energygraph.solvers.settings import Settings
from energygraph.solvers.stretches import cuts
from energygraph.solvers.stretches.parts import Parts
from energygraph.solvers.stretches.sifting import optimum_from
from energygraph.solvers.stretches.workers import FROM_A_BASIS, solve_parts
from energygraph.solvers.vertex import Vertex

#: In short stretches: the lengths of the joined ones, round by round, and how far mending first reaches from a seam.
_JOINED, _FIRST_REACH = (4, 16), 4
#: Mending that would cover the run more often than this, all rounds together, is no quicker than solving the whole.
_MOST_COVERED = 1.25


def solve_in_stretches(problem: Problem, length: int, settings: Settings) -> Solution:
    vertex, short = Vertex.blank(problem), cuts.evenly(problem.steps, length)
    solve_parts(Parts(problem, vertex, short), settings, from_scratch=True)
    faults = _faulty_steps(problem, vertex)
    for size in _JOINED:
        if len(faults):
            solve_parts(Parts(problem, vertex, cuts.holding(faults, cuts.joined(short, size))), settings)
            faults = _faulty_steps(problem, vertex)
    if not _mend_seams(problem, vertex, faults, _FIRST_REACH * length, settings):
        vertex = optimum_from(vertex, problem, Highs(settings, **FROM_A_BASIS))
    return Solution(vertex.values, vertex.duals, pricing="lp")


def _mend_seams(problem: Problem, vertex: Vertex, seams: Integers, reach: int, settings: Settings) -> bool:
    """Whether the vertex became optimal within the work that mending is worth."""
    if not len(seams):
        return True
    steps = problem.steps
    cut, covered = cuts.around(seams, steps, reach), 0.0
    while (covered := covered + (cut != cuts.NONE).mean()) <= _MOST_COVERED:
        parts = Parts(problem, vertex, cut)
        before = [parts.share(number) for number in range(parts.count)]
        solve_parts(parts, settings)
        if not len(faults := _faulty_steps(problem, vertex)):
            return True
        reach *= 2
        wider = cuts.holding(faults, cuts.around(seams, steps, reach))
        # What was held around a stretch that failed bent its plan, which makes it a worse start than the old one.
        for number in np.setdiff1d(cut[wider != cuts.NONE], cuts.NONE):
            parts[number] = before[number]
        cut = wider
    return False


def _faulty_steps(problem: Problem, vertex: Vertex) -> Integers:
    """Where the optimality conditions of the whole LP fail."""
    columns = vertex.faulty_columns(problem)
    columns[problem.matrix[np.flatnonzero(vertex.faulty_rows(problem))].indices] = True
    return np.unique(problem.step[columns] % problem.steps)

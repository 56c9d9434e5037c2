"""Where nearly all rows limit the difference of two columns, as ramp limits do, few of them bind.

The LP without them is small, and its duals are nearly right. From its optimum, sifting takes in those that matter.
"""

from contextlib import suppress

import numpy as np

from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.decomposition.sifting import optimum_from, solved
from energygraph.solvers.lp.decomposition.workers import FROM_A_BASIS
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.presolve.reduction import cut
from energygraph.solvers.settings import Settings

#: With a smaller share of such rows, or fewer of them, the second solve costs more than the first one saves.
_SHARE, _FEWEST = 0.95, 20_000


def solve_lazily(problem: Problem, settings: Settings) -> Solution | None:
    """None if the problem is not of that kind."""
    lazy = (np.diff(problem.matrix.indptr) == 2) & (problem.row_lower < problem.row_upper)
    if lazy.sum() < max(_SHARE * len(lazy), _FEWEST):
        return None
    rows, start = np.flatnonzero(~lazy), Vertex.blank(problem)
    highs = Highs(settings, **FROM_A_BASIS)
    with suppress(SolverError, UnboundedError):
        start.take(rows, np.s_[:], solved(cut(problem, problem.matrix[rows], rows, np.s_[:]), highs))
        vertex = optimum_from(start, problem, highs)
        return Solution(vertex.values, vertex.duals, pricing="lp")
    return None

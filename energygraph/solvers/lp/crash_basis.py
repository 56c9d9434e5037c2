"""A start for the LP of small moves from an optimal plan, whose free columns are that plan's basis but for a few."""

import numpy as np
from scipy.sparse import csgraph

from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import SolverError
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.lp.interior_point.applicability import DENSE, speedup
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.settings import Settings

_TRIAL = 500


def solve_from_crash_basis(problem: Problem, settings: Settings) -> Solution:
    """Each free column takes the place of a row. They cost nothing, so the start is dual feasible.

    It is a ``SolverError`` if the pivots break many more rows. A dense column has then left its bound, which
    makes this a large problem of its own.
    """
    highs, start = Highs(settings, simplex_dual_edge_weight_strategy=DEVEX), Vertex.blank(problem)
    highs.load(problem)
    free = np.flatnonzero(np.isinf(problem.lower) & np.isinf(problem.upper))
    if (entries := problem.matrix[:, free]).nnz:
        rows = csgraph.maximum_bipartite_matching(entries, perm_type="row")
        start.basic_columns[free[rows >= 0]], start.basic_rows[rows[rows >= 0]] = True, False
        highs.start_from(start)
        if speedup(problem) > 1:
            _pivot_while_near(highs)
    return highs.run()


def _pivot_while_near(highs: Highs) -> None:
    allowed, pivots = highs.infeasibilities_after(0) * 1.25 + DENSE, _TRIAL
    while broken := highs.infeasibilities_after(pivots):
        if broken > allowed:
            raise SolverError("the crash basis is far from the optimum")
        pivots *= 2

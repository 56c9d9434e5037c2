"""A start for the LP of small moves from an optimal plan, whose free columns are that plan's basis but for a few."""

import numpy as np
from scipy.sparse import csgraph

from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.settings import Settings


def solve_from_crash_basis(problem: Problem, settings: Settings) -> Solution:
    """Each free column takes the place of a row. They cost nothing, so the start is dual feasible."""
    highs, start = Highs(settings, simplex_dual_edge_weight_strategy=DEVEX), Vertex.blank(problem)
    highs.load(problem)
    free = np.flatnonzero(np.isinf(problem.lower) & np.isinf(problem.upper))
    if (entries := problem.matrix[:, free]).nnz:
        rows = csgraph.maximum_bipartite_matching(entries, perm_type="row")
        start.basic_columns[free[rows >= 0]], start.basic_rows[rows[rows >= 0]] = True, False
        highs.start_from(start)
    return highs.run()

"""The interior-point method from a problem to an optimal vertex."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.interfaces.piqp_solver import solve_with_piqp
from energygraph.solvers.lp.interior_point.applicability import is_quick
from energygraph.solvers.lp.interior_point.column_splitting import with_split_columns
from energygraph.solvers.lp.interior_point.crossover import Crossover
from energygraph.solvers.progress import report
from energygraph.solvers.settings import Settings


def solve_by_interior_point(problem: Problem, settings: Settings, curvature: Floats | None = None) -> Solution:
    """``curvature`` is the diagonal of the Hessian of convex costs. Any failure is a ``SolverError``."""
    (height, width), split = problem.matrix.shape, with_split_columns(problem)
    curvature = np.zeros(width) if curvature is None else curvature
    report("interior point")
    try:
        padded = np.pad(curvature, (0, len(split.cost) - width))
        point = solve_with_piqp(split, padded, settings, is_quick=is_quick(problem))
        del split
        point = point._replace(values=point.values[:width], duals=point.duals[:height])
        report("crossover")
        tangent = replace(problem, cost=problem.cost + curvature * point.values)
        return Crossover(tangent, point, curvature > 0, settings).solve()
    finally:
        report("HiGHS")

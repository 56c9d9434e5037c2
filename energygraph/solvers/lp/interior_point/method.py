"""The interior-point method from a problem to a clean optimal plan. Any failure is a ``SolverError``."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import SolverError
from energygraph.solvers.interfaces.piqp_solver import InteriorPoint, solve_with_piqp
from energygraph.solvers.lp.interior_point.applicability import is_quick, is_wide
from energygraph.solvers.lp.interior_point.crossover import Crossover
from energygraph.solvers.lp.interior_point.optimal_face import OptimalFace
from energygraph.solvers.lp.interior_point.splitting import with_split_columns, with_split_rows
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import spread, submatrix
from energygraph.solvers.progress import stage
from energygraph.solvers.settings import Settings

#: The size of the errors that a second run corrects, and of its longest move, as shares of an ordinary value.
_ERROR, _LONGEST_MOVE = 1e-4, 1e-2


def solve_by_interior_point(problem: Problem, settings: Settings) -> Solution:
    flat = np.zeros(len(problem.cost))
    return Crossover(OptimalFace(problem, _interior_point(problem, flat, settings)), flat > 0, settings).solve()


def solve_quadratic(problem: Problem, curvature: Floats, settings: Settings) -> Solution:
    """``curvature`` is the diagonal of the Hessian of the costs."""
    point = _interior_point(problem, curvature, settings)
    with suppress(SolverError):
        point = _refined(OptimalFace(_tangent(problem, curvature, point), point), curvature, settings)
    face = OptimalFace(_tangent(problem, curvature, point), point)
    return Solution(Crossover(face, curvature > 0, settings).plan(), point.duals, pricing="lp")


def _tangent(problem: Problem, curvature: Floats, point: InteriorPoint) -> Problem:
    return replace(problem, cost=problem.cost + curvature * point.values)


def _interior_point(
    problem: Problem, curvature: Floats, settings: Settings, sizes: tuple[float, float] | None = None
) -> InteriorPoint:
    free, rows = problem.lower != problem.upper, np.ones(len(problem.row_lower), dtype=bool)
    values = np.where(free, 0.0, problem.lower)
    held = holding(problem, submatrix(problem.matrix, rows, free), rows, free, values)
    split = with_split_columns(with_split_rows(held))
    padded = np.pad(curvature[free], (0, len(split.cost) - free.sum()))
    with stage("interior point"):
        point = solve_with_piqp(split, padded, settings, sizes, is_quick=is_quick(problem), is_wide=is_wide(problem))
    values[free] = point.values[: free.sum()]
    return point._replace(values=values, duals=point.duals[: len(rows)])


def _refined(face: OptimalFace, curvature: Floats, settings: Settings) -> InteriorPoint:
    """Iterative refinement. Where a curved cost meets a bound, a point has only half the digits of its objective."""
    point, start = face.point, face.centre[face.columns]
    near = face.restricted(face.costs + curvature * (face.centre - point.values), _LONGEST_MOVE * point.value_size)
    sums = near.matrix @ start
    moves = replace(near, lower=near.lower - start, upper=near.upper - start)
    moves.row_lower, moves.row_upper = near.row_lower - sums, near.row_upper - sums
    # A bound out of reach would only spoil the scale.
    far = abs(near.matrix) @ np.maximum(-moves.lower, moves.upper)
    moves.row_lower[moves.row_lower < -far], moves.row_upper[moves.row_upper > far] = -np.inf, np.inf
    move = _interior_point(
        moves, curvature[face.columns], settings, (_ERROR * point.value_size, _ERROR * point.cost_size)
    )
    values, duals = face.centre + spread(move.values, face.columns), face.duals + spread(move.duals, face.rows)
    return point._replace(values=values, duals=duals)

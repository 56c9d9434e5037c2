"""From an interior point, which is spread over all optimal plans, to one optimal vertex with exact duals.

Columns and rows that the point presses against a bound are held there, and the duals of the held rows move into the
costs. That leaves a small LP whose costs are almost 0. HiGHS solves it three times:

1. With its dense columns fixed, its dense rows left out, and the right-hand sides moved by the point's errors. That is
   sparse and feasible, and gives a basis. A small cost on every amount picks a plan without idle cycling.
2. As it is, with the dense columns in a narrow box, which widens until it does not bind. That takes a few pivots.
3. Without the small cost, which corrects the duals. What proves to be wrongly held is released, and this is repeated.
"""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.interfaces.piqp_solver import InteriorPoint
from energygraph.solvers.lp.decomposition.sifting import solved
from energygraph.solvers.lp.interior_point.applicability import DENSE, carried_columns, dense_columns
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import submatrix
from energygraph.solvers.settings import Settings

#: In ordinary sizes, a dual that holds is at least this large, and so many times the distance from the bound.
_LEAST_DUAL, _CLEARLY = 1e-5, 100
#: The small cost, as a share of an ordinary one. Keeping an amount for later costs less still.
_SMALL_COST, _KEEPING = 1e-6, 1e-3
#: The first reach of a box, relative to the value, for a dense and for a curved column; and its growth.
_BOX, _CURVED_BOX, _WIDER = 1e-5, 1e-7, 30
_ROUNDS = 8
_PRIMAL_SIMPLEX = 4
#: The start is all but optimal, so perturbing it would only make work.
_FROM_NEARBY = {
    "simplex_dual_edge_weight_strategy": DEVEX,
    "primal_simplex_bound_perturbation_multiplier": 0.0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Crossover:
    """``curved`` columns have the tangent of a convex cost, which holds only near the point, so they stay there."""

    def __init__(self, problem: Problem, point: InteriorPoint, curved: Mask, settings: Settings) -> None:
        self._problem, self._point, self._curved, self._highs = problem, point, curved, Highs(settings)
        self._dense = dense_columns(problem)
        self._column_side = self._side(point.values, problem.lower, problem.upper, problem.reduced_costs(point.duals))
        self._row_side = self._side(problem.matrix @ point.values, problem.row_lower, problem.row_upper, point.duals)
        self._centre = _at(self._column_side, problem.lower, problem.upper, point.values)
        self._centre = self._centre.clip(problem.lower, problem.upper)
        shares = np.where(curved, _CURVED_BOX, np.where(self._dense, _BOX, np.inf))
        self._reach = shares * (abs(self._centre) + point.value_size)
        self._vertex = replace(Vertex.blank(problem), values=self._centre.copy())
        self._select()

    def solve(self) -> Solution:
        try:
            self._find_basis()
            self._highs.tune(**_FROM_NEARBY)
            self._find_plan()
            self._correct_duals()
        except (InfeasibleError, UnboundedError):
            raise SolverError("the crossover lost the optimum") from None
        return Solution(self._vertex.values, self._vertex.duals, pricing="lp")

    def _find_basis(self) -> None:
        face, dense = self._face(small_cost=True), self._dense[self._columns]
        start = self._centre[self._columns]
        sums = face.matrix @ start
        errors, is_dense = sums - sums.clip(face.row_lower, face.row_upper), np.diff(face.matrix.indptr) > DENSE
        face.row_lower = np.where(is_dense, -np.inf, face.row_lower + errors)
        face.row_upper = np.where(is_dense, np.inf, face.row_upper + errors)
        face.lower[dense] = face.upper[dense] = start[dense]
        try:
            self._run(face)
        except InfeasibleError:  # presolve can trip over equations that repeat each other
            self._highs.tune(presolve="off")
            self._run(face)

    def _find_plan(self) -> None:
        failures = 0
        for _ in range(2 * _ROUNDS):
            try:
                self._run(self._face(small_cost=True))
            except InfeasibleError:
                failures += 1
                self._reach *= _WIDER
                self._release_below(_LEAST_DUAL * _WIDER**failures if failures < 4 else np.inf)
                continue
            if not (boxed := self._at_box() & ~self._curved).any():
                return
            self._reach[boxed] *= _WIDER
        if failures > _ROUNDS:
            raise InfeasibleError

    def _correct_duals(self) -> None:
        problem, vertex = self._problem, self._vertex
        self._highs.tune(simplex_strategy=_PRIMAL_SIMPLEX)
        for number in range(2 * _ROUNDS):
            self._run(self._face(small_cost=False))
            vertex.duals = np.where(self._rows, vertex.duals, 0) + self._moved_duals
            columns, rows = vertex.faulty_columns(problem), vertex.faulty_rows(problem)
            boxed = columns & self._at_box() & ~self._curved
            columns, rows = columns & (self._column_side != 0), rows & (self._row_side != 0)
            if not (boxed.any() or columns.any() or rows.any()):
                return
            self._reach[boxed] *= _WIDER
            self._column_side[columns], self._row_side[rows] = 0, 0
            self._select()
            if number >= _ROUNDS // 2:
                self._release_below(_LEAST_DUAL * _WIDER ** (number - _ROUNDS // 2 + 1))
        raise SolverError("the crossover did not settle")

    def _side(self, values: Floats, lower: Floats, upper: Floats, duals: Floats) -> Floats:
        """1 for what is held at its lower bound, -1 at its upper one, and 0 for the rest."""
        distance = np.where(duals > 0, values - lower, upper - values) / self._point.value_size
        is_held = abs(duals) / self._point.cost_size > np.maximum(_CLEARLY * distance, _LEAST_DUAL)
        return np.where(is_held & (lower < upper), np.sign(duals), 0.0)

    def _release_below(self, dual: float) -> None:
        least = dual * self._point.cost_size
        self._column_side[abs(self._problem.reduced_costs(self._point.duals)) < least] = 0
        self._row_side[abs(self._point.duals) < least] = 0
        self._select()

    def _select(self) -> None:
        problem = self._problem
        self._columns = (self._column_side == 0) & (problem.lower < problem.upper)
        sums = problem.matrix @ self._centre
        is_broken = abs(sums - sums.clip(problem.row_lower, problem.row_upper)) > 1e-7
        self._rows = ((problem.matrix != 0) @ self._columns) | is_broken
        self._matrix = submatrix(problem.matrix, self._rows, self._columns)
        is_moved = (self._row_side != 0) | (problem.row_lower == problem.row_upper)
        self._moved_duals = np.where(is_moved, self._point.duals, 0.0)

    def _face(self, *, small_cost: bool) -> Problem:
        problem, cost = self._problem, self._problem.reduced_costs(self._moved_duals)
        if small_cost:
            sign = (problem.lower >= 0).astype(float) - (problem.upper <= 0)
            cost = cost / (_SMALL_COST * self._point.cost_size) + sign * np.where(carried_columns(problem), _KEEPING, 1)
        held = replace(
            problem,
            cost=cost,
            lower=np.maximum(problem.lower, self._centre - self._reach),
            upper=np.minimum(problem.upper, self._centre + self._reach),
            row_lower=np.where(self._row_side < 0, problem.row_upper, problem.row_lower),
            row_upper=np.where(self._row_side > 0, problem.row_lower, problem.row_upper),
        )
        return holding(held, self._matrix, self._rows, self._columns, self._centre)

    def _run(self, face: Problem) -> None:
        last = self._highs.problem
        start = None if last is None or face.has_matrix_of(last) else self._vertex.of(self._rows, self._columns)
        self._vertex.take(self._rows, self._columns, solved(face, self._highs, start))

    def _at_box(self) -> Mask:
        values, problem = self._vertex.values, self._problem
        return (abs(values - self._centre) >= 0.999 * self._reach) & (problem.lower < values) & (values < problem.upper)


def _at(side: Floats, lower: Floats, upper: Floats, otherwise: Floats) -> Floats:
    return np.where(side > 0, lower, np.where(side < 0, upper, otherwise))

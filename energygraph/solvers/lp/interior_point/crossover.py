"""From an interior point, which is spread over all optimal plans, to one optimal vertex with exact duals.

HiGHS solves the LP of the optimal face three times:

1. With its dense columns fixed, its dense rows left out, and the right-hand sides moved by the point's errors. That is
   sparse and feasible, and gives a basis. A small cost on every amount picks a plan without idle cycling.
2. As it is, with the dense columns in a narrow box, which widens if it binds.
3. Without the small cost, which corrects the duals. What proves to be wrongly held is released, and this is repeated.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import TIMELESS, Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.lp.decomposition.sifting import solved
from energygraph.solvers.lp.interior_point.applicability import DENSE, carried_columns, dense_columns
from energygraph.solvers.lp.interior_point.optimal_face import OptimalFace
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.progress import stage
from energygraph.solvers.settings import Settings

#: The small cost, as a share of an ordinary one.
_SMALL_COST = 1e-6
#: The first reach of a box, relative to the value, for a dense and for a curved column; and its growth.
_BOX, _CURVED_BOX, _WIDER = 1e-5, 1e-10, 30
_ROUNDS, _WIDENINGS = 16, 2
#: What a basis with dense columns leaves in place of 0, as a share of the largest value.
_NOISE, _HIGHS_TOLERANCE = 1e-10, 1e-7
_PRIMAL_SIMPLEX = 4
#: The start is all but optimal, so perturbing it would only make work.
_FROM_NEARBY = {
    "simplex_dual_edge_weight_strategy": DEVEX,
    "primal_simplex_bound_perturbation_multiplier": 0.0,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Crossover:
    """``curved`` columns have the tangent of a convex cost, which holds only near the point, so they stay there."""

    def __init__(self, face: OptimalFace, curved: Mask, settings: Settings) -> None:
        self._face, self._problem, self._curved, self._highs = face, face.problem, curved, Highs(settings)
        self._dense = dense_columns(face.problem)
        shares = np.where(curved, _CURVED_BOX, np.where(self._dense, _BOX, np.inf))
        self._reach = shares * (abs(face.centre) + face.point.value_size)
        self._vertex = replace(Vertex.blank(face.problem), values=face.centre.copy())

    def plan(self) -> Floats:
        with _guarded():
            self._find_basis()
            self._highs.tune(**_FROM_NEARBY)
            self._find_plan(np.ones_like(self._dense))
            self._highs.tune(simplex_strategy=_PRIMAL_SIMPLEX)  # from here on, the costs change
            # A cost on what is kept for later makes the pivots short, but with it, it may pay to waste a content.
            if self._fills_and_empties(carried := carried_columns(self._problem)):
                self._find_plan(~carried)
        return self._without_noise()

    def solve(self) -> Solution:
        self.plan()
        with _guarded():
            self._correct_duals()
        return Solution(self._without_noise(), self._vertex.duals, pricing="lp")

    def _without_noise(self) -> Floats:
        values = self._vertex.values
        noise = min(_NOISE * abs(values).max(initial=0), _HIGHS_TOLERANCE)
        return np.where((abs(values) < noise) & (self._problem.lower == 0), 0.0, values)

    def _find_basis(self) -> None:
        lp, dense = self._with_small_cost(np.ones_like(self._dense)), self._dense[self._face.columns]
        start = self._face.centre[self._face.columns]
        sums = lp.matrix @ start
        errors, is_dense = sums - sums.clip(lp.row_lower, lp.row_upper), np.diff(lp.matrix.indptr) > DENSE
        lp.row_lower = np.where(is_dense, -np.inf, lp.row_lower + errors)
        lp.row_upper = np.where(is_dense, np.inf, lp.row_upper + errors)
        lp.lower[dense] = lp.upper[dense] = start[dense]
        try:
            self._run(lp)
        except InfeasibleError:  # presolve can trip over equations that repeat each other
            self._highs.tune(presolve="off")
            self._run(lp)

    def _find_plan(self, costly: Mask) -> None:
        failures = widenings = 0
        for _ in range(_ROUNDS):
            try:
                self._run(self._with_small_cost(costly))
            except InfeasibleError:
                failures += 1
                self._reach *= _WIDER
                self._face.release_weak(_WIDER**failures if failures < 4 else np.inf)
                continue
            # Beyond that the small cost only chooses among tied capacities, which takes long pivots.
            if not self._at_box().any() or (widenings := widenings + 1) > _WIDENINGS:
                return
            self._reach[self._dense & ~self._curved] *= _WIDER
        raise InfeasibleError

    def _fills_and_empties(self, carried: Mask) -> bool:
        """Whether amounts pass both ways in an equation that holds a state."""
        problem = self._problem
        matrix, amounts = problem.matrix, self._vertex.values * (~carried & (problem.step != TIMELESS))
        rows = np.flatnonzero(((matrix != 0) @ carried) & (problem.row_lower == problem.row_upper))
        terms = matrix[rows].multiply(amounts)
        return bool(((terms > 1e-9).sum(axis=1) * (terms < -1e-9).sum(axis=1)).any())

    def _correct_duals(self) -> None:
        problem, vertex, face = self._problem, self._vertex, self._face
        for number in range(_ROUNDS):
            self._run(face.restricted(face.costs, self._reach))
            vertex.duals = np.where(face.rows, vertex.duals, 0) + face.duals
            columns = vertex.faulty_columns(problem)
            boxed = columns & self._at_box()
            if not (face.release(columns, vertex.faulty_rows(problem)) or boxed.any()):
                return
            self._reach[boxed] *= _WIDER
            if number >= 4:
                face.release_weak(_WIDER ** (number - 3))
        raise SolverError("the crossover did not settle")

    def _with_small_cost(self, columns: Mask) -> Problem:
        face, sign = self._face, (self._problem.lower >= 0).astype(float) - (self._problem.upper <= 0)
        return face.restricted(face.costs / (_SMALL_COST * face.point.cost_size) + sign * columns, self._reach)

    def _run(self, lp: Problem) -> None:
        last, rows, columns = self._highs.problem, self._face.rows, self._face.columns
        start = None if last is None or lp.has_matrix_of(last) else self._vertex.of(rows, columns)
        self._vertex.take(rows, columns, solved(lp, self._highs, start))

    def _at_box(self) -> Mask:
        values, problem = self._vertex.values, self._problem
        is_inside = (problem.lower < values) & (values < problem.upper) & ~self._curved
        return is_inside & (abs(values - self._face.centre) >= 0.999 * self._reach)


@contextmanager
def _guarded() -> Iterator[None]:
    """What holds for the face says nothing of the problem."""
    try:
        with stage("crossover"):
            yield
    except (InfeasibleError, UnboundedError):
        raise SolverError("the crossover lost the optimum") from None

"""Picks the way by which a window is solved, and explains a failure."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.diagnosis import Diagnosis
from energygraph.solvers.interfaces.pyomo_solvers import NEEDS_SCIP, solve_through_pyomo
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.milp.search import solve_integer
from energygraph.solvers.nonlinear.refinement import Refinement
from energygraph.solvers.nonlinear.unboundedness import refuse_unbounded_curves
from energygraph.solvers.prices.dual_degeneracy import raise_duals
from energygraph.solvers.prices.milp_pricing import with_prices
from energygraph.solvers.primal_degeneracy import cancel_opposites, return_permits
from energygraph.solvers.settings import Settings

_LOOSER = {"primal_feasibility_tolerance": 1e-5, "mip_feasibility_tolerance": 1e-5}


class Solver:
    """Solves the windows of one run."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._linear = settings, LinearSolver()

    @property
    def needs_pyomo(self) -> bool:
        return self.settings.solver != "highs"

    def solve(self, program: Program, edits: Edits | None) -> Solution:
        problem, settings = (edits or program).problem, self.settings.started()
        ours = replace(settings, solver="highs", options=None) if self.needs_pyomo else settings
        try:
            if (problem.lower > problem.upper + 1e-9).any():
                raise InfeasibleError
            if not (edits and edits.not_linear):
                refuse_unbounded_curves(problem, ours)
            if edits and self.needs_pyomo:
                solution = solve_through_pyomo(edits, settings)
            elif edits and edits.not_linear:
                raise SolverError(f"HiGHS cannot take {edits.not_linear[0]}, which is not linear; {NEEDS_SCIP}")
            else:
                solution = self._forgiving(problem, settings, has_history=program.time.start > 0)
        except InfeasibleError:
            raise InfeasibleError(Diagnosis(program, edits, ours).of_infeasibility()) from None
        except UnboundedError:
            raise UnboundedError(Diagnosis(program, edits, ours).of_unboundedness()) from None
        is_linear = not problem.polynomials and not (edits and edits.not_linear)
        if solution.duals is None and is_linear and (problem.integer.any() or self.needs_pyomo):
            solution = with_prices(problem, solution, ours)
        _tidy(problem, solution)
        if is_linear and solution.duals is not None and solution.pricing != "relaxed":
            for rows in program.priced:
                raise_duals(problem, solution.values, solution.duals, range(rows.start, rows.start + rows.count))
        curved = edits.curved_columns if edits else []
        cancel_opposites(
            problem, solution.values, program.opposites[:, ~np.isin(program.opposites, curved).any(axis=0)]
        )
        return_permits(problem, solution.values, program.permits[~np.isin(program.permits, curved)])
        return solution

    def _forgiving(self, problem: Problem, settings: Settings, has_history: bool) -> Solution:
        """Kept steps meet their rows only within the solver's tolerance, and no later window can undo that."""
        try:
            return self._by_arrays(problem, settings)
        except InfeasibleError:
            if not has_history:
                raise
        return self._by_arrays(problem, replace(settings, plain=True, options={**_LOOSER, **(settings.options or {})}))

    def _by_arrays(self, problem: Problem, settings: Settings) -> Solution:
        if problem.polynomials:
            return Refinement(problem, settings).solve()
        if problem.integer.any():
            return solve_integer(problem, settings)
        return self._linear.solve(problem, settings)


def _tidy(problem: Problem, solution: Solution) -> None:
    """A content of -1e-12 or a status of 0.9999999 must reach neither the user nor the next window."""
    values = solution.values
    values[problem.integer] = values[problem.integer].round()
    np.clip(values, problem.lower, problem.upper, out=values)
    values += 0.0  # turns -0.0 into 0.0

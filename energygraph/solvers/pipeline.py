"""The one way through the solver, for every model, solver and window.

problem -> scale -> tighten -> presolve -> solve -> postsolve -> check -> choose prices -> solution
"""

from contextlib import suppress
from dataclasses import replace

from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.attempt import Attempt
from energygraph.solvers.infeasibility import Conflict
from energygraph.solvers.interfaces.pyomo_solvers import refuse_unsupported
from energygraph.solvers.lp.interior_point.applicability import is_slow_by_simplex
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.progress import status_line
from energygraph.solvers.scaling import Scaling
from energygraph.solvers.settings import Settings
from energygraph.solvers.stated_problem import StatedProblem
from energygraph.solvers.unboundedness import explain_unboundedness

#: A problem with fewer entries is seldom worth a line on the terminal.
_BRIEF = 50_000


class Solver:
    """Solves the windows of one run. While their matrix stays, so do the scaling and the warm start."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self._linear = settings, LinearSolver()
        self._last: tuple[Problem, Scaling] | None = None

    @property
    def needs_pyomo(self) -> bool:
        return self.settings.solver != "highs"

    def solve(self, program: Program, edits: Edits | None) -> Solution:
        stated = StatedProblem(program, edits)
        refuse_unsupported(edits, self.settings.solver)
        with status_line(stated.problem.matrix.nnz > _BRIEF and not (self.settings.log or self.needs_pyomo)):
            return self._solved_or_explained(stated, self.settings.started())

    def _solved_or_explained(self, stated: StatedProblem, settings: Settings) -> Solution:
        scaling = self._scaling(stated)
        try:
            return self._solved(stated, stated.problem, scaling, settings)
        except UnboundedError:
            raise UnboundedError(explain_unboundedness(stated, scaling.scaled(stated.problem), settings)) from None
        except InfeasibleError:
            conflict = Conflict(stated, scaling, settings)
        if conflict.rounding is not None:
            lower, upper = stated.problem.row_lower - conflict.rounding, stated.problem.row_upper - conflict.rounding
            with suppress(InfeasibleError):
                return self._solved(
                    stated, replace(stated.problem, row_lower=lower, row_upper=upper), scaling, settings
                )
        raise InfeasibleError(str(conflict))

    def _scaling(self, stated: StatedProblem) -> Scaling:
        if self.needs_pyomo or self.settings.plain or not stated.is_linear or stated.problem.integer.any():
            return Scaling.of(stated)  # without a warm start, no window depends on which ones were solved before it
        if self._last is None or not stated.problem.has_matrix_of(self._last[0]):
            self._last = stated.problem, Scaling.of(stated)
        return self._last[1]

    def _solved(self, stated: StatedProblem, problem: Problem, scaling: Scaling, settings: Settings) -> Solution:
        attempt = Attempt(stated, problem, scaling, settings, self._linear)
        if attempt.fault:
            is_mild = self.needs_pyomo and not stated.is_linear
            rescale = scaling.with_small_parts_enlarged if is_mild else scaling.fitted_to
            scaling = rescale(attempt.problem, attempt.solution.values)
            attempt = Attempt(stated, problem, scaling, replace(settings, careful=True).started(), LinearSolver())
        if attempt.fault and not (settings.plain or self.needs_pyomo) and is_slow_by_simplex(problem):
            last = replace(settings, careful=True, plain=True).started()  # both may be from the interior-point method
            attempt = Attempt(stated, problem, scaling, last, LinearSolver())
        if attempt.fault:
            options = f" with the options {dict(settings.options)}" if settings.options else ""
            raise SolverError(f"the answer of {settings.solver}{options} failed its check twice: {attempt.fault}")
        attempt.choose_prices()
        attempt.choose_plan()
        return scaling.unscaled(attempt.solution)

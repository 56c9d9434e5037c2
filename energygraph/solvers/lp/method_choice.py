"""Chooses the method for a linear program from its matrix."""

from contextlib import suppress

from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.crash_basis import solve_from_crash_basis
from energygraph.solvers.lp.decomposition.applicability import subproblem_length
from energygraph.solvers.lp.decomposition.coordination import solve_by_decomposition
from energygraph.solvers.lp.decomposition.workers import FROM_A_BASIS
from energygraph.solvers.lp.distribution_factors import solve_by_row_generation
from energygraph.solvers.lp.interior_point.applicability import is_slow_by_simplex, speedup
from energygraph.solvers.lp.interior_point.method import solve_by_interior_point
from energygraph.solvers.lp.lazy_rows import has_lazy_rows, solved_lazily
from energygraph.solvers.presolve.presolver import Presolver
from energygraph.solvers.settings import Settings

#: With fewer entries, HiGHS is done sooner than any reduction.
_TINY = 3_000
#: With fewer entries after ours, HiGHS's presolve costs more than it saves.
_SMALL = 300_000


class LinearSolver:
    """Keeps its reductions, HiGHS and the basis from one problem to the next."""

    def __init__(self) -> None:
        self._presolver = Presolver()
        self._highs: Highs | None = None
        self._is_first = True

    def solve(self, problem: Problem, settings: Settings) -> Solution:
        if settings.plain or (settings.careful and not is_slow_by_simplex(problem)):
            return Highs(settings).solve(problem)
        if problem.matrix.nnz < _TINY:
            return self._whole(problem, settings)
        if not settings.options and (solution := solve_by_row_generation(problem, settings)):
            return solution
        return self._presolver.solve(problem, lambda reduced: self._reduced(reduced, settings))

    def _reduced(self, problem: Problem, settings: Settings) -> Solution:
        # A user who sets HiGHS's options, such as its interior-point method, means them for the whole problem.
        if settings.options:
            return self._whole(problem, settings)
        if settings.purpose == "prices":
            with suppress(SolverError):
                return solve_from_crash_basis(problem, settings)
        if length := subproblem_length(problem):
            # A boundary may be what bounds it, and HiGHS may stall from a joined basis where it would not from its own.
            with suppress(UnboundedError, SolverError):
                return solve_by_decomposition(problem, length, settings)
        elif speedup(problem) > 1:
            if settings.purpose != "diagnosis":
                with suppress(SolverError):
                    return solve_by_interior_point(problem, settings)
            return Highs(settings).solve(problem)  # with its presolve, which shortens the long pivots
        elif self._is_first and self._highs is None and has_lazy_rows(problem):
            self._is_first = False  # if more follow, they gain more from each other's basis
            with suppress(SolverError):
                vertex = solved_lazily(problem, Highs(settings, **FROM_A_BASIS))
                return Solution(vertex.values, vertex.duals, pricing="lp")
        return self._whole(problem, settings)

    def _whole(self, problem: Problem, settings: Settings) -> Solution:
        self._highs = self._highs or Highs(settings)
        self._highs.settings = settings
        self._highs.tune(presolve="off" if problem.matrix.nnz < _SMALL else "choose")
        return self._highs.solve(problem)

"""One attempt at a scaled problem: the choice of method, the check of its answer, and the choice among equal ones."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import EnergyGraphError, InfeasibleError, SolverError
from energygraph.solvers.bound_tightening import with_whole_bounds
from energygraph.solvers.infeasibility import uncrossed
from energygraph.solvers.interfaces.pyomo_solvers import solve_through_pyomo
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.milp.big_m import BigMSearch, LooseBoundError
from energygraph.solvers.milp.search import solve_integer, solve_relaxation
from energygraph.solvers.nonlinear.quadratic import QuadraticCosts
from energygraph.solvers.nonlinear.refinement import Refinement
from energygraph.solvers.nonlinear.unboundedness import refuse_unbounded_curves
from energygraph.solvers.prices.dual_degeneracy import marginal_duals
from energygraph.solvers.primal_degeneracy import cancel_opposites, reset_unused_indicators, snap_to_bounds
from energygraph.solvers.scaling import Scaling
from energygraph.solvers.settings import Settings
from energygraph.solvers.stated_problem import StatedProblem
from energygraph.solvers.verification import TOLERANCE, Check, Tracks

#: An integer that a solver leaves further from a whole number was not treated as one.
_FRACTION = 1e-3
_LOOSE = "has a big-M far above the real amounts; lower the maximum of the Investment, or the nominal_capacity"


class Attempt:
    """``fault`` says why its ``solution`` must not be used, and is None if that passed the check."""

    def __init__(
        self, stated: StatedProblem, problem: Problem, scaling: Scaling, settings: Settings, linear: LinearSolver
    ) -> None:
        self._stated, self._scaling, self._linear = stated, scaling, linear
        self._settings, self.problem = settings.in_money_unit(scaling.money), uncrossed(scaling.scaled(problem))
        self._own = self._settings.for_highs().without_time_limit()
        self._tracks = None if settings.careful else Tracks(stated.row_tracks, stated.column_tracks)
        self._has_integers = bool(self.problem.integer.any())
        self._quadratic = None if stated.is_beyond_arrays or settings.plain else QuadraticCosts.of(self.problem)
        self._can_have_duals = stated.is_linear or self._quadratic is not None
        self.solution = self._optimum()
        self.fault = self._fractions() or self._verify()

    def choose_prices(self) -> None:
        solution, check, method = self.solution, self._check, self._settings.pricing if self._has_integers else "lp"
        try:
            if method == "relaxed" and self._can_have_duals:
                check = self._checked_relaxation()
            if method and check.duals is not None:
                solution.duals = marginal_duals(check, self._stated.kept_priced_rows, self._rises, self._own)
                solution.pricing = method
                return
        except EnergyGraphError as error:
            solution.warnings.append(f"there are no prices: in the LP that should give them, {error}")
        solution.duals = solution.pricing = None

    def choose_plan(self) -> None:
        program, values, edits = self._stated.program, self.solution.values, self._stated.edits
        curved = edits.curved_columns if edits else []
        opposites = program.opposites[:, ~np.isin(program.opposites, curved).any(axis=0)]
        cancel_opposites(self.problem, values, opposites, self._scaling)
        reset_unused_indicators(self.problem, values, program.indicators[~np.isin(program.indicators, curved)])

    def _optimum(self) -> Solution:
        problem = with_whole_bounds(self.problem) if self._has_integers else self.problem
        if (problem.lower > problem.upper).any():
            raise InfeasibleError
        if self._stated.is_beyond_arrays:
            return self._search(problem)
        refuse_unbounded_curves(problem, self._settings.for_highs())
        if not self._has_integers:
            return self._search(problem)
        ordinary = self._scaling.by_row(2.0**self._scaling.ordinary) / (100 if self._settings.careful else 1)
        try:
            return BigMSearch(self._search, ordinary, self._settings.for_highs()).solve(problem)
        except LooseBoundError as error:
            raise SolverError(
                f"no plan can be proven best, since {self._stated.row_name(error.row)} {_LOOSE}"
            ) from None

    def _search(self, problem: Problem) -> Solution:
        if self._settings.solver != "highs":
            return solve_through_pyomo(problem, self._stated.edits, self._scaling, self._settings)
        if self._quadratic and not (self._settings.careful or problem.integer.any()):
            with suppress(SolverError):
                return self._quadratic.solve(problem, self._settings)
        if problem.polynomials:
            return Refinement(problem, self._settings).solve()
        if problem.integer.any():
            return solve_integer(problem, self._settings)
        return self._linear.solve(problem, self._settings)

    def _fractions(self) -> str | None:
        values, columns = self.solution.values, np.flatnonzero(self.problem.integer)
        for column in columns[~(abs(values[columns] - values[columns].round()) <= _FRACTION)][:1]:
            return f"{self._stated.column_name(column)} is {values[column]:g} and not whole, as in a relaxation"
        return None

    def _verify(self) -> str | None:
        solution, claimed = self.solution, self.problem.objective(self.solution.values)
        fixed = self.problem.fixed_at(solution.values) if self._has_integers else self.problem
        self._inspect(fixed)
        is_foreign = self._settings.solver != "highs"
        wants_duals = self._settings.pricing == "fixed" if self._has_integers else is_foreign and solution.bound is None
        needs_repair = self._has_integers and (is_foreign or not self._check.passes)
        wants_duals &= not (self._quadratic and self._settings.careful)
        if self._can_have_duals and solution.duals is None and (wants_duals or needs_repair):
            try:
                # This LP's values are the ones that its duals belong to, and owe nothing to an almost whole integer.
                solve = self._quadratic.solve if self._quadratic else LinearSolver().solve
                exact = solve(fixed, self._own if is_foreign else self._settings.without_time_limit())
                solution.values, solution.duals = exact.values, exact.duals
                self._inspect(fixed)
            except EnergyGraphError as error:
                solution.warnings.append(f"there are no prices: in the LP that should give them, {error}")
        check = self._check
        solution.violation = max(check.violation, solution.violation or 0.0)
        if solution.violation > TOLERANCE:
            row = int(np.argmax(check.row_misses)) if check.row_misses.max(initial=0) > TOLERANCE else None
            what = "a bound or a non-linear term" if row is None else self._stated.row_name(row)
            return f"it misses {what} by a share of {solution.violation:.2g}"
        if not check.passes:
            return f"it is not optimal, since a reduced cost is wrong by a share of {check.dual_violation:.2g}"
        if check.duals is not None and not self._has_integers:
            solution.duality_gap = check.duality_gap
        return self._state_gap(claimed)

    def _inspect(self, problem: Problem) -> None:
        self._check = self._checked(problem, self.solution, self._tracks)

    def _checked(self, problem: Problem, solution: Solution, tracks: Tracks | None = None) -> Check:
        snap_to_bounds(problem, solution.values)
        if self._quadratic and solution.duals is not None:
            problem = self._quadratic.tangent(problem, solution.values)
        return Check(problem, solution.values, solution.duals, tracks)

    def _state_gap(self, claimed: float) -> str | None:
        """The gap is that of the plan with whole integers, which may cost more than the solver claimed."""
        solution, cost = self.solution, self.problem.objective(self.solution.values)
        noise = TOLERANCE + 1e-9 * float(abs(self.problem.cost * solution.values).sum())
        if solution.bound is None or self._stated.is_beyond_arrays or cost - solution.bound <= noise:
            return None
        solution.gap = (cost - solution.bound) / max(abs(cost), noise)
        allowed = max(self._settings.gap, TOLERANCE)
        if self._has_integers and cost - claimed > noise + TOLERANCE * abs(cost) and allowed < solution.gap < math.inf:
            entries = abs(self.problem.matrix.data) * self.problem.integer[self.problem.matrix.indices]
            row = int(np.searchsorted(self.problem.matrix.indptr, np.argmax(entries), side="right")) - 1
            return (
                None
                if solution.warnings
                else f"it leans on integers that are not whole; {self._stated.row_name(row)} {_LOOSE}"
            )
        return None

    def _checked_relaxation(self) -> Check:
        problem, settings = self.problem.relaxed(), self._own
        for careful in (False, True):
            known = None if careful else self.solution.relaxation
            solve = self._quadratic.solve if self._quadratic else solve_relaxation
            if (check := self._checked(problem, known or solve(problem, replace(settings, careful=careful)))).passes:
                return check
        raise SolverError("the answer failed its check")

    def _rises(self) -> Floats:
        """About one natural unit in each priced row. They differ a little, so that the choice of prices is unique."""
        scaling, graph = self._scaling, self._scaling.graph
        units = graph.natural_units - scaling.units
        units -= graph.quantiles(np.arange(graph.size), units, 0.5)[graph.component]
        rises, rows = np.zeros(len(self.problem.row_lower)), self._stated.priced_rows
        rises[rows] = 2.0 ** scaling.by_row(units)[rows] * (16 + self._stated.tie_breakers())
        return rises

"""Narrows the envelopes of the curves until their optimum proves a plan good enough."""

import math
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.interfaces.pyomo_solvers import NEEDS_SCIP
from energygraph.solvers.nonlinear.curves import UnivariateTerms, is_noticeable
from energygraph.solvers.nonlinear.envelope import Envelope
from energygraph.solvers.nonlinear.ranges import argument_ranges
from energygraph.solvers.nonlinear.repair import repaired
from energygraph.solvers.settings import Settings

_ROUNDS = 100
#: Money that counts as nothing, so that an objective of zero can be reached.
_NEGLIGIBLE = 1e-6
#: A curve with a wider range cannot be cut into pieces, since binaries are whole only to a tolerance.
_WIDEST = 1e7


class Refinement:
    """The plan always meets the exact formulas. What is approximate is only how close it is to the best one."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.curves, self.problem = UnivariateTerms(problem), replace(problem, polynomials=[])
        self.envelope = Envelope(self.problem, self.curves, *argument_ranges(problem, self.curves))
        #: Whether the search for integers has a gap of its own, which is then no part of the approximation's error.
        self.has_own_gap = settings.mip_gap is not None or bool(problem.integer.any())
        self.settings = (
            settings if self.has_own_gap else replace(settings, mip_gap=settings.approximation_tolerance / 2)
        )
        self.plan: Floats | None = None
        #: The cost of the plan; what none can beat; and the same without the gap of the search for integers.
        self.cost, self.bound, self.floor = math.inf, -math.inf, -math.inf

    def solve(self) -> Solution:
        obstacle = None
        for _ in range(_ROUNDS):
            try:
                relaxed = self._relax()
            except SolverError:
                if self.plan is None:
                    raise
                break
            plan = self._keep_plan(relaxed.values)
            if self.cost - self.floor <= self._allowed(self.cost) < math.inf or relaxed.warnings:
                break
            if not self.settings.seconds_left or not self._refine(relaxed.values, plan):
                obstacle = self._obstacle(relaxed.values)
                break
        return self._solution(obstacle)

    def _allowed(self, objective: float) -> float:
        return max(self.settings.approximation_tolerance * abs(objective), _NEGLIGIBLE)

    @property
    def _is_wide(self) -> Mask:
        return self.envelope.upper - self.envelope.lower > _WIDEST

    def _relax(self) -> Solution:
        problem = self.envelope.problem()
        try:
            relaxed = Highs(self.settings, mip_feasibility_tolerance=1e-8).solve(problem)
        except UnboundedError:
            if self._is_wide.any():
                raise SolverError(self._needs_limit(self._is_wide)) from None
            raise
        objective = problem.objective(relaxed.values)
        bound = objective if relaxed.bound is None else min(relaxed.bound, objective)
        self.bound = max(self.bound, bound)
        self.floor = max(self.bound, objective if self.has_own_gap and not relaxed.warnings else bound)
        return relaxed

    def _keep_plan(self, relaxed: Floats) -> Floats | None:
        values = np.clip(relaxed[: len(self.problem.cost)], self.problem.lower, self.problem.upper)
        plan = repaired(self.problem, self.curves, values, self.settings.without_time_limit())
        if plan is not None and (cost := self.problem.objective(plan)) < self.cost:
            self.plan, self.cost = plan, cost
        return plan

    def _wanting(self, relaxed: Floats) -> tuple[Mask, Mask]:
        """The curves whose miss matters: those that need a tangent, and those that need a cut."""
        curves, (miss, at_chord) = self.curves, self.envelope.misses(relaxed)
        gain = -miss * self.problem.cost[curves.results[curves.definitions]]
        is_costly = gain > self._allowed(self.floor) / (4 * len(curves))
        is_off = is_noticeable(miss, curves.function(relaxed[curves.arguments].clip(0)))
        matters = np.where(curves.binding[curves.definitions], is_off, is_costly)
        return matters & ~at_chord, matters & at_chord

    def _refine(self, relaxed: Floats, plan: Floats | None) -> bool:
        """Whether anything was left to narrow. Cuts bring binaries, so the first ones wait for the tangents."""
        envelope, arguments, size = self.envelope, self.curves.arguments, self.envelope.size
        tangent, cut = self._wanting(relaxed)
        envelope.add_around(np.flatnonzero(tangent), relaxed[arguments[tangent]])
        if envelope.has_choices or envelope.size == size:
            cut &= ~self._is_wide
            for values in (relaxed,) if plan is None else (relaxed, plan):
                envelope.add(np.flatnonzero(cut), values[arguments[cut]], cut=True)
        return envelope.size > size

    def _obstacle(self, relaxed: Floats) -> str | None:
        stuck = np.logical_or(*self._wanting(relaxed)) & self._is_wide
        return self._needs_limit(stuck) if stuck.any() and self.settings.seconds_left else None

    def _needs_limit(self, curves: Mask) -> str:
        return (
            f"HiGHS needs a realistic upper limit on the variable of {self.curves.name(curves)}: "
            f"give a nominal_capacity or an Investment with a maximum, or {NEEDS_SCIP}"
        )

    def _solution(self, obstacle: str | None) -> Solution:
        reason = "could refine no further" if self.settings.seconds_left else "reached the time limit"
        if obstacle or self.plan is None:
            name = self.curves.name(self.curves.binding[self.curves.definitions])
            raise SolverError(obstacle or f"HiGHS {reason} before it found a plan that meets {name}; {NEEDS_SCIP}")
        error = max(self.cost - self.floor, 0.0)
        solution = Solution(self.plan, bound=float(self.bound), approximation_error=float(error))
        if error > self._allowed(self.cost):
            solution.warnings.append(
                f"HiGHS {reason} before the non-linear terms were within approximation_tolerance; "
                "the plan is feasible, but see results.approximation_error"
            )
        return solution

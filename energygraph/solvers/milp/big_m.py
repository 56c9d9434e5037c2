"""Solves a MILP whose big-M coefficients are far above the amounts that they switch.

A solver takes 1e-8 for 0, so with such a coefficient both its plan and its bound can be wrong. It never sees one:

1. The coefficients are tightened by the bounds that the rows imply.
2. With the rest capped, it finds a real plan. With their rows dropped, it finds a real bound.
3. No better plan can exceed the bounds that the cost of this one implies, which may tighten them enough.
4. Otherwise we branch on one of their integers ourselves.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import TIMELESS, Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.bound_tightening import BigM, with_implied_bounds
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.settings import Settings

#: A coefficient of so many times the ordinary amounts is loose, and is capped at a tenth of that.
_LOOSE = 1e4
_MOST_NODES = 300
#: What a bound from an LP is widened by, against that LP's tolerances.
_MARGIN = 1e-4


class LooseBoundError(SolverError):
    def __init__(self, row: int) -> None:
        super().__init__(row)
        self.row = row


class BigMSearch:
    """``search`` solves a MILP, and ``ordinary`` is the size of the ordinary amounts in each row."""

    def __init__(self, search: Callable[[Problem], Solution], ordinary: Floats, settings: Settings) -> None:
        self._search, self._limit, self._settings = search, _LOOSE * ordinary, settings
        self._best: Solution | None = None
        self._cost, self._nodes = math.inf, 0

    def solve(self, problem: Problem) -> Solution:
        if not BigM(problem, self._limit):
            return self._search(problem)
        bound = self._explore(problem, -math.inf)
        if self._best is None:
            raise InfeasibleError
        return replace(self._best, duals=None, relaxation=None, bound=min(bound, self._cost))

    def _explore(self, problem: Problem, bound: float) -> float:
        """Keeps the best plan of this branch if it is the best so far, and gives what none in it can beat."""
        try:
            problem = self._tightened(problem, problem)
            if not (loose := BigM(problem, self._limit)):
                return self._kept(problem)[1]
            if self._grows_when_capped(loose):
                return self._explore(problem, bound)
            relaxed = None
            with suppress(UnboundedError):
                relaxed = self._search(loose.dropped())
                bound = max(bound, _bound_of(problem, relaxed))
            if self._is_settled(bound):
                return bound
            if self._best is not None:
                problem = self._tightened(problem, self._cheaper_than_best(loose))
                if not BigM(problem, self._limit):
                    return min(self._kept(problem)[1], self._cost)
        except InfeasibleError:
            return math.inf
        except SolverError:
            if self._best is None or self._settings.seconds_left:
                raise
            return bound
        return self._branch(problem, relaxed, bound)

    def _tightened(self, problem: Problem, bounded: Problem) -> Problem:
        bounded, loose = with_implied_bounds(bounded), BigM(problem, self._limit)
        # No less than an ordinary amount, so that rounding in a bound cannot bind.
        lifts = np.maximum(loose.most_lift(bounded) * (1 + _MARGIN), self._limit[loose.rows] / _LOOSE)
        return loose.capped(lifts)

    def _kept(self, problem: Problem) -> tuple[Floats, float]:
        solution = self._search(problem)
        if (cost := problem.objective(solution.values)) < self._cost:
            self._best, self._cost = solution, cost
        return solution.values, _bound_of(problem, solution)

    def _grows_when_capped(self, loose: BigM) -> bool:
        """Whether the plan comes near a cap. Amounts of that size are then real, and so the limits rise."""
        caps = self._limit[loose.rows] / 10
        try:
            near = loose.lift(self._kept(loose.capped(caps))[0]) > caps / 10
        except InfeasibleError:
            try:
                near = loose.lift(self._search(loose.dropped()).values) > caps / 10
            except UnboundedError:
                return False
        if near.any():
            self._limit = self._limit * 100
        return bool(near.any())

    def _is_settled(self, bound: float) -> bool:
        if self._best is None:
            return False
        if not self._settings.seconds_left:
            self._best.warnings = ["the search stopped at the time limit; the plan is feasible, but see results.gap"]
            return True
        return self._cost - bound <= max(self._settings.gap, 1e-9) * abs(self._cost) + 1e-6

    def _cheaper_than_best(self, loose: BigM) -> Problem:
        """The problem with upper bounds that hold for every plan that costs no more than the best so far."""
        problem, relaxed = with_implied_bounds(loose.problem), loose.dropped().relaxed()
        most = self._cost - problem.offset + _MARGIN * abs(self._cost)
        relaxed = relaxed.with_rows(sparse.csr_array(problem.cost[None]), np.array([-np.inf]), np.array([most]))
        for kind in (problem.step == TIMELESS, problem.step != TIMELESS):
            wanting = loose.rest[np.flatnonzero(loose.most_lift(problem) > self._limit[loose.rows])]
            columns: Mask = np.isin(np.arange(len(kind)), wanting.indices[wanting.data > 0])
            columns &= kind & np.isfinite(problem.lower)
            with suppress(UnboundedError):
                if columns.any():
                    values = LinearSolver().solve(replace(relaxed, cost=-columns.astype(float)), self._settings).values
                    room = (values - problem.lower)[columns].sum() * (1 + _MARGIN) + _MARGIN
                    problem.upper[columns] = np.minimum(problem.upper, problem.lower + room)[columns]
                    problem = with_implied_bounds(problem)
        return problem

    def _branch(self, problem: Problem, relaxed: Solution | None, bound: float) -> float:
        loose = BigM(problem, self._limit)
        need = np.zeros(len(loose.rows)) if relaxed is None else loose.lift(relaxed.values)
        if relaxed is not None and (need * loose.unlifted(relaxed.values) > _MARGIN).any():
            need *= loose.unlifted(relaxed.values)
        is_timeless = np.isin(loose.rows, np.flatnonzero(problem.row_steps() == TIMELESS))
        row = int(loose.rows[np.lexsort((need, is_timeless))[-1]])
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            raise LooseBoundError(row)
        column, bounds = loose.integer_of(row), []
        least = problem.lower[column] if np.isfinite(problem.lower[column]) else problem.upper[column] - 1
        for low, high in ((least + 1, problem.upper[column]), (problem.lower[column], least)):
            lower, upper = problem.lower.copy(), problem.upper.copy()
            lower[column], upper[column] = low, high
            branch = replace(problem, lower=lower, upper=upper).without_fixed_integers()
            bounds.append(bound if self._is_settled(bound) else max(bound, self._explore(branch, bound)))
        return min(bounds)


def _bound_of(problem: Problem, solution: Solution) -> float:
    return problem.objective(solution.values) if solution.bound is None else solution.bound

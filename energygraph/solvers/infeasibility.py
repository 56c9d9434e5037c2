"""Finds the least violation of an infeasible model, and tells it in the user's labels and time."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.errors import EnergyGraphError, InfeasibleError
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.messages import SHOWN, first_few
from energygraph.solvers.milp.big_m import BigMSearch
from energygraph.solvers.milp.search import solve_integer
from energygraph.solvers.nonlinear.ranges import within_reach
from energygraph.solvers.scaling import Scaling
from energygraph.solvers.settings import Settings
from energygraph.solvers.stated_problem import StatedProblem
from energygraph.solvers.verification import TOLERANCE, Check

_NEGLIGIBLE = 1e-7
#: A conflict of this relative size is rounding, in the input or in the steps that a window was handed.
_ROUNDING = TOLERANCE / 2


def uncrossed(problem: Problem) -> Problem:
    """Bounds that cross by rounding alone are made equal."""
    at = np.flatnonzero(problem.lower > problem.upper)
    at = at[problem.lower[at] - problem.upper[at] <= _ROUNDING * np.maximum(abs(problem.upper[at]), 1)]
    if not len(at):
        return problem
    upper = problem.upper.copy()
    upper[at] = problem.lower[at]
    return replace(problem, upper=upper)


def _blocking_integers(problem: Problem, values: Floats, duals: Floats) -> Mask:
    """The inequalities on integers alone that stop one from lowering the cost. Once fixed, they have no dual."""
    matrix, sums = problem.matrix, problem.matrix @ values
    gains = -problem.reduced_costs(duals)
    moves = np.sign(gains) * (abs(gains) > _NEGLIGIBLE) * problem.integer
    moves *= np.where(moves > 0, values < problem.upper - 1 / 2, values > problem.lower + 1 / 2)
    changes = matrix @ sparse.diags_array(moves)
    too_high = sums + changes.max(axis=1).toarray().ravel() > problem.row_upper + _NEGLIGIBLE
    too_low = sums + changes.min(axis=1).toarray().ravel() < problem.row_lower - _NEGLIGIBLE
    is_whole = abs(matrix) @ ~problem.integer == 0
    return (too_high | too_low) & is_whole & (problem.row_lower < problem.row_upper)


class Conflict:
    def __init__(self, stated: StatedProblem, scaling: Scaling, settings: Settings) -> None:
        self._stated, self._scaling, self._settings = stated, scaling, settings.for_diagnosis()
        self._problem = uncrossed(scaling.scaled(stated.problem))
        #: If rounding alone is to blame, what must be added to each row, in the user's units.
        self.rounding: Floats | None = None
        try:
            self._findings = self._crossed_bounds() or self._least_violation()
        except EnergyGraphError as error:
            self._findings = [f"the search for the cause failed: {error}"]

    def __str__(self) -> str:
        return "the model is infeasible:\n- " + "\n- ".join(self._findings or [self._nonlinear_conflict()])

    def _nonlinear_conflict(self) -> str:
        """A term that is only a cost is in no row, and so never the cause."""
        problem = self._problem
        if self._stated.is_linear:
            return "the solver says so, but no row is missed by more than rounding"
        names = [term.description for term in problem.polynomials if np.isin(term.result, problem.matrix.indices).any()]
        listed = ", ".join(first_few(names, len(names)))
        return "the conflict is in its non-linear terms" + (f", such as those of {listed}" if names else "")

    def _crossed_bounds(self) -> list[str]:
        crossed = np.flatnonzero(self._problem.lower > self._problem.upper).tolist()
        name, lower, upper = self._stated.column_name, self._stated.problem.lower, self._stated.problem.upper
        lines = (f"{name(at)} must be at least {lower[at]:g} and at most {upper[at]:g}" for at in crossed)
        return first_few(lines, len(crossed))

    def _least_violation(self) -> list[str]:
        """First lets only the rows with complaints give way; if that is not enough, the conflict lies elsewhere."""
        problem, program = within_reach(self._problem), self._stated.program
        speaking = np.zeros(len(problem.row_lower), dtype=bool)
        for family in program.rows.values():
            speaking[family.start : family.start + family.count] = family.complaints is not None
        step = problem.row_steps()
        # Among equal explanations, prefer a row with a column that cannot be 0, and the latest time.
        is_forced = abs(problem.matrix) @ np.maximum(problem.lower, 0) > 0
        weights = 1.002 - 0.001 * is_forced - 0.0005 * step / max(problem.steps, len(program.time))
        try:
            gaps, holding = self._violation(problem, np.where(speaking, weights, np.inf))
        except InfeasibleError:
            is_law = (problem.row_lower == problem.row_upper) & (np.diff(problem.matrix.indptr) > 2)
            gaps, holding = self._violation(problem, np.where(speaking, weights / 1e3, weights * (1 + is_law)))
            gaps[speaking] = 0
        broken = np.flatnonzero(abs(gaps) > _NEGLIGIBLE)
        broken = broken[np.argsort(step[broken], kind="stable")]
        amounts = gaps * self._scaling.row_units
        findings = first_few((self._stated.complaint(row, amounts[row]) for row in broken.tolist()), len(broken))
        if len(broken) > SHOWN and (worst := broken[np.argmax(abs(amounts[broken]))]) not in broken[:SHOWN]:
            findings.append(f"the largest: {self._stated.complaint(worst, amounts[worst])}")
        involved = holding & (abs(gaps) <= _NEGLIGIBLE) & ~speaking
        return findings + self._also_involved(np.flatnonzero(involved)) if findings else []

    def _violation(self, problem: Problem, weights: Floats) -> tuple[Floats, Mask]:
        """What must be added to each row for the least weighted sum, and the rows that hold it up.

        Infinite weights keep rows hard.
        """
        soft, settings = np.isfinite(weights), self._settings
        raised, lowered = (np.flatnonzero(soft & np.isfinite(side)) for side in (problem.row_lower, problem.row_upper))
        rows, signs = np.append(raised, lowered), np.repeat([1.0, -1.0], [len(raised), len(lowered)])
        slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(weights), len(rows)))
        steps = np.maximum(problem.row_steps()[rows], TIMELESS)
        elastic = problem.without_costs().with_columns(slack, cost=weights[rows], step=steps)
        elastic.polynomials = []
        solution = LinearSolver().solve(elastic.relaxed(), settings)
        if is_fixed := elastic.integer.any() and self._is_rounding(problem, solution.values):
            ordinary = self._scaling.by_row(2.0**self._scaling.ordinary)
            plan = BigMSearch(lambda part: solve_integer(part, settings), ordinary, settings).solve(elastic)
            solution = LinearSolver().solve(elastic.fixed_at(plan.values), settings.without_time_limit())
        if self._is_rounding(problem, solution.values):
            sums = problem.matrix @ solution.values[: len(problem.cost)].clip(problem.lower, problem.upper)
            self.rounding = (sums.clip(problem.row_lower, problem.row_upper) - sums) * self._scaling.row_units
        duals = np.zeros(len(weights)) if solution.duals is None else solution.duals
        holding = abs(duals) > _NEGLIGIBLE
        if is_fixed:
            holding |= _blocking_integers(elastic, solution.values, duals)
        return slack @ solution.values[len(problem.cost) :], holding

    def _is_rounding(self, problem: Problem, values: Floats) -> bool:
        """An amount that has run out is near 0, but has the rounding error of an ordinary one."""
        check = Check(problem, values[: len(problem.cost)], None)
        sizes = np.maximum(check.row_sizes, self._scaling.by_row(2.0**self._scaling.ordinary))
        return bool((check.row_misses * check.row_sizes <= _ROUNDING * sizes).all())

    def _also_involved(self, rows: Integers) -> list[str]:
        """One row of each group that holds the violation up: the user's limits first, and mere equations last."""
        rank = 1 + (self._problem.row_lower == self._problem.row_upper)
        for family in self._stated.program.rows.values():
            if family.are_limits:
                rank[family.start : family.start + family.count] = 0
        firsts: dict[str, int] = {}
        for row in rows[np.argsort(rank[rows], kind="stable")][:10_000]:
            firsts.setdefault(self._stated.row_group(row), row)
        names = first_few(map(self._stated.row_name, firsts.values()), len(firsts))
        return ["also involved: " + "; ".join(names)] if firsts else []

"""Says in the user's labels and time why a model has no optimum."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.errors import EnergyGraphError, InfeasibleError
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.milp.search import solve_integer
from energygraph.solvers.nonlinear.ranges import within_reach
from energygraph.solvers.nonlinear.unboundedness import asymptotic_problem
from energygraph.solvers.settings import Settings

_SHOWN = 5
_NEGLIGIBLE = 1e-7
_SECONDS = 120


class Diagnosis:
    def __init__(self, program: Program, edits: Edits | None, settings: Settings) -> None:
        self.program, self.problem = program, (edits or program).problem
        self.own_rows, self.own_variables = (edits.own_rows, edits.own_variables) if edits else ({}, [])
        self.settings = Settings(threads=settings.threads, time_limit=_SECONDS, mip_gap=0.01).started()

    def of_infeasibility(self) -> str:
        try:
            findings = self._crossed_bounds() or self._least_violation()
        except EnergyGraphError as error:
            findings = [f"the search for the cause failed: {error}"]
        return "the model is infeasible:\n- " + "\n- ".join(findings or [self._nonlinear_conflict()])

    def of_unboundedness(self) -> str:
        """Names the columns that move along a ray on which costs fall."""
        problem = asymptotic_problem(self.problem)
        bounds = {name: getattr(problem, name) for name in ("lower", "upper", "row_lower", "row_upper")}
        cone: dict[str, Any] = {
            name: np.where(np.isfinite(bound), 0.0, bound if "row" in name else np.sign(bound))
            for name, bound in bounds.items()
        }
        try:
            ray = LinearSolver().solve(replace(problem.relaxed(), **cone), self.settings).values
        except EnergyGraphError:
            ray = np.zeros(0)
        moving = np.flatnonzero(abs(ray) > _NEGLIGIBLE)
        if not len(moving):
            return "the model is unbounded"
        firsts = moving if problem.track is None else moving[np.unique(problem.track[moving], return_index=True)[1]]
        names = _some(map(self._column, firsts), len(firsts), 2 * _SHOWN)
        return "the model is unbounded: costs fall without end as these grow, so give one a limit:\n- " + "\n- ".join(
            names
        )

    def _nonlinear_conflict(self) -> str:
        """A term that is only a cost is in no row, and so never the cause."""
        problem = self.problem
        names = [term.description for term in problem.polynomials if np.isin(term.result, problem.matrix.indices).any()]
        listed = ", ".join(_some(names, len(names), _SHOWN))
        return "the conflict is in its non-linear terms" + (f", such as those of {listed}" if names else "")

    def _crossed_bounds(self) -> list[str]:
        lower, upper = self.problem.lower, self.problem.upper
        crossed = np.flatnonzero(lower > upper + 1e-9)
        lines = (
            f"{self._column(at)} must be at least {lower[at]:g} and at most {upper[at]:g}" for at in crossed.tolist()
        )
        return _some(lines, len(crossed), _SHOWN)

    def _least_violation(self) -> list[str]:
        """First lets only balances and requirements give way; if that is not enough, the conflict lies elsewhere."""
        problem = within_reach(self.problem)
        speaking = np.zeros(len(problem.row_lower), dtype=bool)
        for family in self.program.rows.values():
            speaking[family.start : family.start + family.count] = family.complaints is not None
        step = problem.row_steps()
        # Among equal explanations, prefer a row with a column that cannot be 0, and the latest time.
        is_forced = abs(problem.matrix) @ np.maximum(problem.lower, 0) > 0
        weights = 1.002 - 0.001 * is_forced - 0.0005 * step / len(self.program.time)
        try:
            gaps, duals = _violation(problem, np.where(speaking, weights, np.inf), self.settings)
        except InfeasibleError:
            is_law = (problem.row_lower == problem.row_upper) & (np.diff(problem.matrix.indptr) > 2)
            gaps, duals = _violation(problem, np.where(speaking, 0, weights * (1 + is_law)), self.settings)
            gaps[speaking] = 0
        broken = np.flatnonzero(abs(gaps) > _NEGLIGIBLE)
        broken = broken[np.argsort(step[broken], kind="stable")]
        findings = _some((self._complaint(row, gaps[row]) for row in broken.tolist()), len(broken), _SHOWN)
        involved = (abs(duals) > _NEGLIGIBLE) & (abs(gaps) <= _NEGLIGIBLE) & ~speaking
        return findings + self._accomplices(np.flatnonzero(involved)) if findings else []

    def _complaint(self, row: int, gap: float) -> str:
        if row < self._built_in_rows and (family := self.program.row_family(row)).complaints:
            key, position = family.locate(row)
            sentence = family.complaints[int(gap < 0)].format(member=describe_key(key), amount=f"{abs(gap):.6g}")
            return sentence + self.program.when(family, position)
        return f"{self._row(row)} is missed by {abs(gap):.6g}"

    def _accomplices(self, rows: Integers) -> list[str]:
        """One row of each family that holds the violation up: limits first, and mere equations last."""
        rows = rows[np.argsort(self.problem.row_lower[rows] == self.problem.row_upper[rows], kind="stable")]
        firsts: dict[str, int] = {}
        for row in rows[:10_000]:
            own = row >= self._built_in_rows
            firsts.setdefault(
                self.own_rows[row].parent_component().name if own else self.program.row_family(row).name, row
            )
        return (
            ["also involved: " + "; ".join(_some(map(self._row, firsts.values()), len(firsts), _SHOWN))]
            if firsts
            else []
        )

    @property
    def _built_in_rows(self) -> int:
        return len(self.program.problem.row_lower)

    def _row(self, row: int) -> str:
        if row >= self._built_in_rows:
            return f"the constraint {self.own_rows[row].name}"
        return self.program.describe(self.program.row_family(row), row)

    def _column(self, column: int) -> str:
        own = column - len(self.program.problem.cost)
        if own >= 0:
            return f"the variable {self.own_variables[own].name}"
        return self.program.describe(self.program.column_family(column), column)


def _violation(problem: Problem, weights: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """What must be added to each row for the least weighted sum, and the duals. An infinite weight keeps a row hard."""
    soft = np.isfinite(weights)
    raised, lowered = (np.flatnonzero(soft & np.isfinite(bound)) for bound in (problem.row_lower, problem.row_upper))
    rows, signs = np.append(raised, lowered), np.repeat([1.0, -1.0], [len(raised), len(lowered)])
    slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(len(weights), len(rows)))
    steps = problem.row_steps()[rows]
    elastic = problem.without_costs().with_columns(slack, cost=weights[rows], step=np.where(steps < 0, TIMELESS, steps))
    solution = LinearSolver().solve(elastic.relaxed(), settings)
    if elastic.integer.any() and elastic.objective(solution.values) <= _NEGLIGIBLE:
        solution = LinearSolver().solve(elastic.fixed_at(solve_integer(elastic, settings).values), settings.unhurried())
    duals = np.zeros(len(weights)) if solution.duals is None else solution.duals
    return slack @ solution.values[len(problem.cost) :], duals


def _some(lines: Iterable[str], count: int, most: int) -> list[str]:
    shown = [line for line, _ in zip(lines, range(most), strict=False)]
    return [*shown, f"and {count - most} more"] if count > most else shown

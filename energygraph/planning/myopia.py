"""Solves a plan period by period."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.errors import InputError
from energygraph.planning.program import PlanProgram
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings


def solve_myopically(plan: PlanProgram, edits: Edits, settings: Settings) -> Solution:
    """Each stage sees its own rows and costs, with all other columns fixed. Presolve takes those out."""
    for name in edits.not_linear:
        raise InputError(f"{name} is not linear, so it cannot be told which period of a myopic plan it belongs to")
    problem = edits.problem
    of_row, of_column = _stages(problem, plan.stage_ends)
    values, duals = np.zeros(len(of_column)), np.zeros(len(of_row))
    solutions = []
    for stage in range(len(plan.stage_ends)):
        rows, columns = of_row == stage, of_column == stage
        own = replace(
            problem,
            cost=problem.cost * columns,
            offset=0.0,
            lower=np.where(columns, problem.lower, values),
            upper=np.where(columns, problem.upper, values),
            integer=problem.integer & columns,
            row_lower=np.where(rows, problem.row_lower, -np.inf),
            row_upper=np.where(rows, problem.row_upper, np.inf),
            polynomials=[polynomial for polynomial in problem.polynomials if columns[polynomial.result[0]]],
        )
        solutions.append(solution := Solver(settings).solve(*restated(plan.stack, edits, own)))
        values[columns] = solution.values[columns]
        duals[rows] = np.nan if solution.duals is None else solution.duals[rows]
    pricings = {solution.pricing for solution in solutions}
    gaps = [solution.duality_gap for solution in solutions]
    return Solution(
        values,
        None if None in pricings else duals,
        pricing=None if None in pricings else next(iter(pricings - {"lp"}), "lp"),
        approximation_error=sum(solution.approximation_error for solution in solutions),
        gap=max(solution.gap for solution in solutions),
        violation=max(solution.violation or 0.0 for solution in solutions),
        duality_gap=None if None in gaps else max(gap or 0.0 for gap in gaps),
        warnings=[text for solution in solutions for text in solution.warnings],
    )


def reduced_costs(plan: PlanProgram, problem: Problem, duals: Floats) -> Floats:
    """Those of each stage's own solve, which knows nothing of later rows."""
    if not plan.outline.myopic:
        return problem.reduced_costs(duals)
    (of_row, of_column), reduced = _stages(problem, plan.stage_ends), np.zeros(len(problem.cost))
    for stage in range(len(plan.stage_ends)):
        reduced[of_column == stage] = problem.reduced_costs(np.where(of_row == stage, duals, 0))[of_column == stage]
    return reduced


def _stages(problem: Problem, ends: list[tuple[int, int]]) -> tuple[Integers, Integers]:
    """A user's row belongs to the last period that it mentions, and a user's variable to the first row that has it."""
    (rows, columns), entries = problem.matrix.shape, problem.matrix.tocoo()
    row_ends, column_ends = np.array(ends).T
    of_row = row_ends.searchsorted(np.arange(rows), side="right") % len(ends)
    of_column = column_ends.searchsorted(np.arange(columns), side="right")
    is_own = of_column[entries.col] == len(ends)
    np.maximum.at(of_row, entries.row[~is_own], of_column[entries.col[~is_own]])
    np.minimum.at(of_column, entries.col[is_own], of_row[entries.row[is_own]])
    return of_row, of_column % len(ends)

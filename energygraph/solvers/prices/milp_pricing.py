"""Duals for a plan with integers, which has none of its own."""

from dataclasses import replace

from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import EnergyGraphError
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.milp.search import solve_relaxation
from energygraph.solvers.settings import Settings


def with_prices(problem: Problem, plan: Solution, settings: Settings) -> Solution:
    """The duals are those of the LP with the integers fixed at the plan, or with them relaxed."""
    if settings.pricing is None:
        return plan
    fixed = settings.pricing == "fixed"
    try:
        if fixed or not problem.integer.any():
            priced = LinearSolver().solve(problem.fixed_at(plan.values), settings.unhurried())
        else:
            priced = solve_relaxation(problem, settings.unhurried())
    except EnergyGraphError as error:
        return replace(
            plan, warnings=[*plan.warnings, f"there are no prices: in the LP that should give them, {error}"]
        )
    if priced.duals is None:
        return plan
    # The fixed LP's own values are at least as cheap as the plan, and are the ones that its duals belong to.
    values = priced.values if fixed else plan.values
    return replace(plan, values=values, duals=priced.duals, pricing=settings.pricing if problem.integer.any() else "lp")

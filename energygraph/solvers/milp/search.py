"""Solves problems with integers.

The relaxation of a tight model is often within the gap that is asked for, so all that is missing is a good plan. HiGHS
would look for one only after many rounds of cuts on the whole problem. We first look near the relaxed plan.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError, SolverError, UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.interior_point.applicability import dense_columns, speedup
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.milp.branch_and_bound import BranchAndBound, affordable_nodes
from energygraph.solvers.milp.diving import BY_LARGEST_ENTRY, Dive
from energygraph.solvers.milp.neighbourhood import Neighbourhood, count_units, fractional
from energygraph.solvers.settings import Settings

#: Below any of these, the attempt fails too often or the full search is too quick for it to pay.
_FEWEST_ENTRIES = 5_000
_FEWEST_UNITS = 8
_SMALLEST_GAP = 0.005
#: A relaxation that leaves a larger share of the units open is too far from any plan.
_MOST_OPEN = 0.9
#: Enough small LPs to round every open unit about three times.
_SOLVES_PER_UNIT = 7
#: The rest of a time limit is kept for the full search, which has quick ways to some plan.
_SHARE_OF_TIME = 0.5


def solve_integer(problem: Problem, settings: Settings) -> Solution:
    gap = settings.mip_gap or 0
    if _is_ours_to_tune(problem, settings) and settings.purpose == "plan" and (nodes := affordable_nodes(problem)):
        return _branched(problem, nodes, settings)
    if not _is_ours_to_tune(problem, settings) or gap < _SMALLEST_GAP or count_units(problem) < _FEWEST_UNITS:
        return Highs(settings).solve(problem)
    hurried = settings
    if math.isfinite(settings.deadline):
        hurried = replace(settings, deadline=settings.deadline - (1 - _SHARE_OF_TIME) * settings.seconds_left)
    relaxed = None
    with suppress(SolverError, UnboundedError):  # whether the integers are unbounded too is for the search to say
        relaxed = solve_relaxation(problem, hurried)
    if relaxed is None or relaxed.bound is not None:
        return Highs(settings).solve(problem)
    bound = problem.objective(relaxed.values)
    target = _dearest_within(gap, bound)
    plan = _plan_near(problem, relaxed.values, target, hurried)
    if plan is not None and problem.objective(plan) <= target:
        solution = Solution(plan, bound=bound)
    else:
        solution = _full_search(problem, plan, bound, settings)
    return replace(solution, relaxation=relaxed)


def solve_relaxation(problem: Problem, settings: Settings) -> Solution:
    if dense_columns(problem).any() and speedup(problem) > 1:
        return LinearSolver().solve(problem.relaxed(), settings)
    tuning = {"simplex_scale_strategy": BY_LARGEST_ENTRY} if _is_ours_to_tune(problem, settings) else {}
    return Highs(settings, **tuning).solve(problem.relaxed())


def _branched(problem: Problem, nodes: int, settings: Settings) -> Solution:
    tree = BranchAndBound(problem, settings)
    tree.search(nodes)
    if not tree.is_settled:
        solution = _full_search(problem, None if tree.best is None else tree.best.values, tree.bound, settings)
    elif tree.best is None:
        raise InfeasibleError("the model is infeasible")
    else:
        solution = replace(tree.best, bound=tree.bound)
    return replace(solution, relaxation=tree.root)


def _is_ours_to_tune(problem: Problem, settings: Settings) -> bool:
    """A user who sets HiGHS's options, such as a tolerance or a limit on nodes, means them for the whole search."""
    return not (settings.plain or settings.careful or settings.options) and problem.matrix.nnz >= _FEWEST_ENTRIES


def _dearest_within(gap: float, bound: float) -> float:
    """A gap is a share of the plan's cost, not of the bound."""
    if bound <= 0:
        return bound / (1 + gap)
    return bound / (1 - gap) if gap < 1 else math.inf


def _plan_near(problem: Problem, relaxed: Floats, target: float, settings: Settings) -> Floats | None:
    if not fractional(problem, relaxed).any():
        return relaxed
    near = Neighbourhood(problem, relaxed)
    if near.open_share > _MOST_OPEN:
        return None
    found = Dive(near.problem, target, settings).search(_SOLVES_PER_UNIT * near.open_units)
    return plan if found is not None and problem.is_met_by(plan := near.restore(found)) else None


def _full_search(problem: Problem, plan: Floats | None, bound: float, settings: Settings) -> Solution:
    highs = Highs(settings)
    highs.load(problem)
    if plan is not None:
        highs.suggest(np.arange(len(plan)), plan)
    try:
        solution = highs.run()
    except SolverError:
        if plan is None:
            raise
        return Solution(plan, bound=bound, warnings=["HiGHS stopped early; the plan is feasible, but see results.gap"])
    assert solution.bound is not None
    return replace(solution, bound=max(solution.bound, bound))

"""Solves one scenario of a plan, with or without capacities that were chosen elsewhere."""

import copy
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.algebra.stack import columns_of
from energygraph.errors import InputError
from energygraph.graph.rounding import exceeds
from energygraph.graph.snapshot import Key
from energygraph.model import Model, edits_of
from energygraph.planning.outline import RunName
from energygraph.planning.plan import Plan
from energygraph.planning.program import PlanProgram
from energygraph.planning.records import read_solution
from energygraph.planning.results import PlanResults
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings
from energygraph.studies.capacities import additions_of


def only(plan: Plan, scenario: Any) -> Plan:
    """The plan if this scenario is certain, with perfect foresight."""
    one = copy.copy(plan)
    one._outline = replace(plan._outline, probabilities={scenario: 1.0}, risk_aversion=0.0, myopic=False)
    one._systems = {run: system for run, system in plan._systems.items() if run.scenario == scenario}
    one._budgets = {label: {scenario: amounts[scenario]} for label, amounts in plan._budgets.items()}
    return one


def solved(
    plan: Plan,
    settings: Settings,
    added: Mapping[tuple[Any, Key], float] | None = None,
    last_resort: Collection[Key] = (),
) -> PlanResults:
    """The flows of ``last_resort`` cost as little in all as they can, whatever the others then cost."""
    model = Model(plan)
    edits = edits_of(model)
    lower, upper = edits.problem.lower.copy(), edits.problem.upper.copy()
    additions = additions_of(model)
    for year, key in (name for name, size in (added or {}).items() if size and name not in additions):
        who = " -> ".join(map(repr, key)) + RunName(year, None).where()
        raise InputError(f"the results add to {who}, but what they are to be tried on has no Investment there")
    for (year, key), size in additions.items() if added is not None else ():
        assert added is not None
        who = " -> ".join(map(repr, key)) + RunName(year, None).where()
        if (year, key) not in added:
            raise InputError(f"{who} has an Investment, but the results have none for it")
        if len(columns := columns_of(size)) != 1:
            raise InputError(f"{who}: its block publishes a sum of variables as its investment, which cannot be fixed")
        lower[columns] = upper[columns] = (added[year, key] - size.constant.item()) / np.ravel(size.terms[0].factors)[0]
    problem = replace(edits.problem, lower=lower, upper=upper)
    assert model._plan is not None
    program = model._plan

    def solve(problem: Problem, *new_rows: str) -> Solution:
        return Solver(settings).solve(*restated(program.stack, edits, problem, *new_rows))

    solution, dear = solve(problem), _costs_of(last_resort, program, problem)
    if (spent := dear @ solution.values) > 0:
        least = max(dear @ solve(replace(problem, cost=dear, offset=0.0)).values, 0.0)
        if exceeds(spent, least):  # a peak charge or a start can outweigh any price for energy
            bounded = problem.with_rows(sparse.csr_array(dear[None]), np.array([-np.inf]), np.array([least]))
            solution = solve(bounded, "on what goes unserved")
            solution = replace(solution, duals=None if solution.duals is None else solution.duals[:-1])
    return read_solution(program, solution, edits)


def _costs_of(flows: Collection[Key], plan: PlanProgram, problem: Problem) -> Floats:
    """The costs of the problem, with 0 for all other columns."""
    costs = np.zeros(len(problem.cost))
    for part in plan.slices if flows else ():
        for key, power in part.published("_flows").items():
            if key in flows:
                costs[columns_of(power)] = problem.cost[columns_of(power)]
    return costs

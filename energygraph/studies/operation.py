"""Solves one scenario of a plan, with or without capacities that were chosen elsewhere."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from energygraph.algebra.pyomo_views.restating import restated
from energygraph.algebra.stack import columns_of
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.model import Model, edits_of
from energygraph.planning.outline import RunName
from energygraph.planning.plan import Plan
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


def solved(plan: Plan, settings: Settings, added: Mapping[tuple[Any, Key], float] | None = None) -> PlanResults:
    model = Model(plan)
    edits = edits_of(model)
    lower, upper = edits.problem.lower.copy(), edits.problem.upper.copy()
    for (year, key), size in additions_of(model).items() if added is not None else ():
        assert added is not None
        who = " -> ".join(map(repr, key)) + RunName(year, None).where()
        if (year, key) not in added:
            raise InputError(f"{who} has an Investment, but the results have none for it")
        if len(columns := columns_of(size)) != 1:
            raise InputError(f"{who}: its block publishes a sum of variables as its investment, which cannot be fixed")
        lower[columns] = upper[columns] = (added[year, key] - size.constant.item()) / np.ravel(size.terms[0].factors)[0]
    problem = replace(edits.problem, lower=lower, upper=upper)
    assert model._plan is not None
    return read_solution(model._plan, Solver(settings).solve(*restated(model._plan.stack, edits, problem)), edits)

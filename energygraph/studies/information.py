"""What it is worth to plan for several scenarios, and to know which will come."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InfeasibleError, InputError
from energygraph.graph.field_checks import EDGES, rules_of
from energygraph.graph.part import Part
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.system import EnergySystem
from energygraph.planning.copies import changed, faults_of, with_parts
from energygraph.planning.outline import RunName
from energygraph.planning.plan import Plan, as_plan
from energygraph.solvers.settings import Settings
from energygraph.studies.capacities import added_in
from energygraph.studies.operation import only, solved
from energygraph.studies.parallel import for_workers, in_parallel

_ADVICE = "give mean= a system or plan that stands for all scenarios"


def value_of_information(
    plan: Plan,
    *,
    mean: EnergySystem | Plan | None = None,
    workers: int | None = None,
    executor: Any = None,
    solver: str = "highs",
    **settings: Any,
) -> pd.Series:
    """The value of perfect information and of the stochastic solution, and the three expected costs behind them.

    ``stochastic`` is the objective of the plan. With ``perfect_information``, each scenario has capacities of its own.
    With ``mean_scenario``, the capacities are chosen for the mean of all inputs; it is infinite if they then fail.

    :param mean: In place of that mean: a system, which takes the plan's periods, weights and budgets, or a plan
        with the same periods.
    :param workers: So many local processes share the solves.
    :param executor: As in :func:`sweep`, in their place.
    :param settings: The keywords of :meth:`Model.solve`.
    """
    outline, chosen = as_plan(plan)._outline, Settings.from_keywords(solver, settings)
    if not outline.has_scenarios or outline.risk_aversion or outline.myopic:
        raise InputError("the value of information needs a plan with scenarios, and without risk_aversion or myopic")
    chosen = for_workers(chosen, workers, executor)
    if isinstance(mean, EnergySystem):
        mean = _on_the_terms_of(plan, mean)
    added = added_in(solved(_MeanPlan(plan) if mean is None else as_plan(mean), chosen))
    alone = [only(plan, scenario) for scenario in outline.probabilities]
    tasks = [partial(_objective, own, chosen, None) for own in (plan, *alone)]
    tasks += [partial(_objective, own, chosen, added) for own in alone]
    stochastic, *others = in_parallel(tasks, workers, executor, chosen.threads)
    informed, naive = np.reshape(others, (2, -1)) @ list(outline.probabilities.values())
    return pd.Series(
        {
            "perfect_information": informed,
            "stochastic": stochastic,
            "mean_scenario": naive,
            "value_of_perfect_information": stochastic - informed,
            "value_of_stochastic_solution": naive - stochastic,
        }
    )


def _objective(plan: Plan, settings: Settings, added: Mapping[tuple[Any, Key], float] | None) -> float:
    try:
        return solved(plan, settings, added).objective
    except InfeasibleError:
        if added is None:
            raise
        return math.inf


def _without_scenarios(plan: Plan) -> Plan:
    """Its outline and budgets; the rest is still to be replaced."""
    one, shares = copy.copy(plan), list(plan._outline.probabilities.values())
    one._outline = replace(plan._outline, probabilities={None: 1.0})
    one._budgets = {label: {None: _mean(list(own.values()), shares, label)} for label, own in plan._budgets.items()}
    return one


def _on_the_terms_of(plan: Plan, system: EnergySystem) -> Plan:
    one = _without_scenarios(plan)
    one._systems, one._weights, one._typical = dict.fromkeys(one._outline.runs, system), {}, None
    for run in one._outline.runs:
        theirs = {other: weights for other, weights in plan._weights.items() if other.period == run.period}
        fitting = [other for other in theirs if np.array_equal(plan._systems[other]._time.hours, system._time.hours)]
        if not fitting and any((weights != 1).any() for weights in theirs.values()):
            raise InputError(f"mean has other steps than the plan{run.where()}, so give it as a Plan with its weights")
        one._weights[run] = theirs[fitting[0]] if fitting else np.ones(len(system.timeindex))
    return one


class _MeanPlan(Plan):
    """One scenario, in which each number and series is the mean of those of a plan."""

    def __init__(self, plan: Plan) -> None:
        vars(self).update(vars(_without_scenarios(plan)))
        systems, chances = plan._snapshots(), plan._outline.probabilities
        shares = list(chances.values())
        runs = {run: [RunName(run.period, scenario) for scenario in chances] for run in self._outline.runs}
        self._means = {run: _mean_system([systems[one] for one in own], shares) for run, own in runs.items()}
        self._weights = {
            run: _mean([plan._weights[one] for one in own], shares, "weights") for run, own in runs.items()
        }

    def _snapshots(self) -> dict[RunName, Snapshot]:
        return self._means


def _mean_system(systems: list[Snapshot], shares: Sequence[float]) -> Snapshot:
    first = systems[0]
    if any(
        own.parts.keys() != first.parts.keys() or not np.array_equal(own.time.hours, first.time.hours)
        for own in systems
    ):
        raise InputError(
            f"the scenarios differ in their nodes, flows, limits or steps, so they have no mean; {_ADVICE}"
        )
    parts = {key: _mean([own.parts[key] for own in systems], shares, first.describe(key)) for key in first.parts}
    mean = with_parts(first, parts)
    for fault in (fault for key in parts for fault in faults_of(mean, key)):
        raise InputError(f"in the mean of the scenarios, {fault}; {_ADVICE}")
    return mean


def _mean(things: list[Any], shares: Sequence[float], name: str) -> Any:
    first = things[0]
    if all(isinstance(thing, float | int | np.ndarray) and not isinstance(thing, bool) for thing in things):
        is_same = all(np.array_equal(thing, first) for thing in things)
        return first if is_same else sum(share * thing for share, thing in zip(shares, things, strict=True))
    if all(type(thing) is type(first) for thing in things):
        if isinstance(first, Part):
            fields = [field for field, rule in rules_of(type(first)).items() if rule is not EDGES]
            fields += [field for field in vars(first) if field not in first.__dataclass_fields__ and field[0] != "_"]
            means = {
                field: _mean([getattr(thing, field) for thing in things], shares, f"{name}: {field}")
                for field in fields
            }
            return changed(first, **means)
        if isinstance(first, dict) and all(thing.keys() == first.keys() for thing in things):
            return {key: _mean([thing[key] for thing in things], shares, name) for key in first}
        if type(first) in (list, tuple) and all(len(thing) == len(first) for thing in things):
            return type(first)(_mean(list(entries), shares, name) for entries in zip(*things, strict=True))
        if all(np.array_equal(thing, first) for thing in things):
            return first
    raise InputError(f"{name} differs by scenario in a way that has no mean; {_ADVICE}")

"""Other plans that cost little more than the best."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from energygraph.algebra.linear import Floats, Linear
from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.arguments import check_count
from energygraph.errors import InputError, UnboundedError
from energygraph.graph.rounding import ROUNDING
from energygraph.graph.snapshot import Key
from energygraph.graph.system import EnergySystem
from energygraph.model import Model, edits_of
from energygraph.planning.outline import number
from energygraph.planning.plan import Plan
from energygraph.planning.results import runs_of
from energygraph.results.results import announced, record_of, system_of
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings
from energygraph.studies.capacities import added_in, additions_of, as_factors, weights_in
from energygraph.studies.parallel import for_workers, in_parallel, runs_here

#: Plans whose spending on capacities differs by less than this share are the same.
_SAME = 1e-4
#: So many directions are tried for each plan that ``spread`` is asked for.
_TRIES = 3
#: Beside the costs, a group is first weighted with so many times what it costs itself.
_EMPHASIS = 100
_COSTS_ROW = "on the costs of an alternative"


class Alternatives:
    r"""Finds the least cost :math:`F^*`, and then other plans that cost at most :math:`F^* + slack \cdot |F^*|`.

    A *group* is a flow as ``(source, target)``, a node, a carrier, a list of these, or a dict of these and their
    weights. A weight may be a dict by period. What counts is the capacity added in all periods, not discounted.

    An alternative comes as results without prices, whose ``objective`` is its cost. Each simplex solve starts from the
    basis of the last.

    :param subject: A system, a :class:`Plan` that is not myopic, or a :class:`Model` with your own constraints.
    :param slack: The share by which an alternative may cost more, such as 0.05.
    :param settings: The keywords of :meth:`Model.solve`.
    """

    def __init__(
        self, subject: EnergySystem | Plan | Model[Any], *, slack: float, solver: str = "highs", **settings: Any
    ) -> None:
        slack = number("slack", slack)
        number("slack", slack, 0 <= slack <= 1, "a share from 0 to 1, such as 0.05")
        self._subject, self._settings = subject, Settings.from_keywords(solver, settings)
        self._search = _Search(subject, self._settings)
        solution = self._search.cheapest()
        least = self._search.problem.objective(solution.values)
        self._search.most_costs = least + slack * abs(least)
        #: The results of the cheapest plan.
        self.optimum = announced(self._search.results_of(solution))

    def least(self, group: Any) -> Any:
        """The plan that adds the least of a group."""
        return self._search.least(self._weights(group))

    def most(self, group: Any) -> Any:
        """The plan that adds the most of a group."""
        return self._search.least(_negative(self._weights(group)))

    def ranges(self, groups: Any, *, workers: int | None = None, executor: Any = None) -> pd.DataFrame:
        """A table with the ``least``, the ``optimum`` and the ``most`` of each group, which may be infinite.

        :param groups: A list of groups, or a dict of names and groups.
        :param workers: So many local processes share the groups, each with a model of its own.
        :param executor: As in :func:`sweep`, in their place.
        """
        if not isinstance(groups, Mapping | list):
            raise InputError(f"groups must be a list of groups, or a dict of names and groups, not {groups!r}")
        names = list(groups) if isinstance(groups, Mapping) else [getattr(group, "label", group) for group in groups]
        weights = [self._weights(group) for group in (groups.values() if isinstance(groups, Mapping) else groups)]
        found = self._each(_Search.range_of, weights, workers, executor)
        rows = [(least, _sum(own, self.optimum), most) for own, (least, most) in zip(weights, found, strict=True)]
        index = pd.Index([tuple(name) if isinstance(name, list) else name for name in names], tupleize_cols=False)
        return pd.DataFrame(rows, index, ["least", "optimum", "most"])

    def spread(self, count: int, *, seed: int = 0, workers: int | None = None, executor: Any = None) -> list[Any]:
        """Up to so many plans that differ from each other and from the optimum.

        They lie farthest in random directions of the money spent on each capacity, which come in opposite pairs.
        ``workers`` and ``executor`` are as in :meth:`ranges`.
        """
        check_count("count", count)
        search, random = self._search, np.random.default_rng(seed)
        prices = {name: abs(float(search.factors({name: 1.0}) @ search.problem.cost)) for name in search.additions}
        if not (priced := [name for name, price in prices.items() if price]):
            raise InputError("no capacity has a cost, so there is no measure of how plans differ; use least and most")

        def spending(results: Any) -> Floats:
            added = added_in(results)
            return np.array([prices[name] * added[name] for name in priced])

        drawn = random.standard_normal((_TRIES * count, len(priced))) * [prices[name] for name in priced]
        untried = [dict(zip(priced, sign * own, strict=True)) for own in drawn for sign in (1, -1)][: _TRIES * count]
        seen, plans = [spending(self.optimum)], list[Any]()
        while untried and (missing := count - len(plans)):
            directions, untried = untried[:missing], untried[missing:]
            for results in self._each(_Search.least, directions, workers, executor):
                spent = spending(results)
                if all(abs(spent - other).sum() > _SAME * (spent + other).sum() for other in seen):
                    seen.append(spent)
                    plans.append(results)
        return plans

    def _each(self, method: Callable[..., Any], weights: list[Any], workers: Any, executor: Any) -> list[Any]:
        """What a method of the search gives for each of these weights."""
        if runs_here(workers, executor):
            return [method(self._search, own) for own in weights]
        settings = for_workers(self._settings, workers, executor)
        search = partial(_Search, self._subject, settings, self._search.most_costs)
        tasks = [partial(_on_own_search, search, method, own) for own in weights]
        return in_parallel(tasks, workers, executor, settings.threads)

    def _weights(self, group: Any) -> dict[tuple[Any, Key], float]:
        systems = [system_of(record_of(results), None) for results in runs_of(self.optimum).values()]
        return weights_in(group, self._search.additions, systems)


class _Search:
    """All its problems have one matrix, with the costs as its last row, so that the solver keeps its basis."""

    def __init__(self, subject: Any, settings: Settings, most_costs: float = np.inf) -> None:
        self._model = model = subject if isinstance(subject, Model) else Model(subject)
        if model._plan and model._plan.outline.myopic:
            raise InputError("a myopic plan has no single least cost, so it has no alternatives")
        self.additions, self._edits, self.most_costs = additions_of(model), edits_of(model), most_costs
        if not self.additions:
            raise InputError("alternatives differ in their capacities, but there is no Investment")
        if self._edits.curved_objective is not None:
            raise InputError("alternatives cannot go with terms that are not linear in an objective of your own")
        base = self._edits.problem
        self.problem = base.with_rows(sparse.csr_array(base.cost[None]), np.array([-np.inf]), np.array([np.inf]))
        self._solver, self._unpriced = Solver(settings), copy.copy(model._link.program)
        self._unpriced.priced = []

    def cheapest(self) -> Solution:
        """Squares in a row could only be approximated, so with those it is solved without the row of the costs."""
        if not self.problem.polynomials:
            return self._solved(self._model._link.program, self.problem)
        solution = self._solver.solve(self._model._link.program, self._edits)
        return replace(solution, duals=None if solution.duals is None else np.append(solution.duals, 0.0))

    def least(self, weights: Mapping[tuple[Any, Key], float]) -> Any:
        """Of the plans with the least weighted sum, the cheapest."""
        problem, factors = self.problem, self.factors(weights)
        # In the size of the costs, for which the solver has chosen its units.
        factors *= (abs(problem.cost[factors != 0]).max() or abs(problem.cost).max() or 1.0) / abs(factors).max()
        bounded = replace(problem, row_upper=np.append(problem.row_upper[:-1], self.most_costs - problem.offset))
        try:
            solution = self._in_one_solve(bounded, factors) or self._in_two_solves(bounded, factors)
        except UnboundedError as error:
            growing = str(error).partition("\n")[2]
            raise UnboundedError(
                f"the group has no end within the slack; give it a cost or a maximum:\n{growing}"
            ) from None
        return self.results_of(replace(solution, duals=None, pricing=None))

    def range_of(self, weights: Mapping[tuple[Any, Key], float]) -> tuple[float, float]:
        return self._least_sum(weights), 0.0 - self._least_sum(_negative(weights))

    def factors(self, weights: Mapping[tuple[Any, Key], float]) -> Floats:
        total = sum((self.additions[name] * weight for name, weight in weights.items()), Linear(1))
        return as_factors(total, len(self.problem.cost))

    def results_of(self, solution: Solution) -> Any:
        duals = None if solution.duals is None else solution.duals[:-1]
        return self._model._results_of(replace(solution, duals=duals), self._edits)

    def _least_sum(self, weights: Mapping[tuple[Any, Key], float]) -> float:
        try:
            return _sum(weights, self.least(weights))
        except UnboundedError:
            return -np.inf

    def _in_one_solve(self, bounded: Problem, factors: Floats) -> Solution | None:
        """Without costs, operation is arbitrary and the problem degenerate, so they stay in the objective.

        The sum is the least all the same if all money is spent, or if each of its terms is at its bound.
        """
        if bounded.integer.any():  # whole numbers seldom spend all
            return None
        solution = self._solved(self._unpriced, replace(bounded, cost=bounded.cost + _EMPHASIS * factors))
        money = bounded.cost * solution.values
        is_spent = bounded.row_upper[-1] - money.sum() <= ROUNDING * abs(money).sum()
        at_bound = solution.values == np.where(factors > 0, bounded.lower, bounded.upper)
        return solution if is_spent or at_bound[factors != 0].all() else None

    def _in_two_solves(self, bounded: Problem, factors: Floats) -> Solution:
        """Money may be left, which the first is free to waste, as on the dearer members of the group."""
        first = self._solved(self._unpriced, replace(bounded, cost=factors, offset=0.0))
        if np.count_nonzero(factors) > 1:  # another matrix, so another solver, and ours keeps its basis
            held = self.problem.with_rows(
                sparse.csr_array(factors[None]), np.array([-np.inf]), factors[None] @ first.values
            )
            stated = restated(self._unpriced, self._edits, held, _COSTS_ROW, "on the group of an alternative")
            return replace(Solver(self._solver.settings).solve(*stated), gap=first.gap)
        lower, upper = (np.where(factors != 0, first.values, side) for side in (bounded.lower, bounded.upper))
        return replace(self._solved(self._unpriced, replace(self.problem, lower=lower, upper=upper)), gap=first.gap)

    def _solved(self, program: Program, problem: Problem) -> Solution:
        return self._solver.solve(*restated(program, self._edits, problem, _COSTS_ROW))


def _on_own_search(search: Callable[[], _Search], method: Callable[..., Any], weights: Any) -> Any:
    return method(search(), weights)


def _negative(weights: Mapping[tuple[Any, Key], float]) -> dict[tuple[Any, Key], float]:
    return {name: -weight for name, weight in weights.items()}


def _sum(weights: Mapping[tuple[Any, Key], float], results: Any) -> float:
    added = added_in(results)
    return sum(weight * added[name] for name, weight in weights.items())

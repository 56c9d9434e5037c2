"""Runs chosen capacities through series that they were not chosen on."""

import copy
import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Source
from energygraph.graph.system import EnergySystem
from energygraph.model import Model
from energygraph.planning.outline import RunName, number
from energygraph.planning.plan import Plan, as_plan
from energygraph.planning.results import PlanResults, RunCosts, runs_of
from energygraph.results.results import Results, record_of
from energygraph.solvers.settings import Settings
from energygraph.studies.capacities import added_in
from energygraph.studies.operation import only, solved
from energygraph.studies.parallel import for_workers, in_parallel

_ADDED = "unserved at "
#: The label or carrier of a source that stands for demand that is not served.
_SHORTAGE = re.compile(r"shortage|unserved|load[ _-]?shed", re.IGNORECASE)
#: Unless it has a price, a shortage costs so many times the dearest energy, which seldom leaves a use for it.
_LAST_RESORT = 1000
#: Less than this share of the largest flow is rounding.
_NEGLIGIBLE = 1e-7


def evaluate(
    subject: EnergySystem | Plan,
    results: Results | PlanResults,
    *,
    shortage_costs: float | None = None,
    workers: int | None = None,
    executor: Any = None,
    solver: str = "highs",
    **settings: Any,
) -> "Evaluation":
    """Operate a system or plan on its real series, without typical periods, with the capacities of ``results``.

    Each bus gets a source for what cannot be served. Its energy is *unserved*, and so is that of your own sources
    with "shortage", "unserved" or "load shedding" in their label or carrier.

    :param subject: The plan that was solved, or one with the same periods and other scenarios, such as more years.
    :param shortage_costs: The price of unserved energy. Without it, that is the last resort and no part of the costs.
    :param workers: So many local processes share the scenarios.
    :param executor: As in :func:`sweep`, in their place.
    :param settings: The keywords of :meth:`Model.solve`.
    """
    plan, chosen = copy.copy(as_plan(subject)), Settings.from_keywords(solver, settings)
    plan._typical = None
    years = [period.year for period in plan._outline.periods]
    if (theirs := list(dict.fromkeys(run.period for run in runs_of(results)))) != years:
        raise InputError(f"the results have the periods {theirs}, but what they are to be tried on has {years}")
    price = _last_resort(plan, results) if shortage_costs is None else number("shortage_costs", shortage_costs)
    number("shortage_costs", price, price > 0, "above 0")
    own = for_workers(chosen, workers, executor)
    tasks = [
        partial(_operated, only(plan, name), own, added_in(results), price, shortage_costs is None)
        for name in plan._outline.probabilities
    ]
    operated = in_parallel(tasks, workers, executor, own.threads)
    return Evaluation(plan, chosen, results.objective, operated, price if shortage_costs is None else 0.0)


class Evaluation:
    """What :func:`evaluate` found. ``evaluation[period, scenario]`` are the :class:`Results` of one run.

    Without periods and scenarios, they are ``evaluation[()]``.
    """

    def __init__(
        self, plan: Plan, settings: Settings, estimate: float, operated: list[PlanResults], unpaid_price: float
    ) -> None:
        self._plan, self._settings, outline = plan, settings, plan._outline
        self._runs = {run: results for own in operated for run, results in own._runs.items()}
        costs: dict[RunName, RunCosts] = {run: both for own in operated for run, both in own._costs.items()}
        rows, self._has_unpaid_shortage = [], False
        for run in outline.runs:
            added, energy, hours = _unserved(self._runs[run], plan._systems[run])
            self._has_unpaid_shortage |= bool(unpaid_price and added and energy)
            rows.append((costs[run].capacity, costs[run].operation - unpaid_price * added, energy, hours))
        columns = ["investment_costs", "operating_costs", "unserved", "unserved_hours"]
        #: For each run its costs, the energy that went unserved, and in how many hours.
        self.table = pd.DataFrame(rows, outline.index(outline.runs), columns)
        #: The objective that the results promised.
        self.estimate = estimate
        #: What their capacities really cost.
        self.objective = outline.objective(
            *(dict(zip(outline.runs, self.table[name], strict=True)) for name in columns[:2])
        )

    def __repr__(self) -> str:
        more = f" ({self.objective / self.estimate - 1:+.2%})" if self.estimate > 0 else ""
        served = f"up to {self.unserved:,.6g} unserved in a run" if self.unserved else "all demand served"
        return f"<Evaluation: objective {self.objective:,.2f}, estimated as {self.estimate:,.2f}{more}; {served}>"

    def __getitem__(self, key: Any) -> Results:
        return self._runs[self._plan._outline.run(key)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._plan)

    @property
    def unserved(self) -> float:
        """The most energy that went unserved in any run."""
        return float(self.table["unserved"].max())

    @cached_property
    def regret(self) -> float:
        """By how much ``objective`` is above that of the best capacities. Reading it solves the whole plan.

        It is infinite if demand went unserved that has no price.
        """
        if self._has_unpaid_shortage:
            return math.inf
        settings = {
            name: getattr(self._settings, name) for name, own in Settings.__dataclass_fields__.items() if own.repr
        }
        return float(self.objective - Model(self._plan).solve(**settings).objective)


def _operated(plan: Plan, settings: Settings, added: Mapping[Any, float], price: float, is_last: bool) -> PlanResults:
    plan = copy.copy(plan)
    shortages = {(_ADDED + bus, bus) for system in plan._systems.values() for bus in _buses(system)}
    plan._systems = {run: _with_shortages(system, price) for run, system in plan._systems.items()}
    return solved(plan, settings, added, shortages if is_last else ())


def _buses(system: EnergySystem) -> list[str]:
    graph = system.graph
    return [node.label for node in system if isinstance(node, Bus) and node.balanced and graph.degree(node.label)]


def _with_shortages(system: EnergySystem, price: float) -> EnergySystem:
    buses, system = _buses(system), system.copy()
    system.add(Source(_ADDED + bus, outputs={bus: Flow(variable_costs=price)}) for bus in buses)
    return system


def _last_resort(plan: Plan, results: Any) -> float:
    """From what any flow costs, and from what all cost together for each unit of the largest."""
    flows = [flow for system in plan._snapshots().values() for flow in system.flows.values()]
    prices = [float(np.max(np.abs(flow.variable_costs))) for flow in flows]
    for own in runs_of(results).values():
        record = record_of(own)
        energy = (abs(record.result("_flows").values) @ record.weighted_hours).max()
        prices += [own.costs.abs().to_numpy().sum() / energy] if energy else []
    return _LAST_RESORT * (max(prices) or 1.0)


def _unserved(results: Results, system: EnergySystem) -> tuple[float, float, float]:
    """The energy of the sources that were added, that of all shortages, and the hours with any."""
    record = record_of(results)
    flows, hours = record.result("_flows"), record.weighted_hours
    sources = [node for node in system if isinstance(node, Source)]
    own = {node.label for node in sources if _SHORTAGE.search(f"{node.label} {node.carrier or ''}")}
    added = flows.values[[key[0] not in system for key in flows.keys]].sum(axis=0)
    power = added + flows.values[[key[0] in own for key in flows.keys]].sum(axis=0)
    is_short = power > _NEGLIGIBLE * abs(flows.values).max()
    return float(added @ hours), float(power * is_short @ hours), float(is_short @ hours)

"""What a user says of a plan."""

import copy
import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import permutations
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.summary import as_html
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.graph.values import Numeric
from energygraph.planning.clustering import choose_typical_periods
from energygraph.planning.outline import Outline, RunName, number
from energygraph.planning.typical_periods import TypicalPeriods, series_errors

_WEIGHTS = Numeric(low=0, low_excluded=True, series=True)


class Plan:
    """Systems for several investment periods and scenarios that share their capacities. :class:`Model` takes it.

    Flows, storages and lines with the same labels are the same plant. All else may differ from system to system.

    :param systems: A function that gives the :class:`EnergySystem` of a ``period``, a ``scenario``, or both; a dict
        with these as keys; or one system for all.
    :param periods: The first year of each period. Its system is repeated in each of its years.
    :param end_year: The first year after the plan. By default the last period is as long as the one before it.
    :param discount_rate: Money is discounted to the first year at this rate, such as 0.04.
    :param myopic: Decide each period alone, with no knowledge of the later ones.
    :param scenarios: A dict of names and probabilities, or a list of names that are equally likely.
    :param risk_aversion: The share, from 0 to 1, with which the CVaR of the operating costs replaces their mean.
    :param cvar_alpha: The CVaR is the mean over the costliest ``1 - cvar_alpha`` of probability.
    :param budgets: By the label of a limit such as an :class:`EmissionLimit`, the most for all years together: a
        number, or a dict by scenario. Give that limit ``limit=math.inf`` if single years have none.
    :param weights: How many times each step counts, such as 365 for a system of one day: a number, a series, or a
        dict of these by period.
    :param period_weights: By period, the factor on its costs, in place of the sum of its years' discount factors.
    :param period_years: By period, the years for which it counts in ``budgets``, in place of its length.
    """

    def __init__(
        self,
        systems: EnergySystem | Mapping[Any, EnergySystem] | Callable[..., EnergySystem],
        *,
        periods: Iterable[int] | None = None,
        end_year: int | None = None,
        discount_rate: float = 0,
        myopic: bool = False,
        scenarios: Mapping[Any, float] | Iterable[Any] | None = None,
        risk_aversion: float | None = None,
        cvar_alpha: float | None = None,
        budgets: Mapping[Any, float | Mapping[Any, float]] | None = None,
        weights: Any = 1,
        period_weights: Mapping[int, float] | None = None,
        period_years: Mapping[int, float] | None = None,
    ) -> None:
        years = (periods, end_year, discount_rate, period_weights, period_years)
        self._outline = Outline.checked(
            *years, myopic=myopic, scenarios=scenarios, risk_aversion=risk_aversion, cvar_alpha=cvar_alpha
        )
        self._budgets = _checked_budgets({} if budgets is None else budgets, self._outline)
        self._systems = _systems_by_run(systems, self._outline)
        starts = [period.year for period in self._outline.periods]
        self._weights = {run: _weights_of(weights, starts, run, system) for run, system in self._systems.items()}
        self._typical: TypicalPeriods | None = None
        #: Whether the user has said how often each run counts, so that it need not stand for a year.
        self._has_own_counts = period_weights is not None and (period_years is not None or not self._budgets)

    def __repr__(self) -> str:
        outline, typical = self._outline, self._typical
        counts = [f"{len(outline.periods)} periods"] * outline.has_periods
        counts += [f"{len(outline.probabilities)} scenarios"] * outline.has_scenarios
        counts += [f"{len(typical.medoids)} typical periods"] if typical else []
        return f"<Plan: {', '.join(counts) or 'one weighted system'}>"

    def _repr_html_(self) -> str:
        rows = [(len(system.graph), len(system.timeindex)) for system in self._systems.values()]
        table = pd.DataFrame(rows, [str(run.key or "system") for run in self._systems], ["nodes", "steps"])
        return as_html(repr(self).strip("<>"), {}, table)

    def __getitem__(self, key: Any) -> EnergySystem:
        """The system of a period, of a scenario, or of ``[period, scenario]``."""
        return self._systems[self._outline.run(key)]

    def __iter__(self) -> Iterator[Any]:
        """The keys of its systems."""
        return (run.key for run in self._systems)

    def typical_periods(
        self,
        count: int | None = None,
        length: Any = "1D",
        *,
        extremes: bool | Sequence[Any] = True,
        linked: bool | Sequence[Any] = True,
        order: Sequence[Any] | None = None,
    ) -> "Plan":
        """The same plan on a few typical days or weeks, which are chosen from all series of all its systems.

        Each series keeps its mean. Results come on the full time axis; :func:`evaluate` checks them on the real series.

        :param count: How many, with the extreme ones. Steps that are left over at the end stand for themselves.
        :param length: A duration such as ``"1D"`` or ``"7D"``, or a number of steps.
        :param extremes: Let the periods of highest demand and least supply stand for themselves, up to a third of
            ``count``. A list of time stamps names such periods instead.
        :param linked: The storages that carry their content through the real row of periods: all, none, or a list.
            The others end each typical period as they began it.
        :param order: In place of ``count``, an assignment made elsewhere: for each real period, a label of its group.
        """
        typical = copy.copy(self)
        typical._typical = choose_typical_periods(self._snapshots(), count, length, extremes, linked, order)
        return typical

    @property
    def typical_order(self) -> pd.Series:
        """By the start of each real day or week, the number of the typical period that stands for it."""
        typical, system = self._need_typical(), next(iter(self._systems.values()))
        return pd.Series(typical.order, index=system.timeindex[typical.edges[:-1]], name="typical_period", copy=True)

    @property
    def typical_errors(self) -> pd.DataFrame:
        """For each series, what the typical periods get wrong, as shares of its range.

        ``rmse`` compares step by step and ``duration_curve`` the sorted values. ``mean``, ``highest`` and ``lowest``
        are the typical figure less the real one.
        """
        typical = self._need_typical()
        tables = {
            run.key: series_errors(system, self._weights[run], typical, run)
            for run, system in self._snapshots().items()
        }
        return pd.concat(tables, names=self._outline.levels) if self._outline.levels else tables[()]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the terms of the plan and the tables of its systems, as :meth:`EnergySystem.save` does for one."""
        from energygraph.io.systems.saving import save_plan

        save_plan(self, path)

    def _snapshots(self) -> dict[RunName, Snapshot]:
        taken: dict[int, Snapshot] = {}
        for run, system in self._systems.items():
            if id(system) not in taken:
                with naming(run):
                    taken[id(system)] = snapshot_of(system)
        return {run: taken[id(system)] for run, system in self._systems.items()}

    def _need_typical(self) -> TypicalPeriods:
        if self._typical is None:
            raise InputError("this plan has no typical periods; typical_periods() gives one that has")
        return self._typical


def as_plan(subject: Any) -> Plan:
    if not isinstance(subject, Plan | EnergySystem):
        raise InputError(f"expected an EnergySystem or a Plan, not {type(subject).__name__}")
    return subject if isinstance(subject, Plan) else Plan(subject)


@contextmanager
def naming(run: RunName) -> Iterator[None]:
    """Says in which system an input is at fault."""
    try:
        yield
    except InputError as error:
        if not run.labels:
            raise
        raise type(error)(f"{run.where().strip()}: {error}") from None


def _systems_by_run(systems: Any, outline: Outline) -> dict[RunName, EnergySystem]:
    if isinstance(systems, EnergySystem):
        return dict.fromkeys(outline.runs, systems)
    if isinstance(systems, Mapping):
        if not outline.levels and list(systems) != [()]:
            raise InputError(f"a dict of systems needs periods= or scenarios=, which say what {list(systems)} are")
        given = {outline.run(key): system for key, system in systems.items()}
        return {run: _checked_system(given.get(run), run) for run in outline.runs}
    if not callable(systems):
        raise InputError(f"systems must be an EnergySystem, a dict or a function, not {type(systems).__name__}")
    # A function may hand out the same objects each time, with other values in them.
    return {run: _checked_system(_called(systems, run), run).copy() for run in outline.runs}


def _called(build: Callable[..., Any], run: RunName) -> Any:
    """By name if the function uses ours, and else by position; what the plan does not have is None if it is needed."""
    signature = inspect.signature(build)
    given = {name: label for name, label in run._asdict().items() if label is not None}
    calls: list[tuple[Sequence[Any], dict[str, Any]]] = [((), given), ((), run._asdict()), (run.labels, {}), (run, {})]
    if others := [name for name in signature.parameters if name not in run._fields]:
        for ours, theirs in permutations(run._fields):  # it uses one of our names only
            if ours in signature.parameters:
                both = {ours: getattr(run, ours), others[0]: getattr(run, theirs)}
                calls[2:2] = [((), {name: label for name, label in both.items() if label is not None}), ((), both)]
    for arguments, keywords in calls:
        try:
            bound = signature.bind(*arguments, **keywords).arguments
        except TypeError:
            continue
        if any(bound.get(name, label) != label for name, label in run._asdict().items()):
            continue  # a scenario would be taken for a period, or the reverse
        with naming(run):
            return build(*arguments, **keywords)
    raise InputError(f"the function that gives the systems must take ({', '.join(given)}), but takes {signature}")


def _checked_system(system: Any, run: RunName) -> EnergySystem:
    if not isinstance(system, EnergySystem):
        raise InputError(f"the plan needs an EnergySystem{run.where()}, but got {type(system).__name__}")
    return system


def _weights_of(weights: Any, periods: list[Any], run: RunName, system: EnergySystem) -> Floats:
    if isinstance(weights, pd.Series) and weights.index.dtype.kind == "i" and sorted(weights.index) == periods:
        weights = dict(weights)
    if isinstance(weights, Mapping):
        if run.period is None:
            raise InputError("weights as a dict are by period, and need periods")
        if run.period not in weights:
            raise InputError(f"weights is a dict by period, but has nothing for {run.period!r}")
        weights = weights[run.period]
    try:
        return np.broadcast_to(_WEIGHTS.resolve(weights, system._time), len(system.timeindex))
    except ValueError as complaint:
        raise InputError(f"weights{run.where()} {complaint}") from None


def _checked_budgets(budgets: Any, outline: Outline) -> dict[str, dict[Any, float]]:
    budgets = dict(budgets) if isinstance(budgets, pd.Series) else budgets
    if not isinstance(budgets, Mapping):
        raise InputError(f"budgets must be a dict of the labels of limits and amounts, not {budgets!r}")
    if budgets and outline.myopic:
        raise InputError("budgets cannot go with myopic, since no period would save for the later ones")
    checked = {}
    for limit, most in budgets.items():
        label = label_of(limit)
        amounts = dict(most) if isinstance(most, Mapping | pd.Series) else dict.fromkeys(outline.probabilities, most)
        if set(amounts) != set(outline.probabilities):
            raise InputError(f"the budget of {label!r} must be a number, or a dict with one for each scenario")
        checked[label] = {
            scenario: math.inf if amount == math.inf else number(f"the budget of {label!r}", amount)
            for scenario, amount in amounts.items()
        }
    return checked

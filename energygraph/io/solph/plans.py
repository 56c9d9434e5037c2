"""Joins the systems of solph's periods to a plan, whose periods and typical periods each stand for themselves."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.investment import is_invested
from energygraph.graph.nodes import Node
from energygraph.graph.snapshot import Key
from energygraph.graph.storage import GenericStorage
from energygraph.graph.sum_limits import CapacityLimit, FlowLimit
from energygraph.graph.system import EnergySystem
from energygraph.io.solph.original import Conversion
from energygraph.io.solph.timeline import Period
from energygraph.planning.plan import Plan

_TOTALS = {"full_load_time_max": 1, "full_load_time_min": -1}
_CARRIED_OVER = "solph carries the content of a storage from one period to the next. A plan does not"
_CHAINED = (
    "solph runs gradients and on/off rules on from one period or typical period to the next in its list. A plan "
    "begins anew in each"
)
_YEARLY = (
    "solph sums the full-load time of an invested flow over all periods, and without weights. A plan holds to it in "
    "each period"
)
_UNLINKED = (
    "with aggregated series, solph does not hold every storage to its initial level, balance, last level and losses. "
    "energygraph does"
)
_WITHOUT_LIFE = "solph applies no lifetime to an Investment beside a NonConvex. energygraph does"
_UNEQUAL = "the periods are aggregated in different ways, so the plan groups only what all of them group"


def fit_into_plan(nodes: list[Node], conversion: Conversion) -> None:
    """Change what means something else in a plan, and note where the optimum may then differ."""
    for key, part in _parts(nodes):
        name = " -> ".join(map(repr, key))
        if isinstance(part, GenericStorage):
            _fit_storage(part, name, conversion)
        elif isinstance(part, Flow):
            _fit_flow(part, key, name, conversion)
        if least := conversion.least_standing.get(id(getattr(part, "nominal_capacity", None))):
            label, own = f"{' -> '.join(key)} overall_minimum", key if len(key) > 1 else key[0]
            conversion.additions.append(CapacityLimit(label, capacities=[own], lower=least))


def as_plan(systems: Mapping[Any, EnergySystem], conversions: list[Conversion]) -> Plan:
    periods = [conversion.period for conversion in conversions]
    if (calendar := periods[0].calendar) is None:
        plan = Plan(systems[None])
    else:
        plan = Plan(
            systems,
            periods=list(systems),
            end_year=calendar.first_year + calendar.end,
            period_weights={year: period.weight for year, period in zip(systems, periods, strict=True)},
            period_years=dict.fromkeys(systems, 1),
            budgets=conversions[0].budgets,
        )
    if not periods[0].order:
        return plan
    order = _common_order(periods)
    if order is None or any(len(set(order)) > len(set(period.order)) for period in periods):
        conversions[0].warn(_UNEQUAL, "all flows")
    return plan if order is None else plan.typical_periods(length=len(periods[0].time) // len(order), order=order)


def _common_order(periods: list[Period]) -> list[int] | None:
    """A plan has one assignment for all its periods."""
    first = periods[0]
    if any(
        len(one.order) != len(first.order) or not np.array_equal(one.time.hours, first.time.hours) for one in periods
    ):
        return None
    groups: dict[tuple[int, ...], int] = {}
    return [groups.setdefault(own, len(groups)) for own in zip(*(period.order for period in periods), strict=True)]


def _parts(nodes: list[Node]) -> Iterator[tuple[Key, Any]]:
    for node in nodes:
        yield (node.label,), node
        yield from (((str(source), node.label), flow) for source, flow in node.inputs.items())
        yield from (((node.label, str(target)), flow) for target, flow in node.outputs.items())


def _fit_storage(storage: GenericStorage, name: str, conversion: Conversion) -> None:
    period, invested = conversion.period, is_invested(storage)
    storage.storage_costs = np.divide(storage.storage_costs, period.weight)  # solph does not discount them
    if period.calendar and invested and not period.order and storage.initial_storage_level is None:
        storage.initial_storage_level = None if np.any(storage.min_storage_level) else 0  # solph starts it empty
    elif period.number and not storage.balanced:  # what it is given at first is not given again
        storage.balanced, storage.initial_storage_level = True, None
    if period.has_others or (period.calendar and invested):
        conversion.warn(_CARRIED_OVER, name)
    if period.order:
        varies = any(map(np.ndim, (storage.min_storage_level, storage.max_storage_level, storage.loss_rate)))
        hourly = not np.any(storage.loss_rate) or (period.time.hours == 1).all()
        if invested or varies or not (storage.balanced and hourly):
            conversion.warn(_UNLINKED, name)


def _fit_flow(flow: Flow, key: Key, name: str, conversion: Conversion) -> None:
    period = conversion.period
    is_cut = period.has_others or bool(period.order)
    if is_cut and any(map(flow.is_given, ("commitment", "positive_gradient_limit", "negative_gradient_limit"))):
        conversion.warn(_CHAINED, name)
    if flow.commitment:
        for costs in ("startup_costs", "shutdown_costs", "activity_costs"):  # solph does not discount them
            setattr(flow.commitment, costs, np.divide(getattr(flow.commitment, costs), period.weight))
        if period.calendar and is_invested(flow):
            conversion.warn(_WITHOUT_LIFE, name)
    for total in filter(flow.is_given, _TOTALS) if is_cut else ():
        if is_invested(flow):
            conversion.warn(_YEARLY, name)
        elif period.has_others and isinstance(flow.nominal_capacity, float):
            label, sign = f"{' -> '.join(key)} {total}", _TOTALS[total]
            conversion.additions.append(FlowLimit(label, flows={key: sign}, per="run", upper=math.inf))
            conversion.budgets[label] = sign * getattr(flow, total) * flow.nominal_capacity
            setattr(flow, total, None)

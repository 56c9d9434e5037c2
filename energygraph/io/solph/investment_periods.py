"""What solph's investment periods add to flows and capacities: lifetimes, and costs over the years."""

import math
from typing import Any

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.investment import ExistingUnit, Investment, annuity
from energygraph.io.solph.original import Original
from energygraph.io.solph.timeline import InvestmentPeriods
from energygraph.planning.outline import stands

#: From this version on, solph spreads the price of a flow's capacity at this interest, and not at the discount rate.
_OWN_INTEREST_SINCE, _FLOW_INTEREST = (0, 6, 3), 0.05


def add_vintage(investment: Investment, original: Original, calendar: InvestmentPeriods, *, is_flow: bool) -> None:
    """solph charges an addition once, for its years within the horizon. A plan charges it in each period."""
    conversion, number = original.conversion, original.conversion.period.number
    lifetime, age = original.number("lifetime"), original.number("age", default=0)
    original.refuse("lifetime", "is needed in a system with periods", not lifetime)
    lifetime = investment.lifetime = lifetime or math.inf
    start, yearly = calendar.starts[number], _by_year(original, calendar)
    years = min(calendar.end - start, lifetime)
    has_own_interest = is_flow and original.version >= _OWN_INTEREST_SINCE
    interest = _FLOW_INTEREST if has_own_interest else calendar.discount_rate
    price = investment.ep_costs * _annuity(interest, lifetime) / _annuity(interest, years)
    price += yearly[start : start + math.ceil(years)].sum()
    offset = investment.offset * (_annuity(interest, lifetime) if is_flow else 1)
    if calendar.uses_remaining_value and years < lifetime:
        price += original.last("ep_costs") - investment.ep_costs
        offset += original.last("offset") - investment.offset
    paid = sum(calendar.weight(at) for at, year in enumerate(calendar.starts) if stands(start, lifetime, year))
    investment.ep_costs, investment.offset = float(price / paid), float(offset / paid)

    if investment.existing:
        retirement = calendar.first_year + lifetime - age if lifetime < math.inf else None
        investment.existing_units = [ExistingUnit(capacity=investment.existing, retirement_year=retirement)]
        _charge_own_years(original, calendar, yearly * investment.existing, lifetime - age)
        investment.existing = 0
    investment.maximum_standing = original.number("overall_maximum")
    if (least := original.number("overall_minimum")) and number == len(calendar.starts) - 1:
        conversion.least_standing[id(investment)] = least


def add_life(flow: Flow, original: Original, calendar: InvestmentPeriods) -> None:
    """A flow carries nothing in the periods that begin after its life."""
    lifetime, age = original.number("lifetime", default=math.inf), original.number("age", default=0)
    capacity: Any = flow.nominal_capacity
    add_fixed_costs(original, calendar, capacity, lifetime - age)
    if lifetime - age > calendar.starts[original.conversion.period.number]:
        return
    if isinstance(capacity, Investment):
        flow.minimum, flow.maximum, flow.fix = 0, 0, None
    else:
        flow.nominal_capacity, flow.minimum = 0.0, flow.minimum if capacity is not None else 0


def add_fixed_costs(original: Original, calendar: InvestmentPeriods, capacity: Any, life: float = math.inf) -> None:
    yearly = _by_year(original, calendar)
    if isinstance(capacity, float):
        _charge_own_years(original, calendar, yearly * capacity, life)
    else:
        original.leave("fixed_costs", "is applied by solph only to a fixed nominal_capacity", yearly)


def _by_year(original: Original, calendar: InvestmentPeriods) -> Any:
    costs = original.take("fixed_costs")
    return np.broadcast_to(0.0 if costs is None else original.numbers("fixed_costs", costs, calendar.end), calendar.end)


def _charge_own_years(original: Original, calendar: InvestmentPeriods, yearly: Any, life: float) -> None:
    number = original.conversion.period.number
    years = np.arange(calendar.starts[number], (*calendar.starts, calendar.end)[number + 1])
    original.conversion.add_lump_sum(float(yearly[years[years < life]].sum()))


def _annuity(interest: float, years: float) -> float:
    return annuity(interest, years) if years < math.inf else 1.0  # no lifetime is refused already

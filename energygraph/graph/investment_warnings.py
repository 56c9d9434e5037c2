"""Finds terms of investments that are valid, but do not act as they read."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from energygraph.graph.investment import Investment, is_invested, yearly_costs

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot

#: A run within this share of 8760 hours, such as a leap year or 52 weeks, counts as a year.
_ABOUT = 0.01


def investments_of(system: "Snapshot") -> dict["Key", Investment]:
    return {key: part.nominal_capacity for key, part in system.parts.items() if is_invested(part)}


def is_a_year(years: float) -> bool:
    return abs(years - 1) <= _ABOUT


def investment_warnings(system: "Snapshot", run_years: float, has_periods: bool = False) -> Iterator[str]:
    investments = investments_of(system)
    for key, plan in investments.items():
        who = system.describe(key)
        if plan.overnight_costs and not plan.interest_rate and plan.lifetime is None:
            yield f"{who}: overnight_costs are spread over an endless life, and so cost nothing; give a lifetime"
        dated = any(unit.is_given("build_year") or unit.is_given("retirement_year") for unit in plan.existing_units)
        if dated and not has_periods:
            yield f"{who}: without periods all existing_units stand, whatever their build_year and retirement_year"
    for_run = [key for key, plan in investments.items() if plan.ep_costs]
    for_year = [key for key, plan in investments.items() if yearly_costs(plan)]
    if for_run and for_year and not is_a_year(run_years):
        yield (
            f"the ep_costs of {system.describe(for_run[0])} count in full for this run of {run_years:.3g} years, while "
            f"the yearly costs of {system.describe(for_year[0])} are scaled to it; give costs per year as fixed_costs"
        )

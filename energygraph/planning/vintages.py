"""What each period may add, and in which periods that stands."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from energygraph.errors import InputError
from energygraph.graph.investment import Inheritance, Investment
from energygraph.graph.investment_warnings import investments_of
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.storage import INVEST_RELATIONS, GenericStorage
from energygraph.planning.copies import changed, with_parts
from energygraph.planning.outline import Outline, RunName, stands

#: These may differ by scenario, and count by their expected value.
_COSTS = ("ep_costs", "overnight_costs", "fixed_costs", "offset")


class Vintages:
    def __init__(self, outline: Outline, systems: Mapping[RunName, Snapshot]) -> None:
        self._outline, self._systems = outline, systems
        self._refuse_disagreement()
        #: By period and capacity, the terms on which it can be added.
        self.terms = {run.period: investments_of(system) for run, system in systems.items()}

    def standing(self, key: Key, year: Any) -> list[Any]:
        """The earlier periods whose additions to a capacity stand in this one."""
        added = ((own, terms[key]) for own, terms in self.terms.items() if key in terms and own != year)
        return [own for own, plan in added if stands(own, plan.lifetime, year)]

    def weight(self, key: Key, year: Any) -> float:
        """The factor on the cost of an addition: that of all periods in which it stands, as far as they are seen."""
        stage = next(stage for stage in self._outline.stages if year in [period.year for period in stage])
        return sum(period.weight for period in stage if stands(year, self.terms[year][key].lifetime, period.year))

    def system_of(self, run: RunName) -> Snapshot:
        """Its investments hold the existing units that stand in its period, and know what it may inherit."""
        system, year = self._systems[run], run.period
        if year is None:
            return system
        parts = {}
        for key, plan in investments_of(system).items():
            earlier = [self.terms[own][key] for own in self.standing(key, year) if self.terms[own][key].maximum]
            least = min((one.minimum for one in earlier), default=math.inf)
            units = [unit for unit in plan.existing_units if _is_in_service(unit, year)]
            own = changed(plan, existing_units=units, _inheritance=Inheritance(least, sum(map(_most, earlier))))
            parts[key] = changed(system.parts[key], nominal_capacity=own)
        return with_parts(system, parts)

    def warnings(self, has_own_counts: bool) -> Iterator[str]:
        if not self._outline.has_periods:
            return
        # How often a run counts may be more than the years of its period, and then hides the end of the last.
        periods = self._outline.periods
        lengths = {period.year: min(period.years, later.year - period.year) for period, later in pairwise(periods)}
        lengths |= {} if has_own_counts else {periods[-1].year: periods[-1].years}
        described = {key: system for system in self._systems.values() for key in investments_of(system)}
        for key, system in described.items():
            plans = {year: terms[key] for year, terms in self.terms.items() if key in terms}
            minima = {0 if plan.nonconvex else plan.minimum for plan in plans.values()}
            if len(plans) > 1 and len(minima) == 1 and (minimum := minima.pop()):
                yield (
                    f"{system.describe(key)}: its minimum of {minimum:g} is added anew in each of {len(plans)} "
                    "periods; to add it once, give it in one period only"
                )
            yield from (f"{system.describe(key)}: {text}" for text in self._early_end(plans, lengths))
        for system in {id(system): system for system in self._systems.values()}.values():
            yield from self._unequal_lives(system)

    def _early_end(self, plans: Mapping[int, Investment], lengths: Mapping[int, float]) -> Iterator[str]:
        for year, plan in plans.items():
            for period, years in lengths.items() if plan.lifetime is not None and plan.maximum else ():
                end = year + (plan.lifetime or 0)
                if stands(year, plan.lifetime, period) and end < period + years / 2:
                    yield (
                        f"what is added in {year} lasts until {end:g}, but serves and is paid for in all "
                        f"{years:g} years of the period {period}; shorter periods would let it retire"
                    )
                    return

    def _unequal_lives(self, system: Snapshot) -> Iterator[str]:
        for label, node in system.nodes.items():
            if isinstance(node, GenericStorage):
                store: list[Key] = [(label,)]
                into, out = [(at, label) for at in node.inputs], [(label, at) for at in node.outputs]
                for name, tied in zip(INVEST_RELATIONS, (store + into, store + out, into + out), strict=True):
                    if node.is_given(name) and self._retire_apart(*tied):
                        yield (
                            f"{node.describe()}: {name} ties capacities of different lifetime, so the one that lasts "
                            "longer forces the other to be replaced; give both Investments the same lifetime"
                        )

    def _retire_apart(self, first: Key, second: Key) -> bool:
        both = [year for year, terms in self.terms.items() if first in terms and second in terms]
        return any(self.standing(first, year) != self.standing(second, year) for year in both)

    def _refuse_disagreement(self) -> None:
        invested: dict[Key, RunName] = {}
        for run, system in self._systems.items():
            for key in investments_of(system):
                invested.setdefault(key, run)
        firsts: dict[Any, RunName] = {}
        for run, system in self._systems.items():
            first = firsts.setdefault(run.period, run)
            own, others = investments_of(system), investments_of(self._systems[first])
            for key, origin in invested.items():
                who = self._systems[origin].describe(key)
                if key in system.parts and key not in own:
                    raise InputError(
                        f"{who} has an Investment{origin.where()}, but not{run.where()}; where nothing may be added, "
                        "give it Investment(maximum=0, existing=...)"
                    )
                if (key in own) != (key in others):
                    there, gone = (run, first) if key in own else (first, run)
                    raise InputError(
                        f"{who} has an Investment{there.where()}, but is missing{gone.where()}; capacities are "
                        "chosen before the scenario is known"
                    )
                for name, one, other in _differences(others[key], own[key]) if key in own else ():
                    raise InputError(
                        f"{who}: the Investment has {name}={one!r}{first.where()}, but {other!r}{run.where()}; only "
                        "its costs may differ by scenario"
                    )


def _differences(first: Investment, second: Investment) -> Iterator[tuple[str, Any, Any]]:
    for name in (name for name in Investment.__dataclass_fields__ if name not in _COSTS):
        one, other = getattr(first, name), getattr(second, name)
        if (_units(one) != _units(other)) if name == "existing_units" else (one != other):
            yield name, one, other


def _units(units: Any) -> list[tuple[Any, ...]]:
    return [(unit.capacity, unit.build_year, unit.retirement_year) for unit in units]


def _most(plan: Investment) -> float:
    return plan.maximum if plan.maximum_standing is None else min(plan.maximum, plan.maximum_standing)


def _is_in_service(unit: Any, year: int) -> bool:
    is_built = unit.build_year is None or unit.build_year <= year
    return is_built and (unit.retirement_year is None or year < unit.retirement_year)

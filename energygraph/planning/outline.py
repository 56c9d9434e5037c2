"""The periods and scenarios of a plan, and what each counts for."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from energygraph.arguments import is_whole
from energygraph.errors import InputError, UnknownLabelError
from energygraph.graph.rounding import ROUNDING


class InvestmentPeriod(NamedTuple):
    #: None in a plan without periods.
    year: Any = None
    #: The sum of the discount factors of its years, and their number.
    weight: float = 1.0
    years: float = 1.0


class RunName(NamedTuple):
    """One period in one scenario. Either is None in a plan that has none."""

    period: Any
    scenario: Any

    @property
    def labels(self) -> tuple[Any, ...]:
        return tuple(label for label in self if label is not None)

    @property
    def key(self) -> Any:
        """As users write it: a year, a scenario, or both."""
        return self.labels[0] if len(self.labels) == 1 else self.labels

    def where(self, *more: str) -> str:
        """The end of a message."""
        parts = [f"{name} {label!r}" for name, label in zip(self._fields, self, strict=True) if label is not None]
        return f" in {', '.join([*parts, *more])}" if parts or more else ""


@dataclass(frozen=True)
class Outline:
    periods: tuple[InvestmentPeriod, ...]
    #: By scenario; ``{None: 1}`` in a plan without any.
    probabilities: dict[Any, float]
    risk_aversion: float = 0.0
    cvar_alpha: float = 0.0
    myopic: bool = False

    @classmethod
    def checked(
        cls,
        periods: Any = None,
        end_year: Any = None,
        discount_rate: Any = 0,
        period_weights: Any = None,
        period_years: Any = None,
        *,
        myopic: Any,
        scenarios: Any,
        risk_aversion: Any,
        cvar_alpha: Any,
    ) -> "Outline":
        """From the keywords of a plan."""
        if not isinstance(myopic, bool | np.bool_) or (myopic and periods is None):
            raise InputError(f"myopic must be True or False, and needs periods; it is {myopic!r}")
        spans = _checked_periods(periods, end_year, discount_rate, period_weights, period_years)
        risk = _checked_risk(risk_aversion, cvar_alpha, scenarios is not None)
        return cls(spans, _checked_probabilities(scenarios), *risk, bool(myopic))

    @property
    def runs(self) -> list[RunName]:
        return [RunName(period.year, scenario) for period in self.periods for scenario in self.probabilities]

    @property
    def has_periods(self) -> bool:
        return self.periods[0].year is not None

    @property
    def has_scenarios(self) -> bool:
        return None not in self.probabilities

    @property
    def levels(self) -> list[str]:
        return ["period"] * self.has_periods + ["scenario"] * self.has_scenarios

    @property
    def stages(self) -> list[tuple[InvestmentPeriod, ...]]:
        """The periods that are decided together."""
        return [(period,) for period in self.periods] if self.myopic else [self.periods]

    def period(self, year: Any) -> InvestmentPeriod:
        return next(period for period in self.periods if period.year == year)

    def run(self, key: Any) -> RunName:
        """The run that a user names."""
        for run in self.runs:
            if run.labels == (key if isinstance(key, tuple) else (key,)):
                return run
        form = ", ".join(self.levels) or "()"
        raise UnknownLabelError(f"the plan has no [{form}] of {key!r}; it has {[run.key for run in self.runs]}")

    def index(self, runs: Iterable[RunName]) -> pd.Index:
        keys = [run.key for run in runs]
        if len(self.levels) == 2:
            return pd.MultiIndex.from_tuples(keys, names=self.levels)
        return pd.Index(keys, name=self.levels[0]) if self.levels else pd.RangeIndex(len(keys))

    def objective(self, capacity_costs: Mapping[RunName, float], operating_costs: Mapping[RunName, float]) -> float:
        """The objective of a plan whose runs have these costs."""
        chances, aversion = self.probabilities, self.risk_aversion
        total = sum(self.period(run.period).weight * chances[run.scenario] * capacity_costs[run] for run in self.runs)
        for stage in self.stages:
            sums = {
                scenario: sum(period.weight * operating_costs[RunName(period.year, scenario)] for period in stage)
                for scenario in chances
            }
            total += (1 - aversion) * sum(chances[scenario] * amount for scenario, amount in sums.items())
            left = tail = 1 - self.cvar_alpha
            for scenario in sorted(sums, key=sums.__getitem__, reverse=True):
                share = min(chances[scenario], left)
                total, left = total + aversion * share / tail * sums[scenario], left - share
        return float(total)


def stands(added: Any, lifetime: float | None, year: Any) -> bool:
    """Whether what was added in one year stands in the period that begins in another."""
    return added == year or (added < year and (lifetime is None or year < added + lifetime))


def _checked_periods(
    years: Any, end_year: Any, discount_rate: Any, weights: Any, lengths: Any
) -> tuple[InvestmentPeriod, ...]:
    if years is None:
        given = {"end_year": end_year, "discount_rate": discount_rate, "period_weights": weights}
        for name in (
            name for name, value in (given | {"period_years": lengths}).items() if value is not None and value != 0
        ):
            raise InputError(f"{name} needs periods")
        return (InvestmentPeriod(),)
    years = list(years) if isinstance(years, Iterable) else None
    if not years or not all(map(is_whole, years)) or any(later <= year for year, later in pairwise(years)):
        raise InputError(f"periods must be a list of rising years, such as [2030, 2040], not {years!r}")
    years = [int(year) for year in years]
    if end_year is None:
        end_year = years[-1] + (years[-1] - years[-2] if len(years) > 1 else 1)
    if not is_whole(end_year) or end_year <= years[-1]:
        raise InputError(f"end_year must be a year after {years[-1]}, not {end_year!r}")
    rate = number("discount_rate", discount_rate, -1 < _real(discount_rate) < 1, "a share such as 0.04")
    if rate and weights is not None:
        raise InputError("period_weights take the place of discount_rate; give one of them")
    spans = [range(year, later) for year, later in pairwise([*years, end_year])]
    discounted = [sum((1 + rate) ** (years[0] - year) for year in span) for span in spans]
    weights = _by_period("period_weights", weights, years, discounted)
    return tuple(map(InvestmentPeriod, years, weights, _by_period("period_years", lengths, years, [*map(len, spans)])))


def _checked_probabilities(scenarios: Any) -> dict[Any, float]:
    if scenarios is None:
        return {None: 1.0}
    if isinstance(scenarios, str) or not isinstance(scenarios, Iterable):
        raise InputError(f"scenarios must be a list of names, or a dict of names and probabilities, not {scenarios!r}")
    if isinstance(scenarios, Mapping | pd.Series):
        pairs = list(scenarios.items())
    else:
        names = list(scenarios)
        pairs = [(name, 1 / len(names)) for name in names]
    probabilities: dict[Any, float] = {}
    for name, chance in pairs:
        if not (is_whole(name) or (isinstance(name, str) and name.strip())) or name in probabilities:
            raise InputError(f"each scenario needs a text or a whole number of its own as its name, not {name!r}")
        wanted = "above 0 and at most 1"
        chance = number(f"the probability of {name!r}", chance, 0 < _real(chance) <= 1, wanted)
        probabilities[int(name) if is_whole(name) else str(name)] = chance
    if abs((total := sum(probabilities.values())) - 1) > max(ROUNDING, 1e-9):
        raise InputError(f"the probabilities of the scenarios sum to {total:.10g}, not to 1")
    return probabilities


def _checked_risk(aversion: Any, alpha: Any, has_scenarios: bool) -> tuple[float, float]:
    if aversion is None and alpha is None:
        return 0.0, 0.0
    if aversion is None or alpha is None or not has_scenarios:
        raise InputError("risk_aversion and cvar_alpha need each other, and scenarios")
    return (
        number("risk_aversion", aversion, 0 <= _real(aversion) <= 1, "a share from 0 to 1"),
        number("cvar_alpha", alpha, 0 < _real(alpha) < 1, "a share between 0 and 1, such as 0.9"),
    )


def number(name: str, value: Any, holds: bool = True, wanted: str = "a finite number") -> float:
    if not holds or not math.isfinite(_real(value)):
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    return float(value)


def _real(value: Any) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan


def _by_period(name: str, given: Any, years: list[int], default: Sequence[float]) -> list[float]:
    if given is None:
        return list(map(float, default))
    if not isinstance(given, Mapping | pd.Series) or set(given.keys()) != set(years):
        raise InputError(f"{name} must be a dict with a number for each of the periods {years}")
    return [number(f"{name} of {year}", given[year], _real(given[year]) > 0, "above 0") for year in years]

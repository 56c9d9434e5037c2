"""solph's steps, investment periods and aggregated series, as one real time axis for each period."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats, Integers
from energygraph.errors import InputError
from energygraph.graph.time import TimeAxis

#: The first time stamp of a system that has only the lengths of its steps.
ORIGIN = pd.Timestamp("2000-01-01")


@dataclass(frozen=True)
class InvestmentPeriods:
    """The investment periods. Years count from the start of the first, as in solph."""

    first_year: int
    starts: tuple[int, ...]
    end: int
    discount_rate: float
    uses_remaining_value: bool

    def weight(self, number: int) -> float:
        """solph discounts a period's operation from its first year, and counts it once."""
        return float((1 + self.discount_rate) ** -self.starts[number])


@dataclass(frozen=True)
class Period:
    """An investment period, or the whole run of a system without any."""

    number: int
    time: TimeAxis
    #: For each real step, where solph's series hold its value.
    positions: Integers
    calendar: InvestmentPeriods | None = None
    #: For each real day or week its typical period, if the series are aggregated.
    order: tuple[int, ...] = ()

    @property
    def year(self) -> int | None:
        return self.calendar.first_year + self.calendar.starts[self.number] if self.calendar else None

    @property
    def weight(self) -> float:
        return self.calendar.weight(self.number) if self.calendar else 1.0

    @property
    def has_others(self) -> bool:
        return self.calendar is not None and len(self.calendar.starts) > 1


def periods_of(system: Any, discount_rate: float) -> list[Period]:
    hours, points = _step_lengths(system), getattr(system, "timeindex", None)
    spans, aggregations = getattr(system, "periods", None), getattr(system, "tsa_parameters", None)
    if spans is None and aggregations is None:
        return [Period(0, _plain_axis(points, hours), np.arange(len(hours)))]
    calendar = None if spans is None else _calendar(system, discount_rate)
    spans = [points] if spans is None else spans
    if aggregations is not None and len(aggregations) != len(spans):
        raise InputError(f"the system has {len(spans)} periods, but tsa_parameters for {len(aggregations)}")
    periods, first = [], 0
    order: tuple[int, ...]
    for number, span in enumerate(spans):
        if aggregations is None:  # without infer_last_interval, the last time point opens no step
            order, positions = (), np.arange(first, min(first + len(span), len(hours)))
        else:
            order, steps = _aggregation(aggregations[number])
            positions = (first + np.array(order)[:, None] * steps + np.arange(steps)).ravel()
        if not len(positions) or (first := int(positions.max()) + 1) > len(hours):
            raise InputError(f"the system has only {len(hours)} steps, too few for its periods and tsa_parameters")
        start = span[0] if isinstance(span, pd.DatetimeIndex) else ORIGIN
        periods.append(Period(number, _axis_from(start, hours[positions]), positions, calendar, order))
    if first != len(hours):
        raise InputError(f"the system has {len(hours)} steps, but its periods and tsa_parameters cover {first}")
    return periods


def _step_lengths(system: Any) -> Floats:
    try:
        hours = np.array(getattr(system, "timeincrement", None), dtype=float)
    except (TypeError, ValueError):
        hours = np.array([])
    if hours.ndim != 1 or not len(hours):
        raise InputError("the system needs a timeindex of two or more time points, or a timeincrement")
    return hours


def _plain_axis(points: Any, hours: Floats) -> TimeAxis:
    """solph's N+1 time points are the boundaries of our N steps."""
    time = TimeAxis(points[:-1], points[-1]) if isinstance(points, pd.DatetimeIndex) else _axis_from(ORIGIN, hours)
    if len(time) != len(hours) or not np.allclose(time.hours, hours, rtol=1e-7, atol=0):
        raise InputError("the system's timeincrement does not agree with its timeindex")
    return time


def _axis_from(start: pd.Timestamp, hours: Floats) -> TimeAxis:
    points = start + pd.to_timedelta(np.append(0, np.round(hours * 3.6e9)).cumsum(), unit="us")
    return TimeAxis(points[:-1], points[-1])


def _calendar(system: Any, discount_rate: float) -> InvestmentPeriods:
    starts = tuple(map(int, system.periods_years))
    if (np.diff(starts) <= 0).any():
        raise InputError("each of the system's periods must begin in a later year than the one before")
    first, end = int(system.periods[0].min().year), int(system.end_year_of_optimization)
    return InvestmentPeriods(first, starts, end, discount_rate, bool(system.use_remaining_value))


def _aggregation(parameters: Any) -> tuple[tuple[int, ...], int]:
    """The typical period of each real one, and the number of steps in each."""
    order = tuple(map(int, parameters.get("order", ())))
    if not order or set(order) != set(range(max(order) + 1)) or "timesteps" not in parameters:
        raise InputError("tsa_parameters needs an order that uses each typical period from 0 on, and their steps")
    return order, int(parameters["timesteps"])

"""The days, weeks, months or years of the wall clock that a run touches, and values given for each of them."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.graph.part import Fault
from energygraph.graph.time import HOUR, TimeAxis, as_stamps
from energygraph.graph.values import SERIES, Numeric

Per: TypeAlias = Literal["step", "day", "week", "month", "year", "run"]

#: The frequency of pandas' periods, and how one is named. A week is named by its Monday.
_UNITS = {"day": ("D", "%Y-%m-%d"), "week": ("W-SUN", "%Y-%m-%d"), "month": ("M", "%Y-%m"), "year": ("Y", "%Y")}


class Calendar(NamedTuple):
    """The periods that share any time with a run."""

    #: For each period, what it adds to the key of a rule: its name, or nothing if it is the whole run.
    keys: list[tuple[str, ...]]
    #: Hours from the start of the run to where each period begins in it, and to the run's end.
    edges: NDArray[np.float64]
    #: The share of each period's hours that lies in the run.
    coverage: NDArray[np.float64]


def calendar_of(time: TimeAxis, per: str) -> Calendar:
    """For a typical period, those of the real run."""
    time = time.real
    length = time.elapsed[-1]
    if per == "run":
        return Calendar([()], np.array([0, length]), np.ones(1))
    unit, pattern = _UNITS[per]
    first, last = (stamp.tz_localize(None).to_period(unit) for stamp in time.boundaries[[0, -1]])
    clock = pd.period_range(first, last + 2).to_timestamp()
    # Where the clocks change at midnight, a day begins at the first of two such times, or as soon as it exists.
    starts = clock.tz_localize(time.starts.tz, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="shift_forward")
    edges = np.asarray((starts - time.starts[0]) / HOUR, dtype=float)
    inside = edges.clip(0, length)
    touched = np.flatnonzero(np.diff(inside) > 0)
    names: list[tuple[str, ...]] = [(name,) for name in clock[touched].strftime(pattern)]
    return Calendar(names, np.append(inside[touched], length), np.diff(inside)[touched] / np.diff(edges)[touched])


def values_by_period(check: Numeric, value: Any, time: TimeAxis, per: Any) -> Any:
    """A float, an array for ``per="step"``, or else a list, whose length ``length_fault`` checks."""
    if not isinstance(value, SERIES) or getattr(value, "shape", None) == ():
        return check.resolve(value, time)
    if per not in (*_UNITS, "run") and (len(value) == len(time) or not isinstance(value, list)):
        return check.resolve(value, time)
    names = [key[0] for key in calendar_of(time, per).keys] if per in _UNITS else []
    if isinstance(value, pd.Series) and names and not pd.api.types.is_integer_dtype(value.index):
        value = _aligned(value, names, time, per)
    numbers = []
    for position, entry in enumerate(value):
        try:
            numbers.append(replace(check, series=False).resolve(entry, time))
        except ValueError as complaint:
            place = f"for {names[position]}" if len(value) == len(names) else f"at position {position}"
            raise ValueError(f"{place} {complaint}") from None
    return numbers


def length_fault(name: str, value: Any, time: TimeAxis, per: str) -> Fault:
    """Whether a checked value fits the steps or periods."""
    if per == "step":
        return Fault(isinstance(value, list), f"{name} has {np.size(value)} values for {len(time)} steps")
    if not isinstance(value, list):
        return Fault(np.ndim(value) > 0, f"{name} is for each {per}, not for each step")
    keys = calendar_of(time, per).keys
    span = "the run is one period" if per == "run" else f"the run touches {len(keys)}, from {keys[0][0]} on"
    return Fault(len(value) != len(keys), f"{name} has {len(value)} values, one for each {per}, but {span}")


def _aligned(series: pd.Series, names: list[str], time: TimeAxis, per: str) -> list[Any]:
    """Any stamp within a period stands for it, and so does its name."""
    unit, pattern = _UNITS[per]
    labels = series.index
    if (stamps := as_stamps(labels)) is not None:
        if stamps.tz is not None and time.starts.tz is not None:
            stamps = stamps.tz_convert(time.starts.tz)
        labels = stamps.tz_localize(None).to_period(unit).to_timestamp().strftime(pattern)
    if labels.has_duplicates:
        raise ValueError(f"has more than one value for the {per} {labels[labels.duplicated()][0]}")
    found = dict(zip(labels, series, strict=True))
    for name in names:
        if name not in found:
            raise ValueError(f"has no value for the {per} {name}")
    return [found[name] for name in names]

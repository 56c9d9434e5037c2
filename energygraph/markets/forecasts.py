"""Price forecasts as a market operator issues them: one run after another, each for the periods ahead."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.graph.time import HOUR, TimeAxis, format_stamp
from energygraph.graph.values import LARGEST, describe
from energygraph.rolling.windows import Span

_COLUMNS = ("run_time", "target_time", "price")


class PriceForecasts:
    """Times are held as hours since the start of the system, like ``TimeAxis.elapsed``."""

    def __init__(self, table: Any, time: TimeAxis) -> None:
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"forecasts must be a DataFrame of {', '.join(_COLUMNS)}, not {describe(table)}")
        for name in _COLUMNS:
            if list(table.columns).count(name) != 1:
                raise InputError(f"forecasts needs one column {name!r}; its columns are {list(table.columns)}")
        self._time = time
        runs, targets = (_hours(table[name], time) for name in _COLUMNS[:2])
        order = np.lexsort((targets, runs))
        runs, self._targets = runs[order], targets[order]
        self._prices = pd.to_numeric(table["price"], errors="coerce").to_numpy(float, na_value=np.nan)[order]
        repeated = np.append(False, (np.diff(runs) == 0) & (np.diff(self._targets) == 0))
        for faulty, fault in ((~(abs(self._prices) < LARGEST), "no usable price"), (repeated, "two prices")):
            for row in np.flatnonzero(faulty)[:1]:
                run, target = self._stamp(runs[row]), self._stamp(self._targets[row])
                raise InputError(f"forecasts: the run of {run} has {fault} for {target}")
        self._runs, firsts = np.unique(runs, return_index=True)
        self._bounds = np.append(firsts, len(runs))

    def prices(self, start: int, stop: int) -> Floats:
        """From the newest run at their start, each of these steps gets the first target not before its end."""
        rows = self._newest(start)
        ends = self._time.elapsed[start + 1 : stop + 1]
        return self._prices[rows][self._targets[rows].searchsorted(ends)]

    def check(self, spans: Sequence[Span]) -> None:
        """Refuse now what would stop the run at a later window."""
        time = self._time
        for start, _, stop in spans:
            rows = self._newest(start)
            if (last := self._targets[rows][-1]) < time.elapsed[stop]:
                raise InputError(
                    f"forecasts end too early: the newest run at {time.stamp(start)} reaches {self._stamp(last)}, but "
                    f"the window reaches {time.stamp(stop)}"
                )

    def _newest(self, step: int) -> slice:
        later = int(self._runs.searchsorted(self._time.elapsed[step], side="right"))
        if not later:
            first = f"the first is from {self._stamp(self._runs[0])}" if len(self._runs) else "the table is empty"
            raise InputError(f"forecasts has no run by {self._time.stamp(step)}; {first}")
        return slice(self._bounds[later - 1], self._bounds[later])

    def _stamp(self, hours: float) -> str:
        return format_stamp(self._time.starts[0] + pd.Timedelta(seconds=round(hours * 3600)))


def _hours(column: pd.Series, time: TimeAxis) -> Floats:
    if not pd.api.types.is_datetime64_any_dtype(column):
        raise InputError(f"forecasts: {column.name} must hold time stamps, such as pandas.to_datetime gives")
    stamps = pd.DatetimeIndex(column)
    if stamps.hasnans:
        raise InputError(f"forecasts: {column.name} has a missing stamp at position {np.argmax(stamps.isna())}")
    if (stamps.tz is None) != (time.starts.tz is None):
        has, lacks = (column.name, "the system") if time.starts.tz is None else ("the system", column.name)
        raise InputError(f"forecasts cannot be aligned: {has} has a time zone and {lacks} has none")
    return np.asarray((stamps - time.starts[0]) / HOUR, dtype=float)

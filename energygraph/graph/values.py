"""The kinds of value that a field can hold.

A field's annotation is its input check: ``loss_rate: Shares = 0`` takes a number or a series between 0 and 1.
Names in the singular take one number, names in the plural also a series.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Annotated, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.graph.rounding import ROUNDING, peak
from energygraph.graph.time import TimeAxis, as_stamps

#: HiGHS refuses coefficients of this size, and reads still larger numbers as infinite.
LARGEST = 1e15
#: A lone number has no size to judge its rounding by. One that would be refused may miss its range by this much.
_LONE_ROUNDING = 1e-12
#: What holds one value for each step.
SERIES = (list, tuple, range, np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray)


@dataclass(frozen=True)
class Numeric:
    """The check on a numeric field."""

    low: float = -math.inf
    high: float = math.inf
    low_excluded: bool = False
    infinite: bool = False
    whole: bool = False
    series: bool = False
    #: The values belong to the N+1 boundaries of the steps.
    boundaries: bool = False
    #: Infinity is the same as leaving the field out.
    optional_limit: bool = False
    #: Values below ``low`` are meant, unless they are rounding.
    signed: bool = False
    negative_infinite: bool = False

    def resolve(self, value: Any, time: TimeAxis) -> Any:
        """A float, a new array with one value per step, or None for no limit. A ValueError says what is wrong."""
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value.item()
        if type(value) in (float, int) or (isinstance(value, Real | Decimal) and not isinstance(value, bool)):
            number = float(value)
            if self.optional_limit and number == math.inf:
                return None
            if not self._allows(number) and not self._allows(number := float(self.without_rounding(number))):
                raise ValueError(self._complaint(number, ""))
            return number
        if isinstance(value, str | bytes) or not isinstance(value, (Sequence, *SERIES)):
            raise ValueError(f"must be a number{' or a series' * self.series}, not {describe(value)}")
        if not self.series:
            raise ValueError("must be one number, not a series")
        values = self._per_step(value, time)
        if (self.signed and values.min() < self.low) or not self._allows(values).all():
            values = self.without_rounding(values)
            allowed = self._allows(values)
            if allowed.all():
                return values
            first = int(np.argmin(allowed))
            raise ValueError(self._complaint(values[first], f" at {time.stamp(first)}"))
        return values

    def without_rounding(self, values: Any) -> Any:
        """Values that miss their range by rounding, relative to the largest of them or to the range, moved into it."""
        nearest = np.clip(np.rint(values) if self.whole else values, self.low, self.high)
        noise = max(ROUNDING * max(peak(values), peak(self.high)), 0 if self.signed else _LONE_ROUNDING)
        with np.errstate(invalid="ignore"):
            return np.where(abs(values - nearest) < noise, nearest, values)

    def _per_step(self, value: Any, time: TimeAxis) -> NDArray[np.float64]:
        if isinstance(value, pd.Series):
            value = _series_values(value, time, self.boundaries)
        values = _as_floats(value, time)
        if self.boundaries and len(values) == len(time):
            values = np.append(values, values[-1])
        if len(values) != len(time) + self.boundaries:
            raise ValueError(f"has {len(values)} values for {len(time)} steps")
        return values

    def _allows(self, values: Any) -> Any:
        above = values > self.low if self.low_excluded else values >= (-math.inf if self.signed else self.low)
        sized = abs(values) < LARGEST
        if self.infinite:
            sized = sized | (values == math.inf)
        if self.negative_infinite:
            sized = sized | (values == -math.inf)
        if self.whole:
            sized = sized & (np.floor(values) == values)
        return above & (values <= self.high) & sized

    def _complaint(self, number: float, when: str) -> str:
        if math.isnan(number):
            return f"is NaN{when}"
        limits = []
        if self.low > -math.inf and not self.signed:
            limits.append(f"{'above' if self.low_excluded else 'at least'} {self.low:g}")
        if self.high < math.inf:
            limits.append(f"at most {self.high:g}")
        elif abs(number) >= LARGEST:
            limits.append(f"finite and below {LARGEST:g} in size")
        if self.whole:
            limits.append("a whole number")
        hint = " (a share, not a percentage)" if self.high == 1 and 2 < number <= 100 else ""
        return f"is {number:.10g}{when}, but must be {' and '.join(limits)}{hint}"


def _series_values(series: pd.Series, time: TimeAxis, with_end: bool) -> NDArray[Any]:
    index = series.index
    if (stamps := as_stamps(index)) is not None:
        return time.align(series if stamps is index else series.set_axis(stamps), with_end)
    if not (pd.api.types.is_integer_dtype(index) and index.is_monotonic_increasing and index.is_unique):
        raise ValueError("is a Series whose index is neither time stamps nor rising numbers, so it cannot be aligned")
    return series.to_numpy()


def _as_floats(value: Any, time: TimeAxis) -> NDArray[np.float64]:
    if np.ma.isMaskedArray(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        given = np.asarray(value)
    except ValueError:
        raise ValueError("must be a flat series of numbers") from None
    if given.ndim != 1:
        raise ValueError(f"must be a flat series of numbers, not of shape {given.shape}")
    if given.dtype.kind not in "fiub":
        for step, item in enumerate(value):
            if not isinstance(item, Real | Decimal | np.bool_) or isinstance(item, np.timedelta64):
                when = f"at {time.stamp(step)}" if step < len(time) else f"at position {step}"
                raise ValueError(f"holds {describe(item)} {when}, which is no number")
    return given.astype(float)


def describe(value: Any) -> str:
    """A short form of any value, for messages and ``repr``."""
    if isinstance(value, np.ndarray | pd.Series | pd.Index | pd.api.extensions.ExtensionArray) and value.ndim:
        return f"<{value.size} values>"
    if isinstance(value, list | tuple) and len(value) > 6:
        return f"<{len(value)} values>"
    if isinstance(value, pd.DataFrame):
        return "a DataFrame"
    return repr(value.item() if isinstance(value, np.generic) else value)


Varying: TypeAlias = float | Sequence[float] | NDArray[Any] | pd.Series

Number = Annotated[float, Numeric()]
Amount = Annotated[float, Numeric(low=0)]
Positive = Annotated[float, Numeric(low=0, low_excluded=True)]
Limit = Annotated[float, Numeric(low=0, infinite=True)]
Share = Annotated[float, Numeric(low=0, high=1)]
Efficiency = Annotated[float, Numeric(low=0, high=1, low_excluded=True)]
Count = Annotated[int, Numeric(low=0, whole=True)]
OptionalLimit = Annotated[float, Numeric(low=0, optional_limit=True)]
OptionalCount = Annotated[int, Numeric(low=0, whole=True, optional_limit=True)]
OptionalDelay = Annotated[float, Numeric(low=0, low_excluded=True, optional_limit=True)]
SignedLimit = Annotated[float, Numeric(infinite=True)]

Numbers = Annotated[Varying, Numeric(series=True)]
Amounts = Annotated[Varying, Numeric(low=0, series=True)]
NetAmounts = Annotated[Varying, Numeric(low=0, signed=True, series=True)]
Positives = Annotated[Varying, Numeric(low=0, low_excluded=True, series=True)]
Limits = Annotated[Varying, Numeric(low=0, infinite=True, series=True)]
Shares = Annotated[Varying, Numeric(low=0, high=1, series=True)]
Efficiencies = Annotated[Varying, Numeric(low=0, high=1, low_excluded=True, series=True)]
Depths = Annotated[Varying, Numeric(low=0, series=True, boundaries=True)]
Levels = Annotated[Varying, Numeric(low=0, high=1, series=True, boundaries=True)]

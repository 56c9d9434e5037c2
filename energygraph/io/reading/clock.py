"""From clock times to instants: time zones, repeated and skipped hours, gaps."""

from datetime import UTC, timezone

import numpy as np
import pandas as pd

from energygraph.io.reading.cells import CellError
from energygraph.io.reading.names import words
from energygraph.io.reading.timestamps import Stamps
from energygraph.io.reading.zones import Zone

_DAY = np.timedelta64(1, "D")


def in_one_year(clock: pd.DatetimeIndex, *, ends: bool) -> pd.DatetimeIndex:
    """The stamps of a typical year, whose months come from different years, moved to one; other stamps as they are."""
    jumps = np.flatnonzero(abs(np.diff(clock.to_numpy())) > 300 * _DAY)
    if not 0 < len(jumps) <= 12 or len(clock) < 28:
        return clock
    within = clock - pd.Timedelta(seconds=int(ends))
    leap = bool(((within.month == 2) & (within.day == 29)).any())
    year = next(year for year in range(within[0].year, 9999) if pd.Timestamp(year, 1, 1).is_leap_year == leap)
    months = np.datetime64(f"{year}-01") + (within.month.to_numpy() - 1)
    moved = months.astype(clock.dtype) + (clock.to_numpy() - within.to_numpy().astype("M8[M]"))
    steps = moved[jumps + 1] - moved[jumps]
    is_seam = (steps > 0 * _DAY) & (steps <= _DAY) & (within.day[jumps + 1] == 1)
    return pd.DatetimeIndex(moved) if is_seam.all() else clock


def past_midnight(clock: pd.DatetimeIndex) -> np.ndarray:
    """Which stamps keep the date of the rows before although midnight has passed, as those of a gas day do."""
    steps = np.diff(clock.to_numpy())
    back = steps < -_DAY.astype("m8[h]") / 8  # clocks go back by less
    if not back.any() or 2 * (steps > 0 * _DAY).sum() <= len(steps):
        return np.zeros(len(clock), bool)
    days = clock.normalize().to_numpy()
    if (days[1:] != days[:-1])[back].any() or (steps[back] + _DAY != np.median(steps)).any():
        return np.zeros(len(clock), bool)
    return pd.Series(np.append(False, back)).groupby(days).cummax().to_numpy()


def days_end_with_them(clock: pd.DatetimeIndex, name: str) -> bool:
    """Whether these ends are the last days of their months or weeks, and not the midnights that begin those days."""
    is_week = "week" in words(name) and "ending" in words(name)
    return len(clock) > 1 and bool((is_week or clock.is_month_end.all()) and clock.is_normalized)


def skipped(clock: pd.DatetimeIndex, tz: Zone) -> np.ndarray:
    """Which times do not exist because the clocks went forward."""
    return clock.tz_localize(tz, ambiguous=np.ones(len(clock), bool), nonexistent="NaT").isna()


def to_instants(
    stamps: Stamps, tz: Zone | None, *, repeated: np.ndarray | None = None, ends: bool = False
) -> pd.DatetimeIndex:
    """The stamps in ``tz``. ``repeated`` marks the second pass through an hour; without it the order of rows does."""
    clock, offsets, _ = stamps
    if offsets is not None:
        own = timezone(offsets[0].to_pytimedelta()) if (offsets == offsets[0]).all() else UTC
        return (clock - offsets).tz_localize(UTC).tz_convert(tz or own)
    if tz is None:
        return clock
    certain = clock.tz_localize(tz, ambiguous="NaT", nonexistent="NaT")
    if not certain.hasnans:
        return certain
    try:
        if (absent := np.flatnonzero(skipped(clock, tz))).size:
            raise CellError(
                absent[0],
                f"{clock[absent[0]]} does not exist in {tz}, where the clocks skip that hour; "
                "if the file ignores summer time, pass its fixed offset, such as tz='UTC+01:00'",
            )
        return clock.tz_localize(
            tz, ambiguous=~(_second_pass(clock, certain.isna(), tz) if repeated is None else repeated)
        )
    except CellError as fault:
        if not ends:
            raise
        # An interval may also end by the clock on which it began: at 02:00, just as that becomes 03:00.
        moment = pd.Timedelta(seconds=1)
        try:
            return to_instants(Stamps(clock - moment), tz) + moment
        except CellError:
            raise fault from None


def _second_pass(clock: pd.DatetimeIndex, twofold: np.ndarray, tz: Zone) -> np.ndarray:
    second = np.zeros(len(clock), bool)
    second[twofold] = clock[twofold].duplicated()
    position = int(twofold.argmax())
    once = twofold.copy()
    once[twofold] = ~clock[twofold].duplicated(keep=False)
    if not clock[~twofold].is_monotonic_increasing or once.all():
        raise CellError(
            position,
            f"{clock[position]} comes twice in {tz}, and the order of the rows does not show which is meant; "
            "put the oldest row first, or add UTC offsets",
        )
    inside = np.maximum.accumulate(~twofold) & np.maximum.accumulate(~twofold[::-1])[::-1]
    if (lone := np.flatnonzero(once & inside)).size:
        cause = f"{clock[lone[0]]} comes twice in {tz}, where the clocks go back, but one of the two rows is missing"
        raise CellError(lone[0], cause)
    if position == 0 and not twofold[-1]:  # the series starts inside the repeated hour
        leading = np.arange(len(clock)) < twofold.argmin()
        turn = np.flatnonzero(np.diff(clock[leading]) <= np.timedelta64(0, "s"))
        second[leading] = np.arange(leading.sum()) > (turn[0] if turn.size else -1)
    return second


def check_steps(index: pd.DatetimeIndex, rows: np.ndarray, *, uneven: bool) -> None:
    """Refuse duplicates in a sorted index and, unless ``uneven``, gaps. ``rows`` are the row numbers in the file."""
    zone_hint = "; if the clocks changed then, pass tz=" if index.tz is None else ""
    steps = index[1:] - index[:-1]
    if not steps.asi8.all():
        at = int(steps.asi8.argmin()) + 1
        if index.is_normalized:
            zone_hint = "; if a column numbers the periods of each day, pass its name as time="
        raise CellError(at, f"the time {index[at]} is a duplicate of row {rows[at - 1]}{zone_hint}")
    if uneven or len(index) < 3 or (steps == steps[0]).all() or _calendar_step(index) is not None:
        return
    usual = steps.to_series().mode().iloc[0]
    if (odd := np.flatnonzero(steps != usual)).size:
        at = odd[0] + 1
        fault = f"there is a gap: {index[at - 1] + usual} is missing" if steps[at - 1] > usual else "the step changes"
        raise CellError(
            at,
            f"{fault} ({index[at]} follows {index[at - 1]}, and the usual step is {usual.to_pytimedelta()})"
            f"{zone_hint}; if the steps are meant to differ, pass uneven=True",
        )


def starts_from_ends(ends: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each interval starts where the one before ends; the first is as long as the second."""
    if len(ends) < 2:
        raise CellError(0, "the stamp ends its interval, and a single row does not show when that starts")
    return ends[:-1].insert(0, ends[0] - (_calendar_step(ends) or ends[1] - ends[0]))


def _calendar_step(index: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The step of a series in whole days, months or years, whose lengths in hours differ."""
    if index[1] - index[0] < pd.Timedelta(hours=23):
        return None
    clock = index.tz_localize(None)
    if (clock - clock.normalize()).nunique() > 1:
        return None
    days, months = set((clock[1:] - clock[:-1]).days), set(np.diff(clock.year * 12 + clock.month))
    if len(months) == 1 and clock.day.nunique() == 1:
        return pd.DateOffset(months=int(months.pop()))
    if months == {1} and clock.is_month_end.all():
        return pd.offsets.MonthEnd()
    return pd.DateOffset(days=int(days.pop())) if len(days) == 1 else None

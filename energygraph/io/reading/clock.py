"""From clock times to instants: time zones, repeated and skipped hours, gaps."""

from datetime import UTC, timezone, tzinfo

import numpy as np
import pandas as pd

from energygraph.errors import InputError, did_you_mean
from energygraph.io.reading.cells import CellError
from energygraph.io.reading.timestamps import Stamps

Zone = str | tzinfo


def check_zone(tz: Zone | None) -> None:
    try:
        pd.Timestamp("2030-01-01", tz=tz)
    except (KeyError, ValueError, TypeError, OSError):
        from zoneinfo import available_timezones

        hint = did_you_mean(tz, available_timezones()) or "; use a name like 'Europe/Berlin' or 'UTC'"
        raise InputError(f"tz={tz!r} is not a time zone{hint}") from None


def skipped(clock: pd.DatetimeIndex, tz: Zone) -> np.ndarray:
    """Which times do not exist because the clocks went forward."""
    return clock.tz_localize(tz, ambiguous=np.ones(len(clock), bool), nonexistent="NaT").isna()


def to_instants(stamps: Stamps, tz: Zone | None, *, repeated: np.ndarray | None = None) -> pd.DatetimeIndex:
    """The stamps in ``tz``. ``repeated`` marks the second pass through an hour; without it the order of rows does."""
    clock, offsets = stamps
    if offsets is not None:
        own = timezone(offsets[0].to_pytimedelta()) if offsets.nunique() == 1 else UTC
        return (clock - offsets).tz_localize(UTC).tz_convert(tz or own)
    if tz is None:
        return clock
    if (absent := np.flatnonzero(skipped(clock, tz))).size:
        raise CellError(
            absent[0],
            f"{clock[absent[0]]} does not exist in {tz}, where the clocks skip that hour; "
            "if the file ignores summer time, pass its fixed offset, such as tz='UTC+01:00'",
        )
    return clock.tz_localize(tz, ambiguous=~(_second_pass(clock, tz) if repeated is None else repeated))


def _second_pass(clock: pd.DatetimeIndex, tz: Zone) -> np.ndarray:
    twofold = clock.tz_localize(tz, ambiguous="NaT").isna()
    second = clock.duplicated()
    if not twofold.any():
        return second
    position = int(twofold.argmax())
    once = twofold & ~clock.duplicated(keep=False)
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
    if index.has_duplicates:
        at = int(index.duplicated().argmax())
        raise CellError(at, f"the time {index[at]} is a duplicate of row {rows[at - 1]}{zone_hint}")
    if uneven or len(index) < 3 or _calendar_step(index) is not None:
        return
    steps = index[1:] - index[:-1]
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
    clock = index.tz_localize(None)
    if (clock - clock.normalize()).nunique() > 1:
        return None
    days, months = set((clock[1:] - clock[:-1]).days), set(np.diff(clock.year * 12 + clock.month))
    if len(months) == 1 and clock.day.nunique() == 1:
        return pd.DateOffset(months=int(months.pop()))
    if months == {1} and clock.is_month_end.all():
        return pd.offsets.MonthEnd()
    return pd.DateOffset(days=int(days.pop())) if len(days) == 1 else None

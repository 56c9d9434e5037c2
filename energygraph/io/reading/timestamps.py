"""Dates and times as people write them."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

from energygraph.io.reading.cells import CellError, shown
from energygraph.io.reading.numbers import is_number

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:end]: number for number, name in enumerate(_MONTHS.split(), 1) for end in (3, 4, None)}
_MONTH = "|".join(_MONTH_NUMBERS)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)\.?[- ](?P<month>{_MONTH})\.?,?[- ](?P<year>\d{{4}}|\d\d)",
    rf"(?P<month>{_MONTH})\.? (?P<day>\d\d?),? (?P<year>\d{{4}})",
)
_CLOCK = r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)? ?(?P<half>[ap]m)?"
_COMPACT = (
    r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)[T :](?P<hour>\d\d):?(?P<minute>\d\d):?(?P<seconds>\d\d)?"
)
_OFFSET = r" ?(?P<utc>Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<ahead>[01]?\d)(?::?(?P<ahead_minutes>[0-5]\d))?)?"
_FORMS = [re.compile(rf"{date}(?:(?:T|,? ){_CLOCK}{_OFFSET})?", re.IGNORECASE) for date in _DATES]
_FORMS.append(re.compile(_COMPACT + _OFFSET))
_TIME_OF_DAY = re.compile(_CLOCK + _OFFSET, re.IGNORECASE)
_RANGE = re.compile(" [-\u2013] ")

Fields = dict[str, str | None]


class Stamps(NamedTuple):
    """What the clock showed, and how far it was ahead of UTC if the file says so."""

    clock: pd.DatetimeIndex
    offsets: pd.TimedeltaIndex | None = None


def _fields(cell: str) -> Fields | None:
    """The parts of a stamp; of a range such as "start - end", those of its start."""
    start, *end = _RANGE.split(" ".join(cell.split()), maxsplit=1)
    for form in _FORMS:
        if match := form.fullmatch(start):
            fields = match.groupdict()
            # "date - time" is one stamp, not a range.
            if end and not fields["hour"] and is_time_of_day(end[0]):
                return _fields(f"{start} {end[0]}")
            return fields
    return None


def is_timestamp(cell: str) -> bool:
    return _fields(cell) is not None


def is_range(cell: str) -> bool:
    """Whether the cell gives both the start and the end of an interval."""
    start, *end = _RANGE.split(cell, maxsplit=1)
    return bool(end) and _fields(start) == _fields(cell)


def is_date_alone(cell: str) -> bool:
    """Whether the cell is a date with no time, or with the midnight that a workbook adds."""
    fields = _fields(cell)
    return fields is not None and not int(fields["hour"] or 0) and not int(fields["minute"] or 0)


def is_time_of_day(cell: str) -> bool:
    return ":" in cell and _TIME_OF_DAY.fullmatch(cell.strip()) is not None


def to_stamps(cells: Sequence[str], *, dayfirst: bool | None, usual_dayfirst: bool | None = None) -> Stamps:
    """Parse a column. ``usual_dayfirst`` applies where neither ``dayfirst`` nor a day above 12 decides."""
    parsed = []
    for position, cell in enumerate(cells):
        fields = _fields(cell)
        if fields is None:
            raise CellError(position, _why_not(cell))
        parsed.append(fields)
    if dayfirst is None:
        dayfirst = _day_comes_first(cells, parsed, usual_dayfirst)
    times: list[datetime] = []
    offsets: list[timedelta | None] = []
    for position, fields in enumerate(parsed):
        try:
            times.append(_clock_time(fields, dayfirst))
        except ValueError as error:
            order = f" with the {'day' if dayfirst else 'month'} first" if "first" in fields else ""
            raise CellError(position, f"{shown(cells[position])} is not a valid time{order}: {error}") from None
        offsets.append(_offset(fields))
        if (offsets[-1] is None) != (offsets[0] is None):
            pair = f"{shown(cells[0])} and {shown(cells[position])}"
            raise CellError(position, f"of {pair} only one has a UTC offset; give all or none of them one")
    return Stamps(pd.DatetimeIndex(times), pd.TimedeltaIndex(offsets) if offsets and offsets[0] is not None else None)


def _day_comes_first(cells: Sequence[str], parsed: list[Fields], usual: bool | None) -> bool:
    dates = {
        position: (int(fields["first"] or 0), int(fields["second"] or 0), fields["year"] or "")
        for position, fields in enumerate(parsed)
        if "first" in fields
    }
    # In 24/01/02 the 24 may be the year, unless it changes more often than the last number does.
    may_start_with_year = len({date[0] for date in dates.values()}) <= len({date[2] for date in dates.values()})
    open_position = None
    for position, (first, second, year) in dates.items():
        if second > 12 >= first:
            return False
        if first > 12 >= second and (len(year) == 4 or not may_start_with_year):
            return True
        if first != second and open_position is None:
            open_position = position
    if open_position is None or usual is not None:
        return bool(usual)
    raise CellError(
        open_position,
        f"the order of day and month in {shown(cells[open_position])} is ambiguous; pass dayfirst=True for "
        "day/month/year or dayfirst=False for month/day/year, or write dates like 2030-12-31",
    )


def _clock_time(fields: Fields, dayfirst: bool) -> datetime:
    keys = ("day", "month") if "day" in fields else ("first", "second") if dayfirst else ("second", "first")
    day, month, digits = (fields[key] or "" for key in (*keys, "year"))
    year = int(digits)
    if len(digits) == 2:
        year += 2000 if year < 69 else 1900
    if not 1700 <= year <= 2250:
        raise ValueError("the year must be in 1700..2250")
    hour, minute = int(fields["hour"] or 0), int(fields["minute"] or 0)
    seconds = float((fields["seconds"] or "0").replace(",", "."))
    if half := fields.get("half"):
        if hour > 12:
            raise ValueError("with AM or PM the hour must be at most 12")
        hour = hour % 12 + (12 if half.lower() == "pm" else 0)
    days, hour = (1, 0) if (hour, minute, seconds) == (24, 0, 0) else (0, hour)
    start = datetime(year, _MONTH_NUMBERS.get(month.lower()) or int(month), int(day), hour, minute)
    return start + timedelta(days, seconds)


def _offset(fields: Fields) -> timedelta | None:
    if not fields["sign"]:
        return timedelta(0) if fields["utc"] else None
    ahead = timedelta(hours=int(fields["ahead"] or 0), minutes=int(fields["ahead_minutes"] or 0))
    return ahead if fields["sign"] == "+" else -ahead


def _why_not(cell: str) -> str:
    if not cell.strip():
        return "the time stamp is missing"
    if is_number(cell):
        return f"{shown(cell)} is a number, not a date; format the column as dates like 2030-12-31 23:00"
    return f"{shown(cell)} is not a date and time like 2030-12-31 23:00 or 2030-12-31 23:00+01:00"

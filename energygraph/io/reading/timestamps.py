"""Dates and times as people write them.

Cells that differ only in their digits have one shape. A pattern is matched once for each shape, and the digits of all
its cells are then read as arrays.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from energygraph.io.reading.cells import CellError, shown
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.zones import OFFSETS

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:end]: number for number, name in enumerate(_MONTHS.split(), 1) for end in (3, 4, None)}
_MONTH = "|".join(_MONTH_NUMBERS)
_DATES = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    r"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)",
    rf"(?P<day>\d\d?)\.?[- ]*(?P<month>{_MONTH})\.?,?[- ]*(?P<year>\d{{4}}|\d\d)",
    rf"(?P<month>{_MONTH})\.? +(?P<day>\d\d?),? +(?P<year>\d{{4}})",
)
_CLOCK = (
    r"(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<seconds>\d\d)(?:[.,](?P<fraction>\d{1,6})\d*)?)?)?"
    r" *(?:(?P<half>[ap])\.?m\.?)?"
)
_COMPACT = r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_COMPACT += r"(?:(?:[T :]|(?=\d\d))(?P<hour>\d\d)(?::?(?P<minute>\d\d)(?::?(?P<seconds>\d\d))?)?)?"
_OFFSET = rf" *\(?(?P<zone>{'|'.join(OFFSETS)})?(?:(?P<sign>[+-])(?P<ahead>\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?\)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_END = r"(?P<end> +- +\S.*)?"
_FORMS = [rf"{_WEEKDAY}{date}(?:(?:T|,? +| +- +){_CLOCK}{_OFFSET})?" for date in _DATES] + [_COMPACT + _OFFSET]
_STAMPS = [re.compile(rf" *{form}{_END} *", re.IGNORECASE | re.ASCII) for form in _FORMS]
_TIME_OF_DAY = re.compile(rf"{_CLOCK}{_OFFSET}(?P<end> *- *\d\d?(:\d\d)*)?", re.IGNORECASE)
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){0,3}")
_SIGNS = str.maketrans("\t\n\xa0\u202f\u2013\u2212", "    --")
_LONGEST = 96
_NUMBERS = ("year", "month", "day", "first", "second", "hour", "minute", "seconds", "ahead", "ahead_minutes")
_MICROSECONDS = 1_000_000

#: The numbers in each cell, by the name of the pattern's group.
Fields = dict[str, np.ndarray]


class Stamps(NamedTuple):
    """What the clock showed, and how far it was ahead of UTC if the file says so."""

    clock: pd.DatetimeIndex
    offsets: pd.TimedeltaIndex | None = None
    #: Whether the days run to 24:00 and have no 00:00, as they do where stamps end their intervals.
    run_to_24: bool = False


def _match(cell: str) -> re.Match[str] | None:
    text = cell[:_LONGEST].translate(_SIGNS)
    return next(filter(None, (form.fullmatch(text) for form in _STAMPS)), None)


def is_timestamp(cell: str) -> bool:
    return len(cell) > 5 and _match(cell) is not None and not is_number(cell)


def is_compact_date(cell: str) -> bool:
    """Whether the cell is a number like 20301231 or 2030123123, which only a column's name can make a time."""
    return _COMPACT_DATE.fullmatch(cell.strip()) is not None


def is_range(cell: str) -> bool:
    """Whether the cell gives both the start and the end of an interval."""
    match = _match(cell)
    return bool(match and match["end"])


def has_offset(cell: str) -> bool:
    match = _match(cell)
    return bool(match and (match["zone"] or match["sign"]))


def is_date_alone(cell: str) -> bool:
    """Whether the cell is a date with no time, or with the midnight that a workbook adds."""
    match = _match(cell)
    return match is not None and not int(match["hour"] or 0) and not int(match["minute"] or 0)


def is_time_of_day(cell: str) -> bool:
    """Whether the cell is like 13:00, 1 PM or 13-14."""
    return not is_number(cell) and _TIME_OF_DAY.fullmatch(cell.strip().translate(_SIGNS)) is not None


def _by_shape(cells: np.ndarray) -> Iterator[tuple[np.ndarray | slice, np.ndarray, re.Match[str] | None]]:
    """For each shape: where its cells are, their characters as a matrix, and the match of the first."""
    width = -(-min(max(map(len, cells), default=0) + 1, _LONGEST) // 8) * 8
    try:
        texts = cells.astype(f"S{width}")
    except UnicodeEncodeError:
        texts = np.array([cell.translate(_SIGNS).encode("ascii", "replace") for cell in cells], f"S{width}")
    letters = texts.view(np.uint8).reshape(len(cells), width)
    digits = letters - np.uint8(ord("0"))
    shapes = (letters - digits * (digits < 10)).view(np.uint64)
    groups = np.zeros(len(cells), np.int64)
    for eight_letters in shapes.T:
        if (eight_letters != eight_letters[:1]).any():
            codes, distinct = pd.factorize(eight_letters)
            groups = pd.factorize(groups * len(distinct) + codes)[0]
    if len(cells) and not groups.any():
        yield slice(None), digits, _match(texts[0].decode())
        return
    for positions in pd.Series(groups).groupby(groups).indices.values():
        yield positions, digits[positions], _match(texts[positions[0]].decode())


def are_timestamps(cells: np.ndarray) -> np.ndarray:
    found = np.zeros(len(cells), bool)
    for positions, _, match in _by_shape(cells):
        found[positions] = match is not None
    return found


def _fields(cells: np.ndarray) -> Fields:
    fields = {name: np.zeros(len(cells), np.int32) for name in (*_NUMBERS, "fraction", "offset")}
    fields |= {name: np.zeros(len(cells), bool) for name in ("has_offset", "unordered", "short_year", "hour_over_12")}
    for at, digits, match in _by_shape(cells):
        if match is None:
            position = int(np.arange(len(cells))[at][0])
            raise CellError(position, _why_not(cells[position]))
        groups = match.groupdict()
        for name in (*_NUMBERS, "fraction"):
            if text := groups.get(name):
                value: int | np.ndarray = _MONTH_NUMBERS.get(text.lower(), 0)
                for column in range(*match.span(name)) if text.isdigit() else ():
                    value = value * 10 + digits[:, column].astype(np.int32)
                fields[name][at] = value * 10 ** (6 - len(text)) if name == "fraction" else value
        if half := groups.get("half"):
            fields["hour_over_12"][at] = fields["hour"][at] > 12
            fields["hour"][at] = fields["hour"][at] % 12 + (12 if half in "pP" else 0)
        if match["zone"] or match["sign"]:
            ahead = (fields["ahead"][at] * 60 + fields["ahead_minutes"][at]) * (-1 if match["sign"] == "-" else 1)
            fields["offset"][at] = ahead if match["sign"] else 60 * OFFSETS[match["zone"].lower()]
            fields["has_offset"][at] = True
        fields["unordered"][at], fields["short_year"][at] = "first" in groups, len(match["year"]) == 2
    fields["year"] += fields["short_year"] * np.where(fields["year"] < 69, np.int32(2000), np.int32(1900))
    return fields


def to_stamps(
    cells: Sequence[str] | np.ndarray,
    *,
    dayfirst: bool | None,
    usual_dayfirst: bool | None = None,
    consecutive: bool = False,
    zone_is_known: bool = False,
) -> Stamps:
    """Parse a column.

    Where neither ``dayfirst`` nor a day above 12 decides, ``usual_dayfirst`` does, or else that the days are
    ``consecutive``. If the ``zone_is_known``, offsets that only some stamps have are left aside.
    """
    cells = np.asarray(cells, dtype=object)
    fields = _fields(cells)
    if _offsets_are_ends(fields):
        for name in ("has_offset", "ahead", "ahead_minutes"):
            fields[name][:] = 0
    if dayfirst is None and fields["unordered"].any():
        dayfirst = _day_comes_first(cells, fields, usual_dayfirst, consecutive)
    days, faults = _days(fields, bool(dayfirst))
    hour, minute, second = fields["hour"], fields["minute"], fields["seconds"]
    seconds = (hour * 60 + minute) * 60 + second
    faults["with AM or PM the hour must be at most 12"] = fields["hour_over_12"]
    faults["there is no such time of day"] = (seconds > 86400) | (minute > 59) | (second > 59)
    faults["there is no such offset from UTC"] = (fields["ahead"] > 19) | (fields["ahead_minutes"] > 59)
    for at, cause in sorted((int(wrong.argmax()), cause) for cause, wrong in faults.items() if wrong.any())[:1]:
        order = f" with the {'day' if dayfirst else 'month'} first" if fields["unordered"][at] else ""
        raise CellError(at, f"{shown(cells[at])} is not a valid time{order}: {cause}")
    clock = days.astype("M8[us]") + (seconds.astype(np.int64) * _MICROSECONDS + fields["fraction"]).view("m8[us]")
    run_to_24 = bool((seconds == 86400).any() and 0 < seconds.min() <= 3600)
    given = fields["has_offset"]
    if given.any() and given.all():
        offsets = (fields["offset"].astype(np.int64) * 60 * _MICROSECONDS).view("m8[us]")
        return Stamps(pd.DatetimeIndex(clock), pd.TimedeltaIndex(offsets), run_to_24)
    if given.any() and not (zone_is_known and not fields["ahead"].any()):
        at = int((given != given[0]).argmax())
        pair = f"{shown(cells[0])} and {shown(cells[at])}"
        raise CellError(at, f"of {pair} only one has a UTC offset; give all or none of them one")
    return Stamps(pd.DatetimeIndex(clock), None, run_to_24)


def _offsets_are_ends(fields: Fields) -> bool:
    """In 13:00-14:00, what looks like an offset moves on with the time. A zone has two offsets at most."""
    ends = -fields["offset"]
    if not fields["has_offset"].all() or not len(ends) or ends.min() < 0 or ends.min() == ends.max():
        return False
    lengths = np.bincount((ends - fields["hour"] * 60 - fields["minute"]) % 1440)
    return bool(lengths.max() == len(ends) or (len(np.unique(ends)) > 2 and 2 * lengths.max() > len(ends)))


def _days(fields: Fields, dayfirst: bool) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The dates, and for each kind of fault which cells have it."""
    year = fields["year"]
    day = fields["day"] + fields["first" if dayfirst else "second"]
    month = fields["month"] + fields["second" if dayfirst else "first"]
    month_starts = np.arange("1700-01", "2251-02", dtype="M8[M]").astype("M8[D]")
    months = np.clip((year - 1700) * 12 + month - 1, 0, len(month_starts) - 2)
    days = month_starts[months] + (day - 1)
    return days, {
        "the year must be in 1700..2250": (year < 1700) | (year > 2250),
        "the month must be in 1..12": (month < 1) | (month > 12),
        "there is no such day in that month": (day < 1) | (days >= month_starts[months + 1]),
    }


def _day_comes_first(cells: np.ndarray, fields: Fields, usual: bool | None, consecutive: bool) -> bool:
    first, second, unordered = fields["first"], fields["second"], fields["unordered"]
    by_day, by_month = (first > 12) & (second <= 12), (second > 12) & (first <= 12)
    # In 24/01/02 the 24 may be the year, unless it changes more often than the last number does.
    may_start_with_year = fields["short_year"].any() and (
        len(np.unique(first[unordered])) <= len(np.unique(fields["year"][unordered]))
    )
    if may_start_with_year:
        by_day &= ~fields["short_year"]
    if (by_day | by_month).any():
        return bool(by_day[(by_day | by_month).argmax()])
    if usual is not None or (first == second).all():
        return bool(usual)
    if consecutive and not may_start_with_year:
        steps = {order: np.diff(np.unique(_days(fields, order)[0])).astype(int) for order in (True, False)}
        fitting = [order for order, days in steps.items() if (days == 1).all()]
        if len(fitting) == 1:
            return fitting[0]
    at = int((first != second).argmax())
    raise CellError(
        at,
        f"the order of day and month in {shown(cells[at])} is ambiguous; pass dayfirst=True for "
        "day/month/year or dayfirst=False for month/day/year, or write dates like 2030-12-31",
    )


def _why_not(cell: str) -> str:
    if not cell.strip():
        return "the time stamp is missing"
    if is_number(cell):
        return f"{shown(cell)} is a number, not a date; format the column as dates like 2030-12-31 23:00"
    return f"{shown(cell)} is not a date and time like 2030-12-31 23:00 or 2030-12-31 23:00+01:00"

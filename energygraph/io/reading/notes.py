"""What the lines round a header say of the times below it."""

import re
from collections.abc import Iterator
from itertools import pairwise

from energygraph.io.reading.names import dates_the_record, fold, words
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.timestamps import is_date_alone, is_timestamp
from energygraph.io.reading.zones import fixed_zone, zones_named

_ENDING = re.compile(
    r"\b(?:hours?|periods?|intervals?)[- ]ending\b|\bends? of (?:the |each |its )?(?:\w+ )?(?:period|interval|hour)\b",
    re.IGNORECASE,
)
_BEGINNING = re.compile(r"\b(?:hours?|periods?|intervals?)[- ]beginning\b|\b(?:start|beginning) of\b", re.IGNORECASE)
_OF_TIMES = re.compile(r"\b(?:time(?:s|zone|stamps?)?|stamps?|hours?|dates|zeit(?:en|zone)?)\b", re.IGNORECASE)
#: The keys under which a zone is given, and how many of its units make an hour.
_ZONE_KEYS = {"utcoffsetseconds": 3600, "utcoffset": 1, "timezone": 1, "tz": 1, "zeitzone": 1}
_DATE_IN_TEXT = re.compile(r"\b(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b")


class Notes:
    """The rows above a header."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = [[cell.strip() for cell in cells] for cells in rows]
        self._lines = [", ".join(filter(None, cells)) for cells in self._rows]

    def say_ending(self) -> bool:
        return any(_ENDING.search(line) and not _BEGINNING.search(line) for line in self._lines)

    def zones(self, column: str) -> set[tuple[str, ...]]:
        """Each thing that they say of the zone of a column."""
        own = re.compile(rf"(?<!\w){re.escape(column.strip())} (?:is )?in ([\w/+:-]+)")
        if found := {zones_named(name) for line in self._lines for name in own.findall(line)} - {()}:
            return found
        if zones := self._under_a_key() or self._of_a_weather_station():
            found = {zones}
        else:
            remarks = [line for line in self._lines if _OF_TIMES.search(line) and not dates_the_record(line)]
            found = set(map(zones_named, remarks)) - {()}
        return found - {("UTC",)} if {"local", "lst"} & set(words(column)) else found

    def day(self) -> str | None:
        """The one day that the table is about."""
        cells = [cell for cells in self._rows if not dates_the_record(cells[0]) for cell in cells]
        alone = {cell for cell in cells if is_timestamp(cell) and is_date_alone(cell)}
        days = alone or {day for cell in cells if not dates_the_record(cell) for day in _DATE_IN_TEXT.findall(cell)}
        return days.pop() if len(days) == 1 else None

    def _pairs(self) -> Iterator[tuple[str, str]]:
        """Keys with what stands below them, beside them or after their colon."""
        for above, below in pairwise(self._rows):
            if sum(map(bool, above)) > 2:
                yield from zip(above, below, strict=False)
        for cells in self._rows:
            if sum(map(bool, cells)) == 2:
                yield from pairwise(cells)
            key, _, value = cells[0].partition(":")
            yield key, value.strip()

    def _under_a_key(self) -> tuple[str, ...]:
        given = {fold(key).strip("#:"): value for key, value in self._pairs() if value}
        for key, per_hour in _ZONE_KEYS.items():
            value = given.get(key, "")
            if (number := _number(value)) is not None and abs(number / per_hour) <= 14:
                return (fixed_zone(number / per_hour),)
            if zones := zones_named(value):
                return zones
        return ()

    def _of_a_weather_station(self) -> tuple[str, ...]:
        """The first line of the TMY3 format: number, name, state, offset, latitude, longitude and height."""
        for cells in self._rows[:1]:
            numbers = [number for number in map(_number, cells[3:7]) if number is not None]
            if len(numbers) == 4 and is_number(cells[0]):
                offset, latitude, longitude, _ = numbers
                if abs(offset - longitude / 15) <= 3.5 and abs(latitude) <= 90 and abs(offset) <= 14:
                    return (fixed_zone(offset),)
        return ()


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if re.fullmatch(r"[+-]?\d+([.,]\d+)?", cell) else None

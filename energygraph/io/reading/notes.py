"""What the lines round a header say of the times below it."""

import re
from collections.abc import Iterator
from itertools import pairwise

from energygraph.io.reading.names import dates_the_record, fold, words
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.timestamps import is_date_alone, is_timestamp
from energygraph.io.reading.zones import fixed_zone, unclear_zone, zones_named

_STEP = r"(?:hours?|periods?|intervals?|steps?|minutes)"
_MONTH = r"(?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)\w*"
#: "The period ending 31 July" is that of the whole table.
_A_DATE = rf"\W*(?:on )?(?:\d{{4}}-\d|\d\d?[./]\d\d?[./]\d|(?:\d+\w* )?{_MONTH}\W+\d)"
_ENDING = re.compile(
    rf"\b{_STEP}[-_ ]end(?:ing|ed)?\b(?!{_A_DATE})"
    rf"|\bends?[- ]of[- ](?:[\w-]+ ){{0,3}}(?:\w+-)?{_STEP}\b"
    r"|\b(?:averaged?|mean|sum|total|accumulated)s? (?:over|of|for|during) "
    rf"the (?:preceding|previous) (?:\S+ )?{_STEP}"
    r"|stamps?\W+end\b|\bende de[sr] (?:\S+ )?\S*(?:intervall|stunde|periode)|\b(?:intervall|perioden)ende\b",
    re.IGNORECASE,
)
_BESIDE_THE_POINT = re.compile(
    r"\b(?:not|rather than|instead of) [^,]*|(?:publish|updat|settl|bill)ed at the end", re.I
)
_CLAUSES = re.compile(r"; |\. (?=[A-Z])")
#: Zones that no region, product or word shares its name with.
_PLAIN_ZONE = re.compile(r"(?:^\W*|\bin |\()(?:UTC|GMT|CES?T|MES?Z)\b|\b(?:UTC|GMT) offset")
_FOR_MISSING = re.compile(r"missing|no[ _]?data|fill[ _]?value|fehl", re.IGNORECASE)
_BEGINNING = re.compile(r"\b(?:hours?|periods?|intervals?)[- ]beginning\b|\b(?:start|beginning) of\b", re.IGNORECASE)
_OF_TIMES = re.compile(
    r"\b(?:time(?:s|zone|stamps?)?|stamps?|(?<!office )hours?|dates|zeit(?:en|zone)?)\b", re.IGNORECASE
)
#: The keys under which a zone is given, and how many of its units make an hour.
_ZONE_KEYS = {"utcoffsetseconds": 3600, "utcoffset": 1, "timezone": 1, "tz": 1, "zeitzone": 1}
_DATE_IN_TEXT = re.compile(r"\b(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b")


class Notes:
    """Rows above a header, or others that hold no data."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._rows = [[cell.strip() for cell in cells] for cells in rows]
        self._lines = [", ".join(filter(None, cells)) for cells in self._rows]
        self._all_clauses = [clause for line in self._lines for clause in _CLAUSES.split(line[:2000])]
        self._clauses = [clause for clause in self._all_clauses if not dates_the_record(clause)]

    def say_ending(self) -> bool:
        stated = [_BESIDE_THE_POINT.sub("", clause) for clause in self._all_clauses]
        return any(_ENDING.search(clause) and not _BEGINNING.search(clause) for clause in stated)

    def signs_for_missing(self) -> list[float]:
        """The numbers, such as -999, that are said to stand for no value."""
        lines = filter(_FOR_MISSING.search, self._lines)
        return [float(sign) for line in lines for sign in re.findall(r"(?<![\w.-])-?99+(?:\.[09]+)?(?![\w%])", line)]

    def unclear_zone(self) -> str | None:
        keyed = [value for key, value in self._pairs() if fold(key).strip("#:") in _ZONE_KEYS]
        named = [value for value in keyed if not {"local", "lst"} & set(words(value))]
        return next(filter(None, [*named, *map(unclear_zone, filter(_OF_TIMES.search, self._clauses))]), None)

    def zones(self, column: str) -> set[tuple[str, ...]]:
        """Each thing that they say of the zone of a column."""
        own = re.compile(rf"(?<!\w){re.escape(column.strip())} (?:is )?in ([\w/+:-]+)")
        if found := {zones_named(name) for line in self._lines for name in own.findall(line)} - {()}:
            return found
        if zones := self._under_a_key() or self._of_a_weather_station():
            found = {zones}
        else:
            found = set(map(zones_named, filter(_OF_TIMES.search, self._clauses))) - {()}
            timeless = [clause for clause in self._clauses if not re.search(r"\d:\d\d\b.*[A-Z]{3}", clause)]
            found = found or set(map(zones_named, filter(_PLAIN_ZONE.search, timeless))) - {()}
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

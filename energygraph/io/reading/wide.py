"""Tables with a column for each period of the day, and tables whose day stands in the title."""

import re
from itertools import islice, takewhile

from energygraph.errors import InputError
from energygraph.io.reading.cells import Record
from energygraph.io.reading.grid import CellGrid
from energygraph.io.reading.header import SAMPLE_COLUMNS
from energygraph.io.reading.names import HOUR, PERIOD, counts, date_parts, is_time_name, match_name
from energygraph.io.reading.notes import Notes
from energygraph.io.reading.numbers import is_missing, is_number
from energygraph.io.reading.periods import period_minutes
from energygraph.io.reading.timestamps import is_date_alone, is_time_of_day, is_timestamp

_NUMBERED = re.compile(rf"((?:{'|'.join(HOUR | PERIOD)}|p)?(?: ending)?)[ _]?(\d{{1,3}})([ab*]?)", re.IGNORECASE)


def with_a_row_per_time(grid: CellGrid, column: str | None) -> CellGrid:
    """The grid itself, unless it has to be unfolded or given its day."""
    for start, (_, cells) in enumerate(grid.head[:-1]):
        below = grid.head[start + 1][1][:SAMPLE_COLUMNS]
        if date_parts(cells) and not _periods(cells):
            break
        if any(map(is_timestamp, cells[:SAMPLE_COLUMNS])):
            if any(map(is_timestamp, below)) and any(map(is_number, below)):
                break
            continue
        dates = [
            cell for _, row in grid.head[start + 1 : start + 4] for cell in row[:SAMPLE_COLUMNS] if is_timestamp(cell)
        ]
        if (periods := _periods(cells)) and all(map(is_date_alone, dates)):
            is_wanted = column is not None and match_name(column, [cells[at] for at in periods])
            return grid if is_wanted else _unfolded(grid, start, periods)
        is_timed = any(
            is_time_name(name) and (is_time_of_day(cell) or (counts(name, HOUR | PERIOD) and cell.isdigit()))
            for name, cell in zip(cells, below, strict=False)
        )
        if is_timed and not dates and len(cells) > 1 and (day := _notes(grid, start).day()):
            header = grid.head[start][0], ["Date", *cells]
            body = [(row, [day, *cells]) for row, cells in grid.records()[start + 1 :] if any(map(is_number, cells))]
            return CellGrid(grid.source, [*_all_notes(grid, start), header, *body], grid.delimiter)
    return grid


def _notes(grid: CellGrid, start: int) -> Notes:
    return Notes([cells for _, cells in grid.head[:start]])


def _all_notes(grid: CellGrid, start: int) -> list[Record]:
    """Those after the table join those above it, since only rows with values are unfolded."""
    last = takewhile(lambda record: not any(map(is_number, record[1])), reversed(grid.records()[start + 1 :]))
    lines = [", ".join(filter(str.strip, cells)) for _, cells in islice(last, 20) if not any(map(is_timestamp, cells))]
    return [*grid.head[:start], *((grid.head[start][0], [line]) for line in lines)]


def _periods(header: list[str]) -> dict[int, str]:
    """The periods by the positions of their columns, if they make up a day."""
    if len(header) < 23:
        return {}
    times = {at: cell for at, cell in enumerate(header) if is_time_of_day(cell)}
    if period_minutes(len(times)):
        return times
    matches = {at: match for at, cell in enumerate(header) if (match := _NUMBERED.fullmatch(cell.strip()))}
    numbers = [int(match[2]) for match in matches.values() if match[3] not in ("b", "B", "*")]
    is_day = period_minutes(len(numbers)) and numbers[0] < 2 and numbers == list(range(numbers[0], numbers[-1] + 1))
    return {at: match[2] for at, match in matches.items()} if is_day else {}


def _unfolded(grid: CellGrid, start: int, periods: dict[int, str]) -> CellGrid:
    header_row, header = grid.head[start]
    labels = range(min(periods))
    body = [(row, cells + [""] * len(header)) for row, cells in grid.records()[start + 1 :]]
    names, day = [header[at].strip() or f"column {at + 1}" for at in labels], []
    if not date_parts(names) and not any(is_timestamp(cells[at]) for _, cells in body[:3] for at in labels):
        if (in_title := _notes(grid, start).day()) is None:
            cause = "the columns are the periods of a day, but neither a column nor the title gives its date"
            raise InputError(f"{grid.source}, row {header_row}: {cause}")
        names, day = [*names, "Date"], [in_title]
    unit = "Time" if is_time_of_day(header[min(periods)]) else "Hour" if len(periods) < 30 else "Period"
    records: list[Record] = [*_all_notes(grid, start), (header_row, [*names, unit, "value"])]
    for row, cells in body:
        absent = [at for at in periods if is_missing(cells[at])]
        # Columns for the hour that only some days have are empty on the others.
        spare = len(absent) * 25 <= 2.1 * len(periods) and len(periods) - len(absent) in _day_lengths(len(periods))
        if len(absent) < len(periods):
            kept = [at for at in periods if not (spare and at in absent and _may_be_spare(at, periods))]
            records += [(row, [*cells[: len(labels)], *day, periods[at], cells[at]]) for at in kept]
    return CellGrid(grid.source, records, grid.delimiter)


def _day_lengths(count: int) -> list[int]:
    return [hours * 60 // (period_minutes(count) or 60) for hours in (23, 24)]


def _may_be_spare(at: int, periods: dict[int, str]) -> bool:
    """Whether the column is for the night, when clocks change, or for the very end of the day."""
    hour = (at - min(periods)) * (period_minutes(len(periods)) or 60) / 60
    return 1 <= hour < 5 or hour >= 23

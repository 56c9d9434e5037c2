"""Which rows below a header are the table, and which are units, notes, totals or another table."""

import re

import numpy as np

from energygraph.io.reading.grid import CellGrid
from energygraph.io.reading.names import is_time_name, words
from energygraph.io.reading.numbers import is_number
from energygraph.io.reading.table import CellTable
from energygraph.io.reading.timestamps import are_timestamps, is_timestamp

_TOTAL = re.compile(
    r"\W*(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|mittel(wert)?|min(imum)?|max(imum)?)\b", re.IGNORECASE
)
_LIKE_A_TIME = re.compile(r"[\d\s:/.T+-]+")
_BEGINS_WITH_A_DATE = re.compile(r"\s*\d+[-/.]\d+[-/.]\d")


def notes_round(grid: CellGrid, table: CellTable, data: CellTable, next_row: int | None) -> list[list[str]]:
    """The rows above and after the ``data`` of a table. Those before another table may be its title."""
    records = [record for record in grid.head if table.header_row != record[0] < data.rows[0]]
    if next_row is None and table.rows[-1] > data.rows[-1]:
        records += grid.starting_at(int(table.rows[table.rows.searchsorted(data.rows[-1]) + 1])).head
    return [cells for _, cells in records]


def data_rows(table: CellTable, time: str, values: list[str]) -> tuple[CellTable, int | None]:
    """The rows of data, and the row in the file where another table begins.

    A row that has a number where the ``values`` are stays, with or without a time, so that no value is lost unnoticed.
    """
    cells = np.array(table.peek(table.names.index(time), None), dtype=object)
    initials = cells.astype("U1")
    doubtful = np.flatnonzero((initials < "0") | (initials > "9"))
    timeless = set(doubtful[~are_timestamps(cells[doubtful])].tolist())
    last = len(cells) - 1
    while last >= 0 and (last in timeless or not (is_timestamp(cells[last]) or _LIKE_A_TIME.fullmatch(cells[last]))):
        timeless.add(last)
        last -= 1
    keep, positions = np.ones(len(cells), bool), [table.names.index(name) for name in values]
    for count, at in enumerate(sorted(timeless)):
        row = table.take([at])
        first, others = row.peek(0)[0], [row.peek(position)[0] for position in positions]
        if any(map(is_number, others)):
            is_apart = at > last >= 0 and table.rows[at] - table.rows[last] > at - last and bool(cells[at].strip())
            is_apart = is_apart and not _BEGINS_WITH_A_DATE.match(cells[at])
            keep[at] = not (is_apart or _TOTAL.match(cells[at]) or _TOTAL.match(first))
            continue
        is_header = (first.strip() and first == table.names[0]) or (is_time_name(cells[at]) and len(cells[at]) < 30)
        # Notes may begin as a header does: "Time zone: UTC", in one cell or two.
        is_header = is_header and (at < last or (any(map(str.strip, others)) and "zone" not in words(cells[at])))
        if is_header and count < at < len(cells) - 1 and [cells[at], *others] != [time, *values]:
            return table.take(np.flatnonzero(keep[:at])), int(table.rows[at])
        keep[at] = False
    return table if keep.all() else table.take(keep), None

"""The cells of a file or sheet, before anything is known of what they mean."""

from bisect import bisect_left
from collections.abc import Collection

import numpy as np

from energygraph.errors import InputError
from energygraph.io.reading import limits
from energygraph.io.reading.cells import Misquoted, Record

#: How many rows are looked at to find the layout.
SAMPLE_ROWS = 200
#: The numbers of some rows in the file, and their cells by the position of the column.
Columns = tuple[np.ndarray, dict[int, np.ndarray]]


class CellGrid:
    """The rows that are not empty. ``head`` holds the first of them, and ``delimiter`` is None for a sheet."""

    def __init__(self, source: str, records: list[Record], delimiter: str | None = None) -> None:
        if not records:
            raise InputError(f"{source}: it is empty")
        self.source, self.delimiter, self.head = source, delimiter, records[:SAMPLE_ROWS]
        self._records = records

    def records(self) -> list[Record]:
        return self._records

    def starting_at(self, row: int) -> "CellGrid":
        return CellGrid(self.source, [record for record in self.records() if record[0] >= row], self.delimiter)

    def columns(self, first_row: int, positions: Collection[int], width: int) -> Columns:
        """The columns at ``positions``, and any beyond the header's ``width``. Empty rows may be among the rows."""
        records = self.records()
        body = records[bisect_left(records, first_row, key=lambda record: record[0]) :]
        widest = max([width, *(len(cells) for _, cells in body)])
        limits.check_shape(self.source, rows=len(body), cells=len(body) * widest)
        grid = np.full((len(body), widest), "", dtype=object)
        for position, (row, cells) in enumerate(body):
            if isinstance(cells[0], Misquoted):
                raise InputError(f"{self.source}, row {row}: {Misquoted.CAUSE}")
            grid[position, : len(cells)] = cells
        return np.array([row for row, _ in body], int), {at: grid[:, at] for at in (*positions, *range(width, widest))}

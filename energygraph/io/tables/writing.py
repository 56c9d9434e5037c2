"""Tables to write, and writing them as CSV files."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypeAlias

from energygraph.io.reading import limits
from energygraph.io.tables.text import Text, for_csv

#: A plain ``str`` is a word of the format and is written as it is. None and NaN are empty cells.
Cell: TypeAlias = Text | str | float | bool | datetime | None


class Sheet(NamedTuple):
    """A table to write. Its rows may be made as they are needed."""

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    length: int


def write_csv_files(folder: Path, sheets: Mapping[str, Sheet], source: str) -> None:
    size = 0
    for name, sheet in sheets.items():
        where, file = f"{source}, table {name!r}", folder / f"{name}.csv"
        limits.check_shape(where, rows=sheet.length + 1, cells=(sheet.length + 1) * len(sheet.header))
        # Without a byte-order mark, Excel reads accents wrongly.
        with file.open("w", encoding="utf-8-sig", newline="") as stream:
            writer = csv.writer(stream, lineterminator="\n")
            writer.writerow(map(_csv_cell, sheet.header))
            writer.writerows(map(_csv_cell, row) for row in sheet.rows)
        limits.check_size(where, file.stat().st_size)
        size += file.stat().st_size
    limits.check_folder(source, size)


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, Text):
        return for_csv(cell)
    if isinstance(cell, bool):
        return str(cell).upper()
    return "" if cell is None else str(cell)

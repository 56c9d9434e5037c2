"""Matching a table's header to the columns that it may have."""

from collections.abc import Collection

from energygraph.errors import did_you_mean
from energygraph.io.reading import CellTable, match_name
from energygraph.io.reading.cells import listed
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.table_set import NOTE


def read_columns(table: CellTable) -> list[str]:
    """The header, without columns of notes and without the row numbers that pandas writes."""
    return [name for name in table.names if not name.lstrip().startswith(NOTE) and not _counts_rows(table, name)]


def _counts_rows(table: CellTable, name: str) -> bool:
    return not name.strip() and all(cell.isdigit() for cell in table.text(name))


def match_columns(
    table: CellTable, known: Collection[str], required: Collection[str], faults: Faults
) -> dict[str, str]:
    """The header of each known column that is there. All others are faults."""
    headers = {}
    for header in read_columns(table):
        if matches := match_name(header, known):
            headers[matches[0]] = table.require(header)
            if sum(bool(match_name(other, matches)) for other in table.names) > 1:
                raise table.error(f"the header in row {table.header_row} has {matches[0]!r} more than once")
            continue
        nested = [name for name in known if match_name(header, [name.rpartition(".")[2]])]
        hint = did_you_mean(header, known) if len(nested) != 1 else f"; did you mean {nested[0]!r}?"
        hint = hint or f"; begin its name with {NOTE!r} if it holds notes. The known ones are {listed(known, 60)}"
        faults.add(f"{table.source}, row {table.header_row}: the column {header!r} is not known{hint}")
    if missing := [name for name in required if name not in headers]:
        raise table.error(f"the header in row {table.header_row} lacks {listed(missing)}; it has {listed(table.names)}")
    return headers

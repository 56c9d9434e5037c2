"""The rows of the tables of a system, as they are read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from energygraph.errors import InputError
from energygraph.io.reading import CellTable
from energygraph.io.systems.schema import TableSchema
from energygraph.io.tables.columns import match_columns, read_columns
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.table_set import TableSet
from energygraph.io.tables.text import unquoted


@dataclass
class Row:
    """``cells`` holds the filled cells that nothing has read yet."""

    shape: TableSchema
    table: CellTable
    headers: dict[str, str]
    position: int
    key: tuple[str, ...]
    cells: dict[str, str]
    #: False once it has a fault, which may have been reported for its column as a whole.
    sound: bool
    #: The key that its own entries begin with.
    place: tuple[str, ...] = field(default=())

    def error(self, cause: str, column: str | None = None) -> InputError:
        self.sound = False
        return self.table.error(cause, position=self.position, column=column and self.headers.get(column, column))

    def number(self, column: str) -> float:
        return self.table.number(self.position, self.headers[column])


class Rows:
    """The rows of all tables by their keys. ``complete`` is False if a table or a row could not be read."""

    def __init__(self, table_set: TableSet, shapes: list[TableSchema], faults: Faults) -> None:
        self.faults, self.complete = faults, True
        self._rows: dict[str, list[Row]] = {}
        self._entries: dict[str, dict[tuple[str, ...], list[Row]]] = defaultdict(lambda: defaultdict(list))
        for shape in shapes:
            with faults.collecting():
                self._rows[shape.name] = list(self._read(table_set, shape))
            self.complete &= shape.name in self._rows
            for row in self.of(shape) if "." in shape.path else ():
                self._entries[shape.name][row.key].append(row)

    def _read(self, table_set: TableSet, shape: TableSchema) -> Iterator[Row]:
        known = [*shape.keys, *shape.columns]
        names = [name for name in dict.fromkeys([shape.name, shape.path]) if table_set.find(name)]
        if len(names) > 1:
            raise InputError(f"{table_set.path}: the table {shape.path!r} is there twice, also as {shape.name!r}")
        table = table_set.table(names[0], known) if names else None
        if table is None:
            return
        headers = match_columns(table, known, shape.keys, self.faults)
        table.judge_marks_by([header for name, header in headers.items() if "numeric" in shape.columns.get(name, ())])
        cells = {name: table.text(header) for name, header in headers.items()}
        unknown = [table.text(header) for header in read_columns(table) if header not in headers.values()]
        for position in range(len(table)):
            filled = {name: column[position] for name, column in cells.items() if column[position]}
            if not filled:
                continue
            missing = [name for name in shape.keys if not unquoted(filled.get(name, "")).strip()]
            key = tuple(unquoted(filled.pop(name, "")) for name in shape.keys)
            row = Row(shape, table, headers, position, key, filled, not any(cell[position] for cell in unknown), key)
            if missing:
                self.complete = False
                self.faults.add(row.error("the cell is empty", missing[0]))
            else:
                yield row

    def of(self, shape: TableSchema) -> list[Row]:
        return self._rows.get(shape.name, [])

    def has_entries(self, child: TableSchema, owner: Row) -> bool:
        return owner.place in self._entries[child.name]

    def take_entries(self, child: TableSchema, owner: Row) -> list[Row]:
        entries = self._entries[child.name].pop(owner.place, [])
        for number, entry in enumerate(entries, 1):
            entry.place = (*entry.key, str(number))
        return entries

    def unclaimed_entries(self) -> list[Row]:
        return [row for table in self._entries.values() for rows in table.values() for row in rows]

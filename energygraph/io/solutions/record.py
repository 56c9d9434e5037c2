"""The record behind results, as tables.

``record.members`` has a row for each member of each quantity. Its ``values`` is a number if that never changes, else
the name of a column of ``record.by_step`` or ``record.by_window``. Members with equal values share a column.
``record.published`` says which result table a quantity belongs to; release 1.0 wrote neither it nor the
check's figures in ``record.windows``.
"""

from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from typing import Any

import numpy as np

from energygraph.algebra.window import Table as Quantity
from energygraph.graph import snapshot
from energygraph.graph.time import TimeAxis
from energygraph.io.reading import CellTable, is_number
from energygraph.io.reading.layout import Layout
from energygraph.io.tables.settings import SavedSettings
from energygraph.io.tables.table_set import TableSet
from energygraph.io.tables.text import Text, quoted, unquoted
from energygraph.io.tables.times import TIME, read_axis, stamp_cells
from energygraph.io.tables.writing import Cell, Sheet
from energygraph.results.first_release import implied_publication
from energygraph.results.record import Outcome, Record

NODES, WINDOWS, WARNINGS, MEMBERS = "record.nodes", "record.windows", "record.warnings", "record.members"
BY = {"step": "record.by_step", "window": "record.by_window"}
PUBLISHED = "record.published"
RECORD_TABLES = (PUBLISHED, NODES, WINDOWS, WARNINGS, MEMBERS, *BY.values())
ROLLING = "rolling"
_HEADERS = {
    NODES: ["label", "kind"],
    WINDOWS: ["start", "stop", "gap", "approximation_error", "pricing"],
    WARNINGS: ["window", "text"],
    MEMBERS: ["quantity", "by", "values"],
}
_CHECKS = ["violation", "duality_gap"]
_PUBLISHED_HEADER = ["quantity", "table"]
#: Columns of the table of nodes that release 1.0 did not write.
_NODE_DETAILS = ["carrier", "x", "y"]
_POWER_LIMIT = "power_limit"
_NO_MEMBERS = "empty"


class _Columns:
    """The distinct rows of values that change."""

    def __init__(self) -> None:
        self._names: dict[bytes, str] = {}

    def cell_for(self, values: np.ndarray) -> Cell:
        bits = values.view(np.uint64)
        if (bits == bits[0]).all():
            return float(values[0])
        return self._names.setdefault(values.tobytes(), f"v{len(self._names) + 1}")

    def sheet(self, header: str, firsts: Sequence[Cell]) -> Sheet:
        grid = np.array([np.frombuffer(values) for values in self._names]).reshape(-1, len(firsts))
        rows = ([first, *values.tolist()] for first, values in zip(firsts, grid.T, strict=True))
        return Sheet([header, *self._names.values()], rows, len(firsts))


def record_sheets(record: Record) -> dict[str, Sheet]:
    columns, outcomes = {by: _Columns() for by in BY}, record.outcomes
    rows: dict[str, list[list[Any]]] = {
        NODES: [_node_row(record, label) for label in record.kinds],
        WINDOWS: [[getattr(outcome, name) for name in (*_HEADERS[WINDOWS], *_CHECKS)] for outcome in outcomes],
        WARNINGS: [[number, Text(text)] for number, outcome in enumerate(outcomes) for text in outcome.warnings],
        MEMBERS: list(_member_rows(record, columns)),
        PUBLISHED: [[Text(name), table] for name, table in record.published.items()],
    }
    keys = [f"key.{number + 1}" for number in range(max(map(len, rows[MEMBERS])) - len(_HEADERS[MEMBERS]))]
    headers = {
        **_HEADERS,
        NODES: [*_HEADERS[NODES], *_NODE_DETAILS, _POWER_LIMIT],
        MEMBERS: _HEADERS[MEMBERS] + keys,
        WINDOWS: _HEADERS[WINDOWS] + _CHECKS,
        PUBLISHED: _PUBLISHED_HEADER,
    }
    return {
        **{name: Sheet(headers[name], content, len(content)) for name, content in rows.items()},
        BY["step"]: columns["step"].sheet(TIME, stamp_cells(record.time.starts)),
        BY["window"]: columns["window"].sheet("window", range(len(outcomes))),
    }


def _node_row(record: Record, label: str) -> list[Cell]:
    carrier = Text(record.carriers[label]) if label in record.carriers else None
    position = record.positions.get(label, (None, None))
    return [Text(label), record.kinds[label], carrier, *position, record.power_limits.get(label)]


def _member_rows(record: Record, columns: dict[str, _Columns]) -> Iterator[list[Cell]]:
    for name, quantity in record.tables.items():
        by = "step" if quantity.per_step else "window"
        if not quantity.keys:
            yield [Text(name), by, _NO_MEMBERS]
        for key, values in zip(quantity.keys, np.ascontiguousarray(quantity.values, float), strict=True):
            yield [Text(name), by, columns[by].cell_for(values), *map(_key_cell, key)]


def _key_cell(label: Any) -> Cell:
    """The indices of a user's own variable may be whole numbers, which must not be taken for text or the reverse."""
    if not isinstance(label, str):
        return str(int(label))
    return quoted(label) if is_number(label) else Text(label)


def read_record(table_set: TableSet, settings: SavedSettings) -> Record:
    tables = {name: table_set.require(name, header) for name, header in _HEADERS.items()}
    by_step, by_window = table_set.require(BY["step"], [TIME]), table_set.require(BY["window"], ["window"])
    time = TimeAxis(*read_axis(by_step, Layout(TIME), settings, None))
    outcomes = _outcomes(tables[WINDOWS], tables[WARNINGS])
    if not outcomes or [0, *(one.stop for one in outcomes)] != [*(one.start for one in outcomes), len(time)]:
        raise tables[WINDOWS].error(
            f"the windows do not cover the {len(time)} steps of {BY['step']}; is one cut short?"
        )
    if len(by_window) != len(outcomes):
        raise by_window.error(f"it has {len(by_window)} rows for {len(outcomes)} windows")
    kinds = dict(zip(map(unquoted, tables[NODES].text("label")), tables[NODES].text("kind"), strict=True))
    quantities = _quantities(tables[MEMBERS], {"step": by_step, "window": by_window})
    is_rolling = (settings.get(ROLLING) or "").upper() == "TRUE"
    record = Record(time, kinds, is_rolling, quantities, outcomes, _published(table_set, settings, quantities))
    _read_node_details(tables[NODES], record)
    flows = record.result("_flows")
    ends = {label for key in flows.keys for label in key}
    for member, step in np.argwhere(~np.isfinite(flows.values))[:1].tolist():
        flow = " -> ".join(map(repr, flows.keys[member]))
        raise by_step.error(f"the flow {flow} is missing or infinite, so the record was changed", position=step)
    if unknown := sorted(ends - set(kinds)):
        raise tables[NODES].error(f"it lacks the node {unknown[0]!r}; is it cut short?")
    return record


def _read_node_details(nodes: CellTable, record: Record) -> None:
    if all(map(nodes.find, _NODE_DETAILS)):
        nodes.judge_marks_by(["x", "y"])
        x, y = (nodes.numbers(name, blank=np.nan).tolist() for name in "xy")
        rows = list(zip(map(unquoted, nodes.text("label")), nodes.text("carrier"), x, y, strict=True))
        record.carriers = {label: unquoted(carrier) for label, carrier, _, _ in rows if carrier}
        record.positions = {label: (x, y) for label, _, x, y in rows if not np.isnan(x + y)}
    if nodes.find(_POWER_LIMIT):
        nodes.judge_marks_by([_POWER_LIMIT])
        limits = zip(nodes.text("label"), nodes.numbers(_POWER_LIMIT, blank=np.nan).tolist(), strict=True)
        record.power_limits = {unquoted(label): limit for label, limit in limits if not np.isnan(limit)}


def _published(table_set: TableSet, settings: SavedSettings, quantities: dict[str, Quantity]) -> dict[str, str]:
    published = implied_publication(quantities)
    if PUBLISHED in settings.saved_tables():
        table = table_set.require(PUBLISHED, _PUBLISHED_HEADER)
        published = dict(zip(map(unquoted, table.text("quantity")), table.text("table"), strict=True)) | published
    return published


def _outcomes(windows: CellTable, warnings: CellTable) -> list[Outcome]:
    for name in ("start", "stop"):
        for position in np.flatnonzero(~np.isfinite(windows.numbers(name))).tolist():
            raise windows.error("this is not the number of a step", position=position, column=name)
    numbers = zip(*(windows.numbers(name).tolist() for name in _HEADERS[WINDOWS][:4]), strict=True)
    outcomes = [
        Outcome(int(start), int(stop), gap=gap, approximation_error=error, pricing=pricing or None)
        for (start, stop, gap, error), pricing in zip(numbers, windows.text("pricing"), strict=True)
    ]
    for name in filter(windows.find, _CHECKS):
        for outcome, value in zip(outcomes, windows.numbers(name, blank=np.nan).tolist(), strict=True):
            setattr(outcome, name, None if np.isnan(value) else value)
    for position, (number, text) in enumerate(zip(warnings.numbers("window"), warnings.text("text"), strict=True)):
        if number not in range(len(outcomes)):
            raise warnings.error(f"there is no window {number:g}", position=position, column="window")
        outcomes[int(number)].warnings.append(unquoted(text))
    return outcomes


def _quantities(members: CellTable, columns: dict[str, CellTable]) -> dict[str, Quantity]:
    members.judge_marks_by([members.require("values")])
    keys = takewhile(members.find, (f"key.{number}" for number in count(1)))
    headers = [*_HEADERS[MEMBERS], *keys]
    rows = list(zip(*map(members.text, headers), strict=True))
    fixed = np.array([not row[2].startswith("v") and row[2] != _NO_MEMBERS for row in rows], bool)
    constants = iter(members.take(fixed).numbers("values", blank=np.nan))
    found: dict[tuple[str, str], dict[tuple[Any, ...], Any]] = {}
    changing: dict[tuple[str, str], np.ndarray] = {}
    for position, (name, by, values, *labels) in enumerate(rows):
        if by not in columns:
            raise members.error(f"{by!r} is neither 'step' nor 'window'", position=position, column="by")
        quantity = found.setdefault((unquoted(name), by), {})
        key = tuple(int(cell) if cell.removeprefix("-").isdecimal() else unquoted(cell) for cell in labels if cell)
        if fixed[position]:
            quantity[key] = next(constants)
        elif values != _NO_MEMBERS:
            if (by, values) not in changing:
                changing[by, values] = columns[by].numbers(values, blank=np.nan)
            quantity[key] = changing[by, values]
    for (name, by), quantity in found.items():
        # A constant takes one cell, so a small file can stand for more than the memory holds.
        if len(quantity) * len(columns[by]) > snapshot.MOST_FLOW_VALUES:
            raise members.error(f"{name!r} has more than the limit of {snapshot.MOST_FLOW_VALUES:,} values")
    return {name: _stacked(quantity, len(columns[by]), by == "step") for (name, by), quantity in found.items()}


def _stacked(members: dict[tuple[Any, ...], Any], width: int, per_step: bool) -> Quantity:
    values = np.empty((len(members), width))
    for row, content in enumerate(members.values()):
        values[row] = content
    return Quantity(list(members), values, per_step)

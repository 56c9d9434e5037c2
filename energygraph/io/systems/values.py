"""From the cells of a row to the fields of a part."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING
from itertools import accumulate
from typing import Any

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.field_checks import SELECTOR, Rule
from energygraph.graph.part import Part
from energygraph.graph.values import Numeric
from energygraph.io.reading import is_number, match_name
from energygraph.io.reading.cells import shown
from energygraph.io.reading.numbers import why_not_a_number
from energygraph.io.systems import schema
from energygraph.io.systems.cell_keywords import either, words_for
from energygraph.io.systems.rows import Row, Rows
from energygraph.io.systems.series import SeriesReader
from energygraph.io.tables.text import unquoted

#: What stands for a value that is not given, and for one that has a fault.
ABSENT, FAULTY = object(), object()


class _Label(str):
    """Stands for a node until all nodes are made."""

    __slots__ = ()


class ValueReader:
    """Reads values by their rules. A fault is noted, and makes its row unsound."""

    def __init__(self, rows: Rows, series: SeriesReader | None, nodes: Collection[str], *, all_nodes: bool) -> None:
        self.rows, self.series, self.nodes = rows, series, nodes
        #: False if a table could not be read, which may hold the nodes that are not known.
        self._all_nodes = all_nodes

    def fields(self, row: Row, kind: type[Part], path: str) -> dict[str, Any] | None:
        """The keywords of a part, without faulty ones; None if one that is needed is faulty or missing."""
        values, usable, filled = {}, True, self._filled(row)
        for name, rule in schema.stored_fields(kind).items():
            needed = schema.default_of(kind, name) is MISSING
            if not needed and schema.below(path, name) not in filled:
                continue
            value = (self.needed if needed else self.value)(row, rule, schema.below(path, name))
            if value is not ABSENT and value is not FAULTY:
                values[name] = value
            usable &= name in values or not needed
        return values if usable else None

    def needed(self, row: Row, rule: Rule, path: str) -> Any:
        value = self.value(row, rule, path)
        if value is not ABSENT:
            return value
        hint = (
            f"; list its entries in the table {row.shape.children[path].name!r}" if path in row.shape.children else ""
        )
        self.rows.faults.add(row.error(f"a value is needed{hint}", schema.column_of(path, rule)))
        return FAULTY

    def value(self, row: Row, rule: Rule, path: str) -> Any:
        column = schema.column_of(path, rule)
        with self.rows.faults.collecting():
            if column in row.cells:
                value = self._from_cell(row, rule, path, row.cells.pop(column))
            else:
                value = self._from_elsewhere(row, rule, path)
            row.sound &= value is not FAULTY
            return value
        row.sound = False
        return FAULTY

    def report_unread(self, row: Row) -> None:
        for column in row.cells:
            outer = column.rpartition(".")[0]
            self.rows.faults.add(row.error(f"it does not go with what the row gives as {outer or 'its value'}", column))

    def _from_elsewhere(self, row: Row, rule: Rule, path: str) -> Any:
        """A value without a cell of its own is given by the columns below it, or by a table of entries."""
        child = row.shape.children.get(path)
        for option in schema.options(rule):
            if option.kind in ("list", "mapping") and child and self.rows.has_entries(child, row):
                return self._entries(row, option, child)
            if option.kind == "tuple" and self._filled(row).intersection(schema.tuple_paths(path, option)):
                places = zip(option.detail, schema.tuple_paths(path, option), strict=True)
                return _whole(tuple(self.needed(row, inner, place) for inner, place in places))
        if not schema.part_classes(rule) or not (path == "" or path in self._filled(row)):
            return ABSENT
        if kind := schema.implied_class(rule):
            return self._part(row, kind, path)
        self._forget(row, path)
        raise row.error(f"name the kind here: {either(rule)}", schema.column_of(path, rule))

    def _filled(self, row: Row) -> set[str]:
        """The paths at or below which the row has an unread cell or entries."""
        listed = [place for place, child in row.shape.children.items() if self.rows.has_entries(child, row)]
        return {outer for place in (*row.cells, *listed) for outer in accumulate(place.split("."), schema.below)}

    def _forget(self, row: Row, path: str) -> None:
        """The cells of a part of unknown kind cannot be judged."""
        row.cells = {name: cell for name, cell in row.cells.items() if not name.startswith(schema.below(path, ""))}

    def _part(self, row: Row, kind: type[Part], path: str) -> Any:
        values = self.fields(row, kind, path)
        try:
            return FAULTY if values is None else kind(**values)
        except InputError as error:
            raise row.error(str(error), path or None) from None

    def _entries(self, row: Row, rule: Rule, child: schema.TableSchema) -> Any:
        slots, entries = schema.entry_slots(child, rule), {}
        for entry in self.rows.take_entries(child, row):
            if rule.kind == "mapping" and _picks(rule) and "value" not in entry.cells:
                values = [self.needed(entry, SELECTOR, "key"), 1.0]
            else:
                values = [self.needed(entry, inner, place) for place, inner in slots]
            self.report_unread(entry)
            key = values[0] if rule.kind == "mapping" else entry.position
            if entry.sound and key in entries:
                self.rows.faults.add(entry.error(f"{key!r} is given twice", slots[0][0]))
            entries[key] = values[-1] if entry.sound else FAULTY
        if _whole(list(entries.values())) is FAULTY:
            return FAULTY
        return entries if rule.kind == "mapping" else list(entries.values())

    def _from_cell(self, row: Row, rule: Rule, path: str, cell: str) -> Any:
        column, options = schema.column_of(path, rule), {option.kind: option for option in schema.options(rule)}
        words = words_for(rule)
        for word in match_name(cell, words):
            return self._part(row, words[word], path) if isinstance(words[word], type) else words[word]
        if any(map(_picks, options.values())):
            if self.rows.take_entries(child := row.shape.children[path], row):
                raise row.error(f"it also has entries in the table {child.name!r}; give one or the other", column)
            return unquoted(cell)
        textual = options.keys() & {"text", "node", "anything"}
        if is_number(cell) and options.keys() & {"numeric", "anything", "choice", "flag"}:
            return self._number(row, rule, column, row.number(column))
        check = options["numeric"].detail if "numeric" in options else None
        if check and check.series and (not textual or (self.series and self.series.find(cell))):
            return self._series(row, check, column, cell)
        if "node" in options and "text" not in options:
            return self.node(row, column, unquoted(cell))
        if textual:
            return unquoted(cell)
        self._forget(row, path)
        if check and self.series and self.series.find(cell):
            raise row.error(f"{shown(cell)} is a series, but this must be one number", column)
        if path in row.shape.children and not check:
            raise row.error(f"list the entries in the table {row.shape.children[path].name!r}, not here", column)
        cause = why_not_a_number(cell) if check else f"{shown(cell)} is not {either(rule)}"
        raise row.error(cause + did_you_mean(cell, words), column)

    def node(self, row: Row, column: str, label: str) -> Any:
        if label in self.nodes:
            return _Label(label)
        if self._all_nodes:
            raise row.error(f"there is no node {label!r}{did_you_mean(label, self.nodes)}", column)
        return FAULTY

    def _number(self, row: Row, rule: Rule, column: str, number: float) -> Any:
        for option in schema.options(rule):
            if option.kind == "choice" and number in option.detail:
                return option.detail[option.detail.index(number)]
            if option.kind == "flag" and number in (0, 1):
                return bool(number)
            if option.kind == "anything":
                return int(number) if number.is_integer() else number
            if option.kind == "numeric":
                self._check(row, column, option.detail, number, "the value")
                return int(number) if option.detail.whole and number.is_integer() else number
        raise row.error(f"{number:g} is not {either(rule)}", column)

    def _series(self, row: Row, check: Numeric, column: str, cell: str) -> Any:
        if self.series is None:
            return FAULTY
        name = self.series.find(cell) or self.series.find(unquoted(cell))
        if name is None:
            raise row.error(self.series.why_not(cell) if cell[0].isalpha() else why_not_a_number(cell), column)
        values = self.series.values(name)
        if values is None:
            return FAULTY
        self._check(row, column, check, values, f"the series {shown(name)}")
        return values

    def _check(self, row: Row, column: str, check: Numeric, value: Any, what: str) -> None:
        time: Any = self.series and self.series.time  # only a series needs it, and then there is one
        try:
            check.resolve(value, time)
        except ValueError as complaint:
            raise row.error(f"{what} {complaint}", column) from None


def linked(value: Any, nodes: Mapping[str, Any]) -> Any:
    """The value with nodes in place of their labels, as in a script. Subproblems are changed in place."""
    if isinstance(value, _Label):
        return nodes.get(value, str(value))
    if isinstance(value, Part):
        for name in schema.stored_fields(type(value)):
            setattr(value, name, linked(getattr(value, name), nodes))
    elif isinstance(value, dict):
        return {linked(key, nodes): linked(entry, nodes) for key, entry in value.items()}
    elif type(value) in (list, tuple):
        return type(value)(linked(entry, nodes) for entry in value)
    return value


def _picks(rule: Rule) -> bool:
    """Whether a rule picks by it. One name may then stand in the rule's own row, and a weight may be left out."""
    return (rule.kind, rule.detail) == ("list", SELECTOR) or (rule.kind == "mapping" and rule.detail[0] == SELECTOR)


def _whole(values: Any) -> Any:
    return FAULTY if any(value is FAULTY for value in values) else values

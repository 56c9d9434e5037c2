"""From a system to its tables."""

import dataclasses
from collections import defaultdict
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from typing import Any

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.field_checks import Rule, alternative_for
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Node
from energygraph.graph.part import Part, label_of
from energygraph.graph.snapshot import Key
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.graph.values import describe
from energygraph.io import plans
from energygraph.io.systems import schema
from energygraph.io.systems.schema import TableSchema
from energygraph.io.systems.series import SeriesWriter
from energygraph.io.tables.saving import save_tables
from energygraph.io.tables.settings import SYSTEM
from energygraph.io.tables.text import Text, quoted
from energygraph.io.tables.times import time_settings
from energygraph.io.tables.writing import Cell, Sheet
from energygraph.planning.plan import Plan

_OWN_CLASS = "is a class of your own, and a file holds no code"


def save_system(system: EnergySystem, path: str | PathLike[str]) -> None:
    tables, settings = _Tables(system), time_settings(system.timeindex, system.end)
    save_tables(path, tables.sheets(), kind=SYSTEM, settings=settings, read=tables.schema.table_names)


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    plans.save_plan(plan, path, lambda system: (_Tables(system).sheets(), time_settings(system.timeindex, system.end)))


@dataclasses.dataclass
class _Row:
    shape: TableSchema
    #: The node or flow that the row belongs to, and the row's place among the entries of that.
    owner: Key
    entries: tuple[int, ...] = ()
    cells: dict[str, Cell] = dataclasses.field(default_factory=dict)


class _Tables:
    """Walks the checked copy of a system, in which numbers are floats, series are arrays and nodes are labels."""

    def __init__(self, system: EnergySystem) -> None:
        self.system, self.schema = system, schema.current_schema()
        self._refuse([f"{item.describe()} {_OWN_CLASS}" for item in system if type(item) not in self.schema.items])
        self.snapshot = snapshot_of(system)
        self.series = SeriesWriter(system.timeindex)
        self.rows: dict[str, list[dict[str, Cell]]] = defaultdict(list)
        self.refusals: list[str] = []
        self._add_items()
        self._add_flows()
        self._refuse(self.refusals)

    @staticmethod
    def _refuse(refusals: list[str]) -> None:
        if refusals:
            raise InputError("the system cannot be saved: " + "; ".join(refusals[:20]))

    def sheets(self) -> dict[str, Sheet]:
        sheets = {}
        for shape in self.schema.shapes:
            if (rows := self.rows[shape.name]) or shape is self.schema.flows:
                used = set(shape.keys).union(*rows)
                header = sorted(used, key=[*shape.keys, *shape.columns].index)
                sheets[shape.name] = Sheet(header, [[row.get(name) for name in header] for row in rows], len(rows))
        return {**sheets, schema.SERIES: self.series.sheet()}

    def _add_items(self) -> None:
        tables = list(self.schema.items)
        ranks = [tables.index(type(item)) for item in self.system]
        in_order = ranks == sorted(ranks)
        for position, item in enumerate(self.system, 1):
            row = self._new_row(self.schema.items[type(item)], (label_of(item),))
            self._put_fields(row, self.snapshot.parts[item.label,], "")
            if not in_order:
                row.cells[schema.ORDER] = position

    def _add_flows(self) -> None:
        ends: dict[Key, list[str]] = defaultdict(list)
        for node in self.system:
            # Not ``node.edges()``: the edges that a node makes for itself follow from its fields.
            for source, target, _ in Node.edges(node) if isinstance(node, Node) else ():
                ends[label_of(source), label_of(target)].append("source" if source is node else "target")
        for edge, given_at in ends.items():
            row = self._new_row(self.schema.flows, edge)
            self._put(row, Rule("part", Flow), self.snapshot.flows[edge], "", present=True)
            if given_at != [schema.usual_end(*(type(self.system[label]) for label in edge))]:
                row.cells[schema.GIVEN_AT] = "both" if len(set(given_at)) > 1 else given_at[0]

    def _new_row(self, shape: TableSchema, owner: Key, entries: tuple[int, ...] = ()) -> _Row:
        row = _Row(shape, owner, entries, dict(zip(shape.keys, [*map(Text, owner), *entries], strict=False)))
        self.rows[shape.name].append(row.cells)
        return row

    def _put_fields(self, row: _Row, part: Part, path: str) -> None:
        for name, rule in schema.stored_fields(type(part)).items():
            if not _same(getattr(part, name), schema.default_of(type(part), name)):
                self._put(row, rule, getattr(part, name), schema.below(path, name))

    def _put(self, row: _Row, rule: Rule, value: Any, path: str, *, present: bool = False) -> None:
        """``present`` says that the row itself shows that there is a part."""
        option, column = rule, schema.column_of(path, rule)
        while option.kind == "union":
            option = alternative_for(option.detail, value)
        if value is None:
            row.cells[column] = schema.NONE
        elif option.kind == "part":
            filled = len(row.cells)
            if type(value) in schema.part_classes(rule):
                self._put_fields(row, value, path)
            else:
                self._cannot(row, path, f"{type(value).__name__} {_OWN_CLASS}")
            if type(value) is not schema.implied_class(rule) or not (present or len(row.cells) > filled):
                row.cells[column] = type(value).__name__
        elif option.kind == "tuple":
            for place, inner, entry in zip(schema.tuple_paths(path, option), option.detail, value, strict=True):
                self._put(row, inner, entry, place)
        elif option.kind in ("list", "mapping"):
            self._put_entries(row, option, value, path)
            if not value:
                row.cells[column] = schema.EMPTY
        else:
            row.cells[column] = self._cell(row, rule, option, value, path)

    def _put_entries(self, row: _Row, rule: Rule, value: Any, path: str) -> None:
        child = row.shape.children[path]
        slots = schema.entry_slots(child, rule)
        for position, entry in enumerate(value.items() if rule.kind == "mapping" else zip(value), 1):
            entry_row = self._new_row(child, row.owner, (*row.entries, position))
            for (place, inner), content in zip(slots, entry, strict=True):
                self._put(entry_row, inner, content, place)

    def _cell(self, row: _Row, rule: Rule, option: Rule, value: Any, path: str) -> Cell:
        if isinstance(value, str):
            others = {other.kind for other in schema.options(rule)} - {"tuple", "text", "node"}
            return quoted(value) if others and option.kind != "choice" else Text(value)
        if isinstance(value, bool | np.bool_):
            return bool(value)
        if isinstance(value, Real):
            return float(value)
        if option.kind == "numeric":
            field = [row.shape.path.rpartition(".")[2]] * bool(row.entries) + path.split(".")
            return self.series.name(value, [*row.owner, *(word for word in field if word not in ("", "value"))])
        self._cannot(
            row, path, "a function is code, which a file does not hold" if callable(value) else describe(value)
        )
        return None

    def _cannot(self, row: _Row, path: str, cause: str) -> None:
        field = ".".join(filter(None, [row.shape.path.partition(".")[2], path]))
        self.refusals.append(": ".join(filter(None, [self.snapshot.describe(row.owner), field, cause])))


def _same(value: Any, default: Any) -> bool:
    if isinstance(value, Real) and isinstance(default, Real):
        return float(value).hex() == float(default).hex()
    if isinstance(value, Mapping | list | tuple) and isinstance(default, Mapping | list | tuple):
        return not value and not default
    return value is default or (isinstance(value, str) and value == default)

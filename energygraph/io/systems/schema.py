"""Which tables and columns there are, derived from the built-in classes.

A value has a *path* in its row: the name of its field, behind those of the parts round it, as in
``commitment.startup_costs``. Lists and mappings have a table of their own with a row per entry, which begins with the
key columns of its owner. An entry itself has the empty path.
"""

import dataclasses
import re
import zlib
from collections.abc import Iterator
from functools import cache

from energygraph.graph.field_checks import EDGES, FLOW_ENDS, NODE, Rule, rules_of
from energygraph.graph.flow import Flow
from energygraph.graph.limits import TotalLimit
from energygraph.graph.lines import Connection
from energygraph.graph.nodes import Bus, Node
from energygraph.graph.part import Item, Part
from energygraph.io.tables.settings import SETTINGS

SERIES, FLOWS = "series", "flows"
ORDER, GIVEN_AT = "order", "given_at"
#: Words for None and for a list without entries, where those are not the default.
NONE, EMPTY = "none", "empty"
_BASES = (Item, Node, Connection, TotalLimit)
_SHEET_NAME_LENGTH = 31


@dataclasses.dataclass
class TableSchema:
    """A table: the columns that say whose row it is, and those that may follow, with the kinds of rule of each."""

    path: str
    keys: tuple[str, ...]
    columns: dict[str, set[str]] = dataclasses.field(default_factory=dict)
    #: The tables of entries, by the path of the list or mapping.
    children: dict[str, "TableSchema"] = dataclasses.field(default_factory=dict)

    @property
    def name(self) -> str:
        if len(self.path) <= _SHEET_NAME_LENGTH:
            return self.path
        table, field = self.path.partition(".")[0], self.path.rpartition(".")[2]
        return f"{f'{table[:12]}.{field}'[: _SHEET_NAME_LENGTH - 5]}.{zlib.crc32(self.path.encode()) % 0x10000:04x}"

    def family(self) -> Iterator["TableSchema"]:
        yield self
        for child in self.children.values():
            yield from child.family()


@dataclasses.dataclass
class Schema:
    items: dict[type[Item], TableSchema]
    flows: TableSchema

    @property
    def shapes(self) -> list[TableSchema]:
        return [shape for top in (*self.items.values(), self.flows) for shape in top.family()]

    @property
    def table_names(self) -> list[str]:
        """Also the full names of shortened ones, which a file in a folder may have."""
        names = (name for shape in self.shapes for name in (shape.name, shape.path))
        return [SETTINGS, *dict.fromkeys(names), SERIES]


@cache
def current_schema() -> Schema:
    """Buses come first, and the other tables of items in the order of their names."""
    kinds = sorted(built_in(Item), key=lambda kind: (kind is not Bus, _table_name(kind)))
    items = {kind: TableSchema(_table_name(kind), ("label",)) for kind in kinds if issubclass(kind, Item)}
    for kind, shape in items.items():
        _add_fields(shape, kind, "", (kind,))
        shape.columns[ORDER] = {"numeric"}
    flows = TableSchema(FLOWS, ("source", "target"))
    _add_value(flows, Rule("part", Flow), "", ())
    flows.columns[GIVEN_AT] = {"choice"}
    return Schema(items, flows)


def _table_name(kind: type[Part]) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", kind.__name__).lower()
    return re.sub(r"(?<![aeiou])y$", "ie", words) + ("es" if words.endswith(("s", "x", "ch", "sh")) else "s")


def built_in(base: type[Part]) -> list[type[Part]]:
    """A class and those below it, as far as they belong to this package."""
    below = [kind for child in base.__subclasses__() for kind in built_in(child)]
    ours = base.__module__.startswith("energygraph.") and base not in _BASES
    return list(dict.fromkeys([base] * ours + below))


def stored_fields(kind: type[Part]) -> dict[str, Rule]:
    """The fields that have columns. A label is the key of its row, and edges are rows of flows."""
    return {
        name: rule
        for name, rule in rules_of(kind).items()
        if kind.__dataclass_fields__[name].init
        and rule is not EDGES
        and (name != "label" or not issubclass(kind, Item))
    }


def default_of(kind: type[Part], name: str) -> object:
    """``dataclasses.MISSING`` if the field must be given."""
    field = kind.__dataclass_fields__[name]
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def options(rule: Rule) -> list[Rule]:
    return [option for inner in rule.detail for option in options(inner)] if rule.kind == "union" else [rule]


def part_classes(rule: Rule) -> list[type[Part]]:
    return [kind for option in options(rule) if option.kind == "part" for kind in built_in(option.detail)]


def implied_class(rule: Rule) -> type[Part] | None:
    """The class that is meant if the row fills fields of a part, but does not name its class."""
    declared = [option.detail for option in options(rule) if option.kind == "part"]
    return declared[0] if len(declared) == 1 else None


def below(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def column_of(path: str, rule: Rule) -> str:
    """The column of a value's own cell."""
    kinds = {option.kind for option in options(rule)} - {"tuple"}
    return path or ("type" if kinds == {"part"} else "node" if kinds == {"node"} else "value")


def tuple_paths(path: str, rule: Rule) -> list[str]:
    """Two nodes are the ends of a flow; other positions are numbered."""
    if rule.detail in FLOW_ENDS:
        return [below(path, "source"), below(path, "target")]
    return [below(path or "value", str(position + 1)) for position in range(len(rule.detail))]


def entry_slots(child: TableSchema, rule: Rule) -> list[tuple[str, Rule]]:
    """Path and rule of what a row of entries holds: the entry of a list, or the key and value of a mapping."""
    if rule.kind == "mapping":
        return [("node" if rule.detail[0] == NODE else "key", rule.detail[0]), ("value", rule.detail[1])]
    return [("value" if _first_names(rule.detail).intersection(child.keys) else "", rule.detail)]


def _first_names(rule: Rule) -> set[str]:
    names = {name for kind in part_classes(rule) for name in stored_fields(kind)}
    return names.union(*(tuple_paths("", option) for option in options(rule) if option.kind == "tuple"))


def _add_fields(shape: TableSchema, kind: type[Part], path: str, outer: tuple[type[Part], ...]) -> None:
    for name, rule in stored_fields(kind).items():
        _add_value(shape, rule, below(path, name), outer)


def _add_value(shape: TableSchema, rule: Rule, path: str, outer: tuple[type[Part], ...]) -> None:
    kinds = {option.kind for option in options(rule)} - {"tuple"}
    if kinds:
        shape.columns.setdefault(column_of(path, rule), set()).update(kinds)
    for kind in part_classes(rule):
        if kind not in outer:
            _add_fields(shape, kind, path, (*outer, kind))
    for option in options(rule):
        if option.kind == "tuple":
            for place, inner in zip(tuple_paths(path, option), option.detail, strict=True):
                _add_value(shape, inner, place, outer)
        elif option.kind in ("list", "mapping"):
            # The entries of an entry also say which of its owner's entries, counted from 1, they belong to.
            depth = sum(key.startswith("entry") for key in shape.keys) + 1
            keys = shape.keys if "." not in shape.path else (*shape.keys, f"entry_{depth}")
            child = shape.children.setdefault(path, TableSchema(f"{shape.path}.{path or 'value'}", keys))
            for place, inner in entry_slots(child, option):
                _add_value(child, inner, place, outer)


def usual_end(source: type, target: type) -> str:
    """Where an edge is given unless its row says otherwise: at its source, unless only that is a bus."""
    return "target" if issubclass(source, Bus) and not issubclass(target, Bus) else "source"

"""From tables to a system."""

import math
import re
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.field_checks import Rule
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Node
from energygraph.graph.part import Item, label_of
from energygraph.graph.snapshot import Key
from energygraph.graph.system import EnergySystem
from energygraph.graph.values import Numeric
from energygraph.io import plans
from energygraph.io.pypsa.files import is_pypsa_path
from energygraph.io.pypsa.network import from_pypsa
from energygraph.io.systems import schema
from energygraph.io.systems.rows import Row, Rows
from energygraph.io.systems.series import SeriesReader
from energygraph.io.systems.values import ValueReader, linked
from energygraph.io.tables.faults import Faults
from energygraph.io.tables.settings import SYSTEM, SavedSettings
from energygraph.io.tables.table_set import TableSet, open_table_set, warn
from energygraph.io.tables.times import TIME, TIME_SETTINGS

_ENDS = Rule("choice", ("source", "target", "both"))
_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_SUBJECT = re.compile(rf"(flow {_QUOTED} -> {_QUOTED}|\w+ {_QUOTED}):? ([\w.]*)")


def load(
    path: str | PathLike[str],
    *,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> Any:
    """Read and check an :class:`EnergySystem` or :class:`Plan` from a folder of CSV tables or an ``.xlsx`` workbook.

    The tables may have been saved, or written by hand. A netCDF file or CSV folder of PyPSA goes through
    :func:`from_pypsa`.

    :param dayfirst: Whether 01/02/2030 is 1 February. Needed where no day above 12 shows it.
    :param decimal: The decimal mark of all tables. Needed where no number in a table shows it.
    :param encoding: The code page of CSV files that are neither Unicode nor Western European.
    :raises InputError: Lists all faults, each with its file, row, column and cause.
    """
    if dayfirst not in (None, True, False):
        raise InputError(f"dayfirst must be True or False, not {dayfirst!r}")
    if isinstance(path, str | PathLike) and is_pypsa_path(Path(path)):
        if (dayfirst, decimal, encoding) != (None, None, None):
            raise InputError(f"{path}: PyPSA reads its own files, so dayfirst, decimal and encoding cannot be given")
        return from_pypsa(path)
    with open_table_set(path, decimal=decimal, encoding=encoding) as table_set:
        if plans.holds_plan(table_set):
            return plans.read_plan(table_set, lambda tables: _Loader(tables, dayfirst).system())
        return _Loader(table_set, dayfirst).system()


class _Loader:
    def __init__(self, table_set: TableSet, dayfirst: bool | None) -> None:
        self.path, self.schema, self.faults = table_set.path, schema.current_schema(), Faults()
        settings = SavedSettings(table_set, self.faults)
        settings.check_format(SYSTEM)
        settings.check_names(TIME_SETTINGS)
        all_known = table_set.check_names(self.schema.table_names, ("label", "source"), self.faults)
        self.series: SeriesReader | None = None
        with self.faults.collecting():
            self.series = SeriesReader(table_set.require(schema.SERIES, [TIME]), settings, self.faults, dayfirst)
        self.rows = Rows(table_set, self.schema.shapes, self.faults)
        if all_known and table_set.find(schema.FLOWS) is None:
            all_known = False
            self.faults.add(table_set.missing(schema.FLOWS))
        #: Whether all nodes and flows were found. If not, faults that may follow from that are left out.
        self.all_found = self.rows.complete and all_known
        self.located: dict[Key, Row] = {}
        self.kinds = self._labels()
        self.reader = ValueReader(self.rows, self.series, self._nodes(), all_nodes=self.all_found)
        self.items: dict[str, Any] = {}

    def system(self) -> EnergySystem:
        self._read_items()
        for row in self.rows.of(self.schema.flows):
            self._read_flow(row)
        self._report_strays()
        if self.series is None or self.series.time is None:
            raise self.faults.error()
        system = EnergySystem(self.series.time.starts, end=self.series.time.boundaries[-1])
        system.add(self.items.values())
        self._check(system)
        if self.faults:
            raise self.faults.error()
        self.series.warn_of_unused()
        self._warn_of_idle_buses(system)
        return system

    def _warn_of_idle_buses(self, system: EnergySystem) -> None:
        """A total or a remark below the table of buses would otherwise pass for one."""
        ends = {label_of(end) for node in system if isinstance(node, Node) for edge in node.edges() for end in edge[:2]}
        for label in [label for label, kind in self.kinds.items() if kind is Bus and label not in ends][:1]:
            warn(str(self.located[label,].error(f"nothing is connected to the bus {label!r}")))

    def _labels(self) -> dict[str, type[Item]]:
        rows = [(row, kind) for kind, shape in self.schema.items.items() for row in self.rows.of(shape)]
        return {row.key[0]: kind for row, kind in rows if self._locate(row)}

    def _nodes(self) -> set[str]:
        return {label for label, kind in self.kinds.items() if issubclass(kind, Node)}

    def _locate(self, row: Row) -> bool:
        """Note the row of a node or flow, unless it has one."""
        first = self.located.setdefault(row.key, row)
        if first is not row:
            self.all_found = False
            where = f"{first.table.source}, row {first.table.rows[first.position]}"
            cause = f"{' -> '.join(map(repr, row.key))} is given twice, first in {where}"
            self.faults.add(row.error(cause, row.shape.keys[0]))
        return first is row

    def _read_items(self) -> None:
        order = {}
        for label, kind in self.kinds.items():
            row = self.located[label,]
            rank = self.reader.value(row, Rule("numeric", Numeric()), schema.ORDER)
            order[label] = rank if isinstance(rank, float) else math.inf
            values = self.reader.fields(row, kind, "")
            self.reader.report_unread(row)
            if values is not None:
                try:
                    self.items[label] = kind(label, **values)
                except InputError as error:
                    self.faults.add(row.error(str(error)))
        self.all_found &= len(self.items) == len(self.kinds)
        self.items = {label: self.items[label] for label in sorted(self.items, key=order.__getitem__)}
        for item in self.items.values():
            linked(item, self.items)

    def _read_flow(self, row: Row) -> None:
        if not self._locate(row):
            return
        for column, label in zip(row.shape.keys, row.key, strict=True):
            with self.faults.collecting():
                self.reader.node(row, column, label)
        given_at = self.reader.value(row, _ENDS, schema.GIVEN_AT)
        flow = linked(self.reader.value(row, Rule("part", Flow), ""), self.items)
        self.reader.report_unread(row)
        source, target = (self.items.get(label) for label in row.key)
        if not (isinstance(source, Node) and isinstance(target, Node) and isinstance(flow, Flow)):
            self.all_found = False
            return
        for node in (source, target):
            if not node.__dataclass_fields__["inputs" if node is target else "outputs"].init:
                self.faults.add(row.error(f"{node.describe()} makes its own flows; remove this row"))
                return
        given_at = given_at if isinstance(given_at, str) else schema.usual_end(type(source), type(target))
        if given_at != "target":
            source.outputs[target] = flow
        if given_at != "source":
            target.inputs[source] = flow

    def _report_strays(self) -> None:
        for row in self.rows.unclaimed_entries():
            key = row.key[: 1 if row.shape.keys[0] == "label" else 2]
            owner, table = self.located.get(key), row.shape.path.partition(".")[0]
            if owner is None or owner.shape.path != table:
                others = [" -> ".join(key) for key, other in self.located.items() if other.shape.path == table]
                name = " -> ".join(key)
                cause = f"the table {table!r} has no row for {name!r}{did_you_mean(name, others)}"
                self.faults.add(row.error(cause, row.shape.keys[0]))
                self.all_found = False
            elif owner.sound:
                self.faults.add(row.error(f"it does not go with what the table {table!r} gives for its owner"))

    def _check(self, system: EnergySystem) -> None:
        """Add the broken rules between fields, but for those that may merely follow from a fault that is noted."""
        try:
            system.check()
        except InputError as error:
            listing = str(error).split("\n- ")
        else:
            return
        unsound = {label for key, row in self.located.items() if not row.sound for label in key}
        sound = {key for key, row in self.located.items() if row.sound}
        subjects = {f"flow {key[0]!r} -> {key[1]!r}": key for key in self.located if len(key) == 2}
        subjects.update({item.describe(): (item.label,) for item in system})
        had_faults = bool(self.faults)
        for fault in listing[1:] or listing:
            subject = _SUBJECT.match(fault)
            key = subjects.get(subject[1]) if subject else None
            if not subject or key is None:
                if not had_faults:
                    self.faults.add(f"{self.path}: {fault}")
                continue
            row = self.located[key]
            affected = key[0] in unsound if isinstance(self.items.get(key[0]), Node) else bool(unsound)
            if not had_faults or (key in sound and (len(key) == 2 or (self.all_found and not affected))):
                self.faults.add(row.error(fault, subject[2] if subject[2] in row.shape.columns else None))

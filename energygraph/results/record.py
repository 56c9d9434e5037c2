"""The plain data behind results: named tables, joined from the windows of a run.

A table's name is that of a variable or expression (``flows.flow``), or one of the forms below.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Table
from energygraph.blocks.published import RESULT_TABLES
from energygraph.graph.nodes import Bus
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.time import TimeAxis

#: Before a name: the duals of those rows, or the reduced costs of those variables.
DUAL = "dual:"
#: Money by step, and money that belongs to no step. The keys are (node, kind, *key of the node or flow).
STEP_COSTS, LUMP_COSTS = "costs:steps", "costs:lump"
#: Only after a run on forecasts: the costs by step on the actual series, and actual less planned flows.
SETTLED_COSTS, DEVIATIONS = "costs:settled", "settlement:deviations"
#: Only in a plan: how many times each step counts. Costs and duals by step include that.
WEIGHTS = "time:weights"


@dataclass
class Outcome:
    """How the solve of one window went. It kept the steps ``start`` to ``stop - 1``."""

    start: int
    stop: int
    #: Share by which the window's objective may be above the best possible.
    gap: float = 0.0
    pricing: str | None = None
    approximation_error: float = 0.0
    warnings: list[str] = field(default_factory=list)
    #: What the check of the answer found; None where it was not checked, or is no LP.
    violation: float | None = None
    duality_gap: float | None = None


@dataclass
class Piece:
    """What one window leaves: tables over its kept steps, or with a single column."""

    outcome: Outcome
    tables: dict[str, Table]
    #: See :class:`Record`.
    published: dict[str, str]


@dataclass
class Record:
    time: TimeAxis
    #: For each node's label, the name of the built-in class that it is or derives from.
    kinds: dict[str, str]
    is_rolling: bool
    tables: dict[str, Table] = field(default_factory=dict)
    outcomes: list[Outcome] = field(default_factory=list)
    #: For the names of some rows and quantities, the result table to which their block published them.
    published: dict[str, str] = field(default_factory=dict)
    #: By label, for the nodes that have one.
    carriers: dict[str, str] = field(default_factory=dict)
    positions: dict[str, tuple[float, float]] = field(default_factory=dict)
    #: The finite ``shared_power_limit`` of storages, which rates those whose flows have no capacity.
    power_limits: dict[str, float] = field(default_factory=dict)
    #: What was solved. It is neither saved nor pickled, since it may hold a user's own classes.
    system: Snapshot | None = None
    #: By window, what puts its forecasts into that ``system`` for a while.
    forecasts: dict[int, Callable[[], AbstractContextManager[None]]] = field(default_factory=dict)

    @classmethod
    def empty(cls, system: Snapshot, is_rolling: bool) -> "Record":
        nodes = system.nodes.items()
        record = cls(system.time, {label: _built_in(type(node)) for label, node in nodes}, is_rolling, system=system)
        record.carriers = {label: node.carrier for label, node in nodes if node.carrier}
        record.positions = {label: node.position for label, node in nodes if isinstance(node, Bus) and node.position}
        limits = {label: node.shared_power_limit for label, node in nodes if isinstance(node, GenericStorage)}
        record.power_limits = {label: float(own) for label, own in limits.items() if own is not None and own < np.inf}
        return record

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"system": None, "forecasts": {}}

    @property
    def buses(self) -> set[str]:
        return {label for label, kind in self.kinds.items() if kind == "Bus"}

    @property
    def weights(self) -> Floats:
        return self.tables[WEIGHTS].values[0] if WEIGHTS in self.tables else np.ones(len(self.time))

    @property
    def weighted_hours(self) -> Floats:
        """The hours that each step stands for."""
        return self.time.hours * self.weights

    def window_of(self, step: int) -> int:
        return next(number for number, outcome in enumerate(self.outcomes) if step < outcome.stop)

    def as_expected(self, system: Snapshot, step: int) -> AbstractContextManager[None]:
        """Within this, the system has the series on which that step was decided, as far as they are known."""
        return self.forecasts.get(self.window_of(step), nullcontext)() if system is self.system else nullcontext()

    def add(self, piece: Piece, windows: int) -> None:
        """Take in the next of so many ``windows``."""
        outcome, number = piece.outcome, len(self.outcomes)
        for name, table in piece.tables.items():
            width = len(self.time) if table.per_step else windows
            if table.values.shape[1] == width:
                self.tables[name] = table
                continue
            if name not in self.tables:
                self.tables[name] = Table(table.keys, np.full((len(table.keys), width), np.nan), table.per_step)
            rows = self.tables[name].rows_for(table.keys)
            columns = slice(outcome.start, outcome.stop) if table.per_step else slice(number, number + 1)
            self.tables[name].values[rows, columns] = table.values
        self.outcomes.append(outcome)
        self.published |= piece.published

    def so_far(self) -> "Record":
        """The record of the windows added until now. Later ones do not change it."""
        steps, windows = self.outcomes[-1].stop, len(self.outcomes)
        time = self.time if steps == len(self.time) else TimeAxis(self.time.starts[:steps], self.time.boundaries[steps])
        tables = {
            name: Table(table.keys, table.values[:, : steps if table.per_step else windows], table.per_step)
            for name, table in self.tables.items()
        }
        return replace(self, time=time, tables=tables, outcomes=list(self.outcomes))

    def table(self, name: str, per_step: bool = True) -> Table:
        """That table, or one without members."""
        return self.tables.get(name) or Table(
            [], np.zeros((0, len(self.time if per_step else self.outcomes))), per_step
        )

    def result(self, name: str) -> Table:
        """All that was published to a result table."""
        form = RESULT_TABLES[name]
        names = [DUAL * form.of_rows + quantity for quantity, table in self.published.items() if table == name]
        return joined([self.tables[own] for own in names if own in self.tables] or [self.table("", form.per_step)])


def joined(tables: Sequence[Table]) -> Table:
    if len(tables) == 1:
        return tables[0]
    keys = [key for table in tables for key in table.keys]
    return Table(keys, np.vstack([table.values for table in tables]), tables[0].per_step)


def _built_in(kind: type) -> str:
    return next(base.__name__ for base in kind.__mro__ if base.__module__.startswith("energygraph."))

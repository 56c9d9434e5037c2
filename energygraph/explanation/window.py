"""The problem of one window, built again, with the values and duals that its solve had."""

from collections.abc import Iterable

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats
from energygraph.algebra.window import History, Table, Window
from energygraph.graph.snapshot import Snapshot
from energygraph.results.record import DUAL, Record
from energygraph.walker import Walker


class SolvedWindow:
    """It has the kept steps only, and nothing that was added through Pyomo. NaN stands for what results lack."""

    def __init__(self, record: Record, system: Snapshot, step: int) -> None:
        self._record = record
        self._number, self.outcome = next(item for item in enumerate(record.outcomes) if step < item[1].stop)
        history, start, stop = History(), self.outcome.start, self.outcome.stop
        history.tables = {name: Table(own.keys, own.values, own.per_step) for name, own in record.tables.items()}
        time = Window(system.time, start, stop, stop, history)
        if (record.weights != 1).any():
            time.weights = record.weights[start:stop]
        self.program = program = Walker(system).build(time)
        rows, columns = program.problem.matrix.shape
        self.values = self._vector(program.variables.values(), "", columns)
        self.reduced_costs = self._vector(program.variables.values(), DUAL, columns)
        self.duals = self._vector(program.rows.values(), DUAL, rows)

    def _vector(self, families: Iterable[Entries], prefix: str, length: int) -> Floats:
        vector = np.full(length, np.nan)
        for family in families:
            if (table := self._record.tables.get(prefix + family.name)) is not None and family.count:
                steps = slice(self.outcome.start, self.outcome.stop) if table.per_step else [self._number]
                rows = {key: row for row, key in enumerate(table.keys)}
                known = np.vstack([table.values[:, steps], np.full(family.width, np.nan)])
                own = known[[rows.get(key, -1) for key in family.keys]]
                vector[family.start : family.start + family.count] = (
                    own.ravel() if family.present is None else own[family.present]
                )
        return vector

"""The problem of one window, built again, with the values and duals that its solve had."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Polynomial
from energygraph.algebra.window import History, Table, Window
from energygraph.graph.snapshot import Snapshot
from energygraph.results.record import DUAL, SETTLED_COSTS, Record
from energygraph.walker import Walker

_SLOPE_ERROR = 0.02


class SolvedWindow:
    """It has the kept steps only, and nothing that was added through Pyomo. NaN stands for what results lack."""

    def __init__(self, record: Record, system: Snapshot, step: int) -> None:
        self._record = record
        self._number = record.window_of(step)
        self.outcome = record.outcomes[self._number]
        history, start, stop = History(), self.outcome.start, self.outcome.stop
        history.tables = {name: Table(own.keys, own.values, own.per_step) for name, own in record.tables.items()}
        time = Window(system.time, start, stop, stop, history)
        if (record.weights != 1).any():
            time.weights = record.weights[start:stop]
        with record.as_expected(system, step):
            self.program = program = Walker(system).build(time)
        self.lacks_forecasts = SETTLED_COSTS in record.tables and system is not record.system
        rows, columns = program.problem.matrix.shape
        self.values = self._vector(program.variables.values(), "", columns)
        self.reduced_costs = self._vector(program.variables.values(), DUAL, columns)
        # Rows about the end of a window stood at the end of its overlap, so their duals are not those of this one.
        self.is_cut = is_cut = stop < len(system.time)
        limits = program.published_to("shadow_prices")
        known = [own for own in program.rows.values() if own.per_step or not is_cut or own.name in limits]
        self.duals = self._vector(known, DUAL, rows)
        self.problem = program.problem
        for polynomial in program.problem.polynomials:
            self._add_tangents(polynomial)

    def _add_tangents(self, polynomial: Polynomial) -> None:
        """Results hold no duals of non-linear rows: each has stayed in the reduced costs of the row's columns."""
        values, reduced, result = np.nan_to_num(self.values), self.reduced_costs, polynomial.result
        rows, shape = np.arange(len(result)), (len(result), len(values))
        slopes = sparse.csr_array(shape)
        for factor, powers in polynomial.monomials:
            for at, (columns, power) in enumerate(powers):
                rest = [values[own].clip(0) ** exponent for own, exponent in powers[:at] + powers[at + 1 :]]
                with np.errstate(divide="ignore"):
                    slope = factor * power * values[columns].clip(0) ** (power - 1) * np.prod(rest, axis=0)
                slopes += sparse.csr_array((np.nan_to_num(slope, posinf=0, neginf=0), (rows, columns)), shape)
        tangents = sparse.csr_array((np.ones(len(rows)), (rows, result)), shape) - slopes
        duals, before = np.nan_to_num(reduced[result]), abs(reduced)
        reduced -= tangents.T @ duals
        # A piecewise linear curve has nearly this slope.
        reduced[abs(reduced) < _SLOPE_ERROR * before] = 0.0
        self.problem = self.problem.with_rows(tangents, tangents @ values, tangents @ values)
        self.duals = np.append(self.duals, duals)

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

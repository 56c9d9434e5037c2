"""Puts the marginal change of a plan into the user's labels."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Linear, Mask
from energygraph.algebra.program import Program
from energygraph.errors import InputError, UnknownLabelError, did_you_mean
from energygraph.explanation.marginal_change import marginal_change
from energygraph.explanation.window import SolvedWindow
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.results.price_explanation import PriceExplanation
from energygraph.results.record import DUAL, STEP_COSTS, Record
from energygraph.results.solution_tables import CUSTOM
from energygraph.results.totals import CONNECTIONS

#: Rows that have a price of their own, at which the explanation ends.
_PRICED_LIMITS = ("shadow_prices", "reserve_prices", "_step_rule_prices")
_NEGLIGIBLE = 1e-7
_ONE_OF_SEVERAL = "One more unit would cost more than this, or cannot be had, so the price is one of several."
_NO_CHANGE = "No unit is marginal: the price is one of several that fit the plan."
_NO_FORECASTS = "The price rests on forecasts, and this explanation on the actual series: 'other terms' lie between."
_RELAXED = "The price is that of the problem with its integers relaxed, whose plan may differ."


def explain_price(record: Record, system: Snapshot, bus: str, step: int) -> PriceExplanation:
    priced = [key[0] for key in record.result("prices").keys]
    if bus not in priced:
        raise UnknownLabelError(f"the results have no price of {bus!r}{did_you_mean(bus, priced)}")
    window = SolvedWindow(record, system, step)
    program, problem = window.program, window.problem
    row = _row_of(program, bus, step - window.outcome.start)
    if row is None or np.isnan(window.duals[row]):
        raise InputError(f"{bus!r} has no price at {record.time.stamp(step)}")
    duals, ends = np.nan_to_num(window.duals), _rows_of_tables(window, *_PRICED_LIMITS)
    is_relaxed = window.outcome.pricing == "relaxed"
    movable = ~np.isnan(window.reduced_costs) & (is_relaxed | ~problem.integer)
    reduced, kept = np.nan_to_num(window.reduced_costs), ~np.isnan(window.duals) & ~ends
    found = marginal_change(problem, np.nan_to_num(window.values), duals, reduced, row, kept, movable)
    hours = record.weighted_hours[step]
    change, price = (found[0] if found else np.zeros(len(reduced))) / hours, duals[row] / hours
    account = _Account(record, window, change, step)
    parts = account.parts(duals * ends, problem.reduced_costs(duals) - reduced)
    # A price of 0 comes with the rounding of the others.
    noise = _NEGLIGIBLE * abs(np.nan_to_num(record.result("prices").values) / record.weighted_hours).max()
    rest, scale = price - sum(parts.values()), max(abs(price), *map(abs, parts.values()), noise)
    parts = {key: amount for key, amount in parts.items() if abs(amount) > _NEGLIGIBLE * scale}
    if abs(rest) > 100 * _NEGLIGIBLE * scale:
        parts[bus, "unexplained"] = rest
    ordered = sorted(parts, key=lambda key: -abs(parts[key]))
    amounts = _series({key: parts[key] for key in ordered}, ["node", "kind"])
    if len(amounts):
        amounts.iloc[0] += price - amounts.sum()  # rounding
    notes = [_NO_CHANGE] if not found else [_RELAXED] if is_relaxed else [] if found[1] else [_ONE_OF_SEVERAL]
    notes += [_NO_FORECASTS] * window.lacks_forecasts
    path = account.path(bus)
    limits = account.limits(duals, kept & ~_rows_of_tables(window, "prices"), ends, bus)
    return PriceExplanation(
        bus, record.time.starts[step], float(price), account.marginal(path), amounts, path, limits, notes
    )


class _Account:
    """``change`` is that of the columns, for one more unit of energy in the ``step``."""

    def __init__(self, record: Record, window: SolvedWindow, change: Floats, step: int) -> None:
        self._record, self._window, self._program = record, window, window.program
        self._change, self._step, self._problem = change, step, window.problem

    def parts(self, limit_duals: Floats, unseen_costs: Floats) -> dict[tuple[str, str], float]:
        """``unseen_costs`` are what the solve's reduced costs had beyond those of the window as it was built again."""
        program, parts = self._program, defaultdict[tuple[str, str], float](float)
        for cost in program.costs:
            # Without its constants, and as the solver saw it.
            amounts = Linear(cost.value.size, cost.value.terms).evaluate(self._change, cost.width).sum(axis=1)
            for member in np.flatnonzero(amounts):
                parts[cost.keys[member][:2]] += amounts[member]
        for family, key, _, amount in _entries(
            program.row_family, -limit_duals * (self._problem.matrix @ self._change)
        ):
            parts[str(key[0]), _words(family)] += amount
        for family, key, _, amount in _entries(program.column_family, -unseen_costs * self._change):
            parts[self._owner(key), "value beyond the window" if self._lies_beyond(family) else "other terms"] += amount
        return parts

    def _lies_beyond(self, family: Entries) -> bool:
        """Whether later steps are the cause of unseen costs. Beside other causes, that is likely only of a content."""
        record, window = self._record, self._window
        has_own_rows = any(name.startswith(DUAL) and "." not in name for name in record.tables)
        has_other_causes = has_own_rows or CUSTOM in record.table(STEP_COSTS).keys or window.lacks_forecasts
        return window.is_cut and (not has_other_causes or self._program.published.get(family.name) == "_content")

    @cached_property
    def _energies(self) -> dict[tuple[str, str, int], float]:
        """The changes by source, target and position in the window."""
        time, changes = self._program.time, {}
        hours = time.hours * self._record.weights[time.start : time.stop]
        for name in self._program.published_to("_flows"):
            family = self._program.variables[name]
            energy = family.read(self._change) * hours
            for member, at in np.argwhere(abs(energy) > _NEGLIGIBLE * abs(energy).max()):
                changes[*family.keys[member], at] = energy[member, at]
        return changes

    def path(self, bus: str) -> pd.Series:
        time, changes = self._program.time, self._energies

        def place(label: str, at: int) -> tuple[str, int | None]:
            return label, None if self._record.kinds[label] == "GenericStorage" else at  # which joins the steps

        ends = {key: [place(label, key[2]) for label in key[:2]] for key in changes}
        graph, start = nx.Graph(list(ends.values())), place(bus, self._step - time.start)
        distance = nx.shortest_path_length(graph, start) if start in graph else {}
        order = sorted(
            changes, key=lambda key: (min(distance.get(end, np.inf) for end in ends[key]), -abs(changes[key]))
        )
        return _series(
            {(*key[:2], time.timeindex[key[2]]): changes[key] for key in order}, ["source", "target", "time"]
        )

    def marginal(self, path: pd.Series) -> list[str]:
        """The plants that change, and the sources and sinks; without these, the storages that give energy."""
        kinds, given = self._record.kinds, defaultdict[str, float](float)
        for (source, target, _), energy in path.items():
            given[source] += energy
            given[target] -= energy
        fed, feeding = ({key[end] for key in self._record.result("_flows").keys} for end in (1, 0))
        changed = [
            label for label in sorted(given, key=lambda label: -abs(given[label])) if abs(given[label]) > _NEGLIGIBLE
        ]
        ends = [label for label in changed if label not in fed & feeding or kinds[label] == "Market"]
        stores = [label for label in changed if kinds[label] == "GenericStorage" and given[label] > 0]
        # A plant that burns a fuel is what people call marginal, more than the fuel's source.
        plants = [source for source, _, _ in path.index if "Transformer" in kinds[source] or "CHP" in kinds[source]]
        return list(dict.fromkeys([*plants, *(ends or stores)]))

    def limits(self, duals: Floats, kept: Mask, ends: Mask, bus: str) -> pd.Series:
        """Inequalities with a dual that the change runs along, such as ramps, or runs past, as it does full lines."""
        problem, program = self._problem, self._program
        touched = (abs(problem.matrix) @ abs(self._change) > 0) | self._connections_beside(bus)
        binding = touched & (ends | (kept & (problem.row_lower < problem.row_upper)))
        found = {}
        for family, key, at, dual in _entries(program.row_family, duals * binding):
            step = program.time.start + at
            per_energy = self._record.weighted_hours[step] if family.per_step else 1.0
            when = self._record.time.starts[step] if family.per_step else pd.NaT
            found[" -> ".join(map(str, key)), _words(family), when] = abs(dual) / per_energy
        return _series(found, ["member", "limit", "time"])

    def _connections_beside(self, bus: str) -> Mask:
        """The rows of lines and interconnectors, in the steps in which a flow changes at one of their buses."""
        program, kinds = self._program, self._record.kinds
        reached = defaultdict[str, Mask](lambda: np.zeros(len(program.time.hours), bool))
        reached[bus][self._step - program.time.start] = True
        for source, target, at in self._energies:
            reached[source][at] = reached[target][at] = True
        for edge in self._record.result("_flows").keys:
            for node, end in (edge, edge[::-1]):
                if kinds[node] in CONNECTIONS:
                    reached[node] |= reached[end]
        numbers = np.arange(len(self._problem.row_lower), dtype=float)
        found = np.zeros(len(numbers), bool)
        for family in (family for family in program.rows.values() if family.per_step):
            for key, rows in zip(family.keys, family.read(numbers), strict=True):
                if key and kinds.get(key[0]) in CONNECTIONS:
                    found[rows[reached[key[0]] & ~np.isnan(rows)].astype(int)] = True
        return found

    def _owner(self, key: Key) -> str:
        kinds = self._record.kinds
        return str(key[1] if len(key) > 1 and kinds.get(key[0]) == "Bus" and key[1] in kinds else key[0])


def _row_of(program: Program, bus: str, position: int) -> int | None:
    numbers = np.arange(len(program.problem.row_lower), dtype=float)
    for family in program.priced:
        if (bus,) in family.keys and not np.isnan(row := family.read(numbers)[family.keys.index((bus,)), position]):
            return int(row)
    return None


def _rows_of_tables(window: SolvedWindow, *tables: str) -> Mask:
    program, found = window.program, np.zeros(len(window.duals), bool)
    for family in (program.rows[name] for table in tables for name in program.published_to(table)):
        found[family.start : family.start + family.count] = True
    return found


def _entries(family_of: Any, amounts: Floats) -> Iterator[tuple[Entries, Key, int, float]]:
    """The family, member, position in the window and amount of each entry that is not 0."""
    counts = abs(amounts) > 1e-12 * abs(amounts).max(initial=0)
    while counts.any():
        family = family_of(int(counts.argmax()))
        own = np.nan_to_num(family.read(amounts * counts))
        for member, at in np.argwhere(own):
            yield family, family.keys[member], int(at), float(own[member, at])
        counts[family.start : family.start + family.count] = False


def _words(family: Entries) -> str:
    return family.name.partition(".")[2].strip("_").replace("_", " ")


def _series(values: dict[Any, float], names: list[str]) -> pd.Series:
    return pd.Series(list(values.values()), pd.MultiIndex.from_tuples(list(values), names=names), float)

"""Cuts the solution of a window into named tables."""

from collections.abc import Iterable

import numpy as np

from energygraph.algebra.families import Entries, Expression
from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views import exchange
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.window import Table, Window
from energygraph.graph.snapshot import Key
from energygraph.results.record import DUAL, LUMP_COSTS, STEP_COSTS, Outcome, Piece

#: Where the objective terms that a user added through Pyomo are booked.
CUSTOM = ("objective", "custom")
_COUNTED_IN_FULL = (
    "the hook's objective has a constant, or a variable that is not indexed by model.steps; each window counts it in "
    "full, so the costs may include some of the overlap"
)


def window_tables(program: Program, solution: Solution, edits: Edits | None) -> Piece:
    values, time = solution.values, program.time
    tables = _read([*program.variables.values(), *program.expressions.values()], values)
    costs = cost_tables(program, values)
    if edits:
        exchange.store(edits, solution)
        tables |= exchange.own_values(edits)
        own = exchange.own_costs(edits, values)
        if time.kept_stop < time.stop and abs(own[-1]) > 1e-9 * max(abs(own).sum(), abs(program.problem.offset)):
            solution.warnings.append(_COUNTED_IN_FULL)
        for name, amounts in ((STEP_COSTS, own[None, :-1]), (LUMP_COSTS, own[None, -1:])):
            if amounts.any():
                costs[name] = Table(
                    [*costs[name].keys, CUSTOM], np.vstack([costs[name].values, amounts]), name == STEP_COSTS
                )
    tables |= costs
    if solution.duals is not None:
        tables |= {DUAL + name: table for name, table in _duals(program, solution.duals, edits).items()}
    outcome = Outcome(time.start, time.kept_stop, solution.gap, solution.pricing, solution.approximation_error)
    outcome.warnings, outcome.violation, outcome.duality_gap = (
        solution.warnings,
        solution.violation,
        solution.duality_gap,
    )
    return Piece(outcome, {name: kept_part(table, time) for name, table in tables.items()}, program.published)


def cost_tables(program: Program, values: Floats) -> dict[str, Table]:
    """All costs, with the amounts of equal keys added up."""
    tables = {}
    for name, per_step in ((STEP_COSTS, True), (LUMP_COSTS, False)):
        families = [family for family in program.costs if family.per_step == per_step]
        rows: dict[Key, int] = {}
        targets = [np.array([rows.setdefault(key, len(rows)) for key in family.keys]) for family in families]
        amounts = np.zeros((len(rows), program.width(per_step)))
        for family, target in zip(families, targets, strict=True):
            amounts += family.value.sum_into(target, len(rows)).evaluate(values, family.width)
        tables[name] = Table(list(rows), amounts, per_step)
    return tables


def kept_part(table: Table, time: Window) -> Table:
    return Table(table.keys, table.values[:, : time.kept_stop - time.start], table.per_step)


def _duals(program: Program, duals: Floats, edits: Edits | None) -> dict[str, Table]:
    tables = _read(program.variables.values(), (edits or program).problem.reduced_costs(duals))
    if edits is None:
        return tables | _read(program.rows.values(), duals)
    active = np.where(edits.dropped, np.nan, duals[: len(edits.dropped)]) if edits.dropped.any() else duals
    return tables | _read(program.rows.values(), active) | exchange.own_duals(edits, duals)


def _read(families: Iterable[Entries | Expression], vector: Floats) -> dict[str, Table]:
    return {family.name: Table(family.keys, family.read(vector), family.per_step) for family in families}

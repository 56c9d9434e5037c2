"""What a plan that was made on forecasts costs on the actual series."""

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.window import Table
from energygraph.graph.snapshot import Snapshot
from energygraph.results.record import DEVIATIONS, DUAL, SETTLED_COSTS, STEP_COSTS, Piece
from energygraph.results.solution_tables import CUSTOM, cost_tables, kept_part

_NEGLIGIBLE = 1e-6


def settle(piece: Piece, system: Snapshot, actual: Program, planned: Program, solution: Floats) -> None:
    """Adds the settlement to a window's tables.

    A flow that its actual bounds exclude moves to the nearest one, and trades the difference at the bus's price.
    """
    values = _in_columns_of(actual, planned, solution)
    piece.outcome.warnings += _broken_rows(actual, values)
    [flows] = (actual.variables[name] for name in actual.published_to("_flows"))
    plan = flows.read(values)
    shift = np.clip(plan, flows.read(actual.problem.lower), flows.read(actual.problem.upper)) - plan
    shift[abs(shift) < _NEGLIGIBLE] = 0
    plan += shift  # a view, so this changes the values
    for polynomial in actual.problem.polynomials:
        values[polynomial.result] = polynomial.evaluate(values)
    costs = kept_part(cost_tables(actual, values)[STEP_COSTS], actual.time)
    shift = shift[:, : costs.values.shape[1]]
    moved = np.flatnonzero(shift.any(axis=1))
    deviations = Table([flows.keys[row] for row in moved], shift[moved])
    own = piece.tables[STEP_COSTS]
    tables = [
        costs,
        _imbalance(piece, system, deviations),
        *([Table([CUSTOM], own.values[-1:])] * (CUSTOM in own.keys)),
    ]
    keys = [key for table in tables for key in table.keys]
    piece.tables |= {SETTLED_COSTS: Table(keys, np.vstack([table.values for table in tables])), DEVIATIONS: deviations}


def _in_columns_of(actual: Program, planned: Program, solution: Floats) -> Floats:
    """A forecast can add or take away members, such as a cost that is otherwise zero."""
    values = np.zeros(len(actual.problem.cost))
    for name, family in actual.variables.items():
        if name in planned.variables:
            table = Table(planned.variables[name].keys, planned.variables[name].read(solution))
            rows = table.rows_for(family.keys)
            family.read(values)[:] = np.nan_to_num(table.values[rows])
    return values


def _imbalance(piece: Piece, system: Snapshot, deviations: Table) -> Table:
    duals = [piece.tables.get(DUAL + name) for name, table in piece.published.items() if table == "prices"]
    if not any(duals) and deviations.keys:
        piece.outcome.warnings.append("there are no prices, so settled_costs leaves out the cost of deviations")
    prices = {key: row for table in duals if table for key, row in zip(table.keys, table.values, strict=True)}
    amounts = np.zeros_like(deviations.values)
    for row, key in enumerate(deviations.keys):
        amounts[row] = deviations.values[row] * (prices.get(key[:1], 0.0) - prices.get(key[1:], 0.0))
    return Table([(system.owner(key), "imbalance", *key) for key in deviations.keys], amounts)


def _broken_rows(actual: Program, values: Floats) -> list[str]:
    """A wrong forecast of an efficiency or an inflow has no price to be settled at, so the user is told."""
    problem, time = actual.problem, actual.time
    activity = problem.matrix @ values
    row_miss = np.maximum(problem.row_lower - activity, activity - problem.row_upper) / (1 + abs(activity))
    column_miss = np.maximum(problem.lower - values, values - problem.upper)
    checks = [(family, row_miss) for family in actual.rows.values()]
    checks += [
        (family, column_miss) for name, family in actual.variables.items() if actual.published.get(name) != "_flows"
    ]
    found = []
    for family, miss in checks:
        broken = (family.read(miss)[:, : time.kept_stop - time.start] > 10 * _NEGLIGIBLE).any(axis=1)
        if family.per_step and broken.any():
            who = describe_key(family.keys[int(np.argmax(broken))])
            found.append(f"on the actual series the plan breaks {family.name} of {who}, which settled_costs leaves out")
    return found

"""What a plan that was made on forecasts costs on the actual series."""

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.window import Table
from energygraph.graph.snapshot import Snapshot
from energygraph.results.record import DEVIATIONS, DUAL, SETTLED_COSTS, STEP_COSTS, Piece
from energygraph.results.solution_tables import CUSTOM, cost_tables, kept_part

#: Shares of a member's largest value in the window: a deviation that counts, and a miss that is told.
_DEVIATION, _MISS = 1e-9, 1e-6
#: The share of its bounds that rounding may leave in a variable that should be 0.
_ROUNDING = 1e-13


def settle(piece: Piece, system: Snapshot, actual: Program, planned: Program, solution: Floats) -> None:
    """Adds the settlement to a window's tables.

    A flow that its actual bounds exclude moves to the nearest one, and trades the difference at the bus's price.
    """
    values = _in_columns_of(actual, planned, solution)
    piece.outcome.warnings += _broken_rows(actual, values, planned, solution)
    [flows] = (actual.variables[name] for name in actual.published_to("_flows"))
    plan = flows.read(values)
    shift = np.clip(plan, flows.read(actual.problem.lower), flows.read(actual.problem.upper)) - plan
    shift[abs(shift) <= flows.read(_tolerances(actual, values, _DEVIATION))] = 0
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
            family.read(values)[:] = _for_members_of(family, planned.variables[name], solution)
    return values


def _for_members_of(family: Entries, planned: Entries, vector: Floats) -> Floats:
    table = Table(planned.keys, planned.read(vector))
    rows = table.rows_for(family.keys)
    return np.nan_to_num(table.values[rows])


def _tolerances(program: Program, values: Floats, share: float) -> Floats:
    """For each column, in its own unit."""
    problem, tolerances = program.problem, np.zeros(len(values))
    bounds = np.maximum(*(abs(np.nan_to_num(bound, posinf=0, neginf=0)) for bound in (problem.lower, problem.upper)))
    each = share * abs(values) + _ROUNDING * bounds
    for family in program.variables.values():
        family.read(tolerances)[:] = family.read(each).max(axis=1, keepdims=True, initial=0)
    return tolerances


def _imbalance(piece: Piece, system: Snapshot, deviations: Table) -> Table:
    duals = [piece.tables.get(DUAL + name) for name, table in piece.published.items() if table == "prices"]
    if not any(duals) and deviations.keys:
        piece.outcome.warnings.append("there are no prices, so settled_costs leaves out the cost of deviations")
    prices = {key: row for table in duals if table for key, row in zip(table.keys, table.values, strict=True)}
    amounts = np.zeros_like(deviations.values)
    for row, key in enumerate(deviations.keys):
        amounts[row] = deviations.values[row] * (prices.get(key[:1], 0.0) - prices.get(key[1:], 0.0))
    return Table([(system.owner(key), "imbalance", *key) for key in deviations.keys], amounts)


def _broken_rows(actual: Program, values: Floats, planned: Program, solution: Floats) -> list[str]:
    """A wrong forecast of an efficiency or an inflow has no price to be settled at, so the user is told."""
    problem, time, tolerances = actual.problem, actual.time, _tolerances(actual, values, _MISS)
    row_excess = _row_misses(problem, values) - abs(problem.matrix) @ tolerances
    column_excess = np.maximum(problem.lower - values, values - problem.upper) - tolerances
    # What the solver left open in the rows that it was given is no fault of the forecast.
    left_open = _row_misses(planned.problem, solution[: len(planned.problem.cost)])
    checks = [
        (family, row_excess, _for_members_of(family, planned.rows[name], left_open) if name in planned.rows else 0.0)
        for name, family in actual.rows.items()
    ]
    unsettled = (family for name, family in actual.variables.items() if actual.published.get(name) != "_flows")
    found = []
    for family, excess, allowed in checks + [(family, column_excess, 0.0) for family in unsettled]:
        broken = (family.read(excess) > allowed)[:, : time.kept_stop - time.start].any(axis=1)
        if family.per_step and broken.any():
            who = describe_key(family.keys[int(np.argmax(broken))])
            found.append(f"on the actual series the plan breaks {family.name} of {who}, which settled_costs leaves out")
    return found


def _row_misses(problem: Problem, values: Floats) -> Floats:
    activity = problem.matrix @ values
    return np.maximum(problem.row_lower - activity, activity - problem.row_upper).clip(0)

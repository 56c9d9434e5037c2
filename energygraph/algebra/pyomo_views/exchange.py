"""Puts a solution into a Pyomo model, and reads the user's own components from it."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import SumExpression
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import TIMELESS, Solution
from energygraph.algebra.pyomo_views.components import ArrayVar
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.window import Table


def store(edits: Edits, solution: Solution) -> None:
    """Put a solution where Pyomo's users look for it: in the variables, and in the suffixes ``dual`` and ``rc``."""
    edits.link.values = solution.values
    if solution.duals is not None:
        if (suffix := imported(edits.model, "dual")) is not None:
            suffix.update((row, edits.sense * float(solution.duals[number])) for number, row in _every_row(edits))
        if (suffix := imported(edits.model, "rc")) is not None:
            reduced = edits.sense * edits.problem.reduced_costs(solution.duals)
            every = [entry for component in edits.link.variables.values() for entry in component.values()]
            suffix.update((entry, float(reduced[edits.column(entry)])) for entry in (*every, *edits.own_variables))
    for variable in _made_variables(edits):
        variable.set_value(float(solution.values[edits.column(variable)]), skip_validation=True)


def imported(model: Any, name: str) -> Any:
    suffix = model.component(name)
    return suffix if isinstance(suffix, pyo.Suffix) and suffix.import_enabled() else None


def own_values(edits: Edits) -> dict[str, Table]:
    """The stored values of a user's own variables, by component."""
    components = edits.model.component_objects(pyo.Var, descend_into=True)
    own = [
        component for component in components if not isinstance(component, ArrayVar) and not component.is_reference()
    ]
    return {component.name: _tabulate(edits, component, lambda entry: entry.value) for component in own}


def own_duals(edits: Edits, duals: Floats) -> dict[str, Table]:
    """The duals of a user's own constraints, by component."""
    added = {number: row for number, row in edits.own_rows.items() if number >= len(edits.dropped)}
    by_row = {id(row): duals[number] for number, row in added.items()}
    components = {row.parent_component().name: row.parent_component() for row in added.values()}
    return {
        name: _tabulate(edits, component, lambda row: by_row.get(id(row))) for name, component in components.items()
    }


def own_costs(edits: Edits, values: Floats) -> Floats:
    """By how much the objective differs from the program's: in each step and, last, in no step."""
    problem, base = edits.problem, edits.link.program.problem
    extra = edits.sense * problem.cost - np.pad(base.cost, (0, len(edits.own_variables)))
    costs, columns = np.zeros(len(edits.link.program.time) + 1), np.flatnonzero(extra)
    np.add.at(costs, problem.step[columns], extra[columns] * values[columns])
    costs[TIMELESS] += edits.sense * problem.offset - base.offset
    if edits.link.program.time.kept_stop < edits.link.program.time.stop:
        for step, amount in _fixed_costs(edits):
            costs[[step, TIMELESS]] += [amount, -amount]
    for term in addends(edits.curved_objective):
        steps = map(edits.step, identify_variables(term, include_fixed=False))
        costs[max(steps, default=TIMELESS)] += pyo.value(term)
    return costs


def _fixed_costs(edits: Edits) -> list[tuple[int, float]]:
    """Step and amount of the user's linear costs on fixed variables, of which Pyomo makes constants."""
    stand_in = pyo.Var()
    stand_in.construct()

    def read() -> Any:
        fixed = [item for item in identify_variables(edits.objective.expr) if item.fixed and edits.step(item) >= 0]
        try:
            for variable in fixed:
                variable.unfix()
            return generate_standard_repn(edits.objective.expr, quadratic=False)
        finally:
            for variable in fixed:
                variable.fixed = True

    form = edits.link.with_costs_as(stand_in, read)
    terms = zip(form.linear_vars, form.linear_coefs, strict=True)
    return [(edits.step(variable), factor * variable.value) for variable, factor in terms if variable.fixed]


def addends(expression: Any) -> Iterator[Any]:
    if isinstance(expression, SumExpression):
        for argument in expression.args:
            yield from addends(argument)
    elif expression is not None:
        yield expression


def _made_variables(edits: Edits) -> list[Any]:
    touched = [entry for component in edits.link.variables.values() for entry in component.touched.values()]
    return [*touched, *edits.own_variables]


def _every_row(edits: Edits) -> Iterator[tuple[int, Any]]:
    for component in edits.link.rows:
        for index, row in component.items():
            if not edits.dropped[number := component.row(index)] and number not in edits.own_rows:
                yield number, row
    yield from edits.own_rows.items()


def _tabulate(edits: Edits, component: Any, read: Callable[[Any], float | None]) -> Table:
    place, time = edits.place_of_step(component), edits.link.program.time
    per_step = place is not None
    members: dict[tuple[Any, ...], Floats] = {}
    for index, entry in component.items():
        labels = [] if index is None else list(index) if isinstance(index, tuple) else [index]
        position = 0 if place is None else labels.pop(place) - time.start
        key = tuple(label if type(label) is int else str(label) for label in labels)
        if key not in members:
            members[key] = np.full(len(time) if per_step else 1, np.nan)
        members[key][position] = read(entry)
    values = np.array(list(members.values())).reshape(len(members), len(time) if per_step else 1)
    return Table(list(members), values, per_step)

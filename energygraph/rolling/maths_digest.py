"""Digests of what users' code does to a problem. Code cannot be compared, but the maths that it builds can."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

from energygraph.algebra.families import Expression
from energygraph.algebra.problem import Problem
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.graph.part import Part
from energygraph.graph.snapshot import Snapshot
from energygraph.rolling.fingerprint import fingerprint

#: Kinds of Pyomo component that act only through the rows, the objective or the hints.
_READ_ELSEWHERE = ("Block", "Constraint", "Objective", "Set", "RangeSet", "Suffix")


def has_own_classes(system: Snapshot) -> bool:
    """A user's class of node, flow or option may bring a block, or defaults that no fingerprint shows."""
    return _holds_own_class(system.parts)


def maths(program: Program, problem: Problem) -> list[Any]:
    """The problem, the names of its parts, and the expressions that are only reported.

    Sweep folders are named by its fingerprint, so it lists the fields one by one, and a new one must stay out.
    """
    names = [(name, family.keys) for name, family in (*program.variables.items(), *program.rows.items())]
    matrix = [problem.matrix.indptr, problem.matrix.indices, problem.matrix.data]
    columns = [problem.cost, problem.lower, problem.upper, problem.integer, problem.step]
    polynomials = [[item.description, item.result, item.monomials] for item in problem.polynomials]
    arrays = [*columns, matrix, problem.row_lower, problem.row_upper, problem.offset, problem.track, polynomials]
    return [
        names,
        [arrays, list(map(_expression, program.expressions.values())), list(map(_expression, program.costs))],
    ]


def program_digest(program: Program) -> str:
    present = [family.present for family in program.rows.values()]
    return fingerprint(maths(program, program.problem), present, program.published)


def edits_digest(edits: Edits) -> str:
    """By name, since a loop over a set makes the same rows in another order in each process."""
    rows = [f"{row.name} {row.lb!r} {row.ub!r}" for row in edits.own_rows.values()]
    steps = [f"{variable.name} {edits.problem.step[edits.column(variable)]}" for variable in edits.own_variables]
    beyond = list(_beyond_arrays(edits)) if edits.not_linear else []
    return fingerprint(*map(sorted, (edits.summary, rows, steps, beyond, solver_hints(edits))))


def solver_hints(edits: Edits) -> list[str]:
    """The suffixes that go to a solver, such as branching priorities or the numbers of special ordered sets."""
    return [
        f"{suffix.name} {entry.name} {value!r}"
        for suffix in edits.model.component_objects(active=True)
        if suffix.ctype.__name__ == "Suffix" and suffix.export_enabled() and not suffix.import_enabled()
        for entry, value in suffix.items()
    ]


def _beyond_arrays(edits: Edits) -> Iterator[str]:
    """Non-linear terms with the values of their parameters, sets of values, and all other kinds of component."""
    yield from edits.not_linear
    changed = [row for component in edits.link.polynomials for row in component.touched.values()]
    for entry in (*edits.own_rows.values(), *changed):
        yield f"{entry.name} {entry.active} {entry.expr.to_string(compute_values=True)}"
    if edits.curved_objective is not None:
        yield edits.curved_objective.to_string(compute_values=True)
    for component in edits.model.component_objects(active=True):
        if component.ctype.__name__ == "Var":
            for variable in getattr(component, "touched", component).values():
                yield f"{variable.name} {variable.fixed and variable.value} {list(variable.domain.ranges())}"
        elif component.ctype.__name__ not in _READ_ELSEWHERE and not hasattr(component, "touched"):
            component.pprint(ostream=(text := io.StringIO()))
            yield f"{component.name} {text.getvalue()}"


def _expression(family: Expression) -> list[Any]:
    terms = [[term.members, term.columns, term.factors] for term in family.value.terms]
    return [family.name, family.keys, family.per_step, family.width, [terms, family.value.constant]]


def _holds_own_class(thing: Any) -> bool:
    if isinstance(thing, Part):
        is_built_in = type(thing).__module__.startswith("energygraph.") and not hasattr(thing, "build_block")
        return not is_built_in or _holds_own_class(vars(thing))
    if isinstance(thing, Mapping | list | tuple):
        return any(map(_holds_own_class, thing.values() if isinstance(thing, Mapping) else thing))
    return False

"""Ties a Pyomo model to the program behind it."""

from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression, SumExpression

from energygraph.algebra.families import Family
from energygraph.algebra.linear import Floats
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.components import (
    ArrayConstraint,
    ArrayExpression,
    ArrayVar,
    PolynomialConstraint,
    UnwrittenCosts,
)
from energygraph.algebra.stack import Stack
from energygraph.errors import InputError


class Link:
    """Gives ``model`` its ``steps``, ``costs``, ``objective`` and one block for each section of the program.

    The programs of a stack have theirs in the block ``slices``.
    """

    def __init__(self, model: Any, program: Program) -> None:
        self.program = program
        #: The last solution, from which entries made later take their values.
        self.values: Floats | None = None
        time = program.time
        self.variables = {name: ArrayVar(self, family) for name, family in program.variables.items()}
        self.rows = [ArrayConstraint(self, family) for family in program.rows.values() if family.count]
        self.polynomials = [
            PolynomialConstraint(self, Family(name, keys, True, len(definitions[0].result)))
            for name, (keys, definitions) in program.polynomials.items()
        ]
        self.expressions = [
            ArrayExpression(self, family) for name, family in program.expressions.items() if "._" not in name
        ]
        model.steps = pyo.RangeSet(time.start, time.stop - 1)
        model.costs = self.costs = UnwrittenCosts(self)
        self._written_costs: Any = None
        model.objective = pyo.Objective(expr=SumExpression([model.costs]))  # += on the bare costs would write them out
        if isinstance(program, Stack) and program.placements[0].index:
            model.slices = pyo.Block([_bare(placed.index) for placed in program.placements])
        for component in (*self.variables.values(), *self.expressions, *self.rows, *self.polynomials):
            name = component.grid.family.name
            placed, name = program.home(name) if isinstance(program, Stack) else (None, name)
            _attach(model.slices[_bare(placed.index)] if placed and placed.index else model, name, component)

    def variable(self, column: int) -> Any:
        family = self.program.column_family(column)
        component = self.variables[family.name]
        return component[component.grid[int(column) - family.start]]

    def sum(self, columns: Iterable[int], factors: Iterable[float], constant: float = 0.0) -> LinearExpression:
        pairs = zip(map(float, factors), columns, strict=True)
        terms: list[Any] = [
            MonomialTermExpression((factor, self.variable(column))) for factor, column in pairs if factor
        ]
        return LinearExpression([*terms, float(constant)] if constant or not terms else terms)

    def write_costs(self) -> LinearExpression:
        problem = self.program.problem
        columns = problem.cost.nonzero()[0]
        self._written_costs = self.sum(columns, problem.cost[columns], problem.offset)
        return self._written_costs

    def with_costs_as(self, stand_in: Any, read: Callable[[], Any]) -> Any:
        """The result of a function, called while ``costs`` is just ``stand_in``, unless the user has changed it."""
        costs, kind, held = self.costs, type(self.costs), self.costs._arg
        if held is not self._written_costs:
            return read()
        costs._arg = stand_in
        try:
            return read()
        finally:
            costs.__class__, costs._arg = kind, held

    def kept_value(self, family: Family, index: tuple[Any, ...]) -> float:
        values, rows = self.program.time.history.locate(family.name, [index[:-1]])
        return float(values[rows[0], index[-1]])


def _bare(index: tuple[Any, ...]) -> Any:
    return index[0] if len(index) == 1 else index


def _attach(model: Any, full_name: str, component: Any) -> None:
    section, name = full_name.split(".", 1)
    if not hasattr(model, section):
        model.add_component(section, pyo.Block())
    block = getattr(model, section)
    if getattr(block, "ctype", None) is not pyo.Block or hasattr(block, name):
        raise InputError(f"{section}.{name} needs another name, since Pyomo uses that one")
    block.add_component(name, component)

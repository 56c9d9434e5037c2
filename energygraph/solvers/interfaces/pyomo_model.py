"""A scaled problem as a Pyomo model of its own, so that every solver gets what HiGHS would, and nothing unread."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.visitor import identify_variables, replace_expressions

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.pyomo_views.exchange import addends
from energygraph.solvers.scaling import Scaling

#: The value at which a non-linear term is tried for its size, and the sizes that need no scaling.
_ORDINARY, _GOOD_SIZES = 16.0, (1.0, 1e6)


class ScaledModel:
    """It minimises. What a user added that is not linear is written in the scaled variables."""

    def __init__(self, problem: Problem, edits: Edits, scaling: Scaling) -> None:
        self._problem, self._edits, self._units = problem, edits, scaling.column_units
        self.model = model = pyo.ConcreteModel(name="energygraph")
        model.x, model.row = pyo.Var(range(len(problem.cost))), pyo.Constraint(pyo.Any)
        self._x = list(model.x.values())
        domains = zip(self._x, problem.lower.tolist(), problem.upper.tolist(), problem.integer.tolist(), strict=True)
        for variable, lower, upper, is_integer in domains:
            variable.bounds, variable.domain = (lower, upper), pyo.Integers if is_integer else pyo.Reals
        self._add_rows()
        self._add_polynomials()
        self._add_curved_rows()
        self._add_ordered_sets()
        self._add_objective(scaling.money)
        self._pass_on_hints()

    def values(self) -> Floats:
        """A solver leaves nothing in a variable that no row or cost mentions."""
        found = np.array([np.nan if variable.stale else variable.value for variable in self._x], dtype=float)
        return np.where(np.isnan(found), np.clip(0.0, self._problem.lower, self._problem.upper), found)

    def duals(self) -> Floats:
        duals = np.zeros(len(self._problem.row_lower))
        duals[list(self.model.row)] = [self.model.dual.get(row, 0.0) for row in self.model.row.values()]
        return duals

    def violation(self, values: Floats) -> float:
        """The largest relative miss of what the arrays do not hold."""
        for variable, value in zip(self._x, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        misses = [0.0]
        for row in self.model.curved.values():
            misses.append(
                -min(row.lslack(), row.uslack()) / max(_size(row.body), abs(row.lb or 0), abs(row.ub or 0), 1)
            )
        for group in self.model.ordered.values():
            sizes = [abs(variable.value) for variable, _ in sorted(group.get_items(), key=lambda item: item[1])]
            inside = max(sum(sizes[first : first + group.level]) for first in range(len(sizes)))
            misses.append((sum(sizes) - inside) / max(inside, 1))
        return max(misses)

    def _sum(self, columns: Integers, factors: Floats) -> LinearExpression:
        # SCIP refuses a row that names no variable.
        pairs = zip(factors.tolist(), columns.tolist(), strict=True) if len(columns) else [(0.0, 0)]
        return LinearExpression([MonomialTermExpression((factor, self._x[column])) for factor, column in pairs])

    def _add_rows(self) -> None:
        problem, matrix = self._problem, self._problem.matrix
        for row in np.flatnonzero(np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)).tolist():
            entries, lower, upper = slice(*matrix.indptr[row : row + 2]), problem.row_lower[row], problem.row_upper[row]
            self.model.row[row] = _relation(lower, self._sum(matrix.indices[entries], matrix.data[entries]), upper)

    def _add_polynomials(self) -> None:
        self.model.polynomials, x = pyo.ConstraintList(), self._x
        for polynomial in self._problem.polynomials:
            for step, result in enumerate(polynomial.result):
                total = sum(
                    math.prod((x[columns[step]] ** power for columns, power in powers), start=float(factor[step]))
                    for factor, powers in polynomial.monomials
                )
                self.model.polynomials.add(x[result] == total)

    def _add_curved_rows(self) -> None:
        self.model.curved = pyo.ConstraintList()
        for row in self._edits.curved_rows:
            body, lower, upper = self._rewritten(row.body), -math.inf if row.lb is None else row.lb, row.ub
            unit = _unit_for(max(abs(row.lb or 0), abs(row.ub or 0)) or _size(body))
            self.model.curved.add(_relation(lower / unit, body / unit, math.inf if upper is None else upper / unit))

    def _add_ordered_sets(self) -> None:
        groups = [group for group in self._edits.ordered_sets if group.num_variables()]
        if not groups:  # GLPK cannot read even an empty section of them
            self.model.ordered = pyo.Block(pyo.Any)
            return
        self.model.ordered = pyo.SOSConstraint(range(len(groups)), rule=lambda *_: [self._x[0]], sos=1)
        for group, copy in zip(groups, self.model.ordered.values(), strict=True):
            variables, weights = zip(*group.get_items(), strict=True)
            copy.set_items([self._x[self._edits.column(variable)] for variable in variables], weights)
            copy.level = group.level

    def _add_objective(self, money: float) -> None:
        problem, columns, curved = self._problem, np.flatnonzero(self._problem.cost), self._edits.curved_objective
        total = self._sum(columns, problem.cost[columns]) + problem.offset
        #: What the objective was divided by, beyond the scaling, which knows only its linear terms.
        self.objective_unit = 1.0
        if curved is not None:
            curved = self._rewritten(curved) * (self._edits.sense / money)
            self.objective_unit = 1.0 if len(columns) else _unit_for(_size(curved))
            total = (total + curved) / self.objective_unit
        self.model.objective = pyo.Objective(expr=total)

    def _rewritten(self, expression: Any) -> Any:
        substitutes: dict[int, Any] = {}
        for variable in identify_variables(expression):
            if variable.fixed:
                substitutes[id(variable)] = variable.value
                continue
            column = self._edits.column(variable)
            own, unit = self._x[column], float(self._units[column])
            start = _ORDINARY if variable.value is None else variable.value / unit
            own.set_value(
                float(np.clip(start, *(side[column] for side in (self._problem.lower, self._problem.upper)))), True
            )
            substitutes[id(variable)] = own if unit == 1 else own * unit
        return replace_expressions(expression, substitutes)

    def _pass_on_hints(self) -> None:
        """Suffixes on variables, such as priorities for branching."""
        for suffix in self._edits.model.component_objects(pyo.Suffix, descend_into=False):
            if suffix.export_enabled() and not suffix.import_enabled() and suffix.name != "scaling_factor":
                own = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=suffix.datatype)
                self.model.add_component(suffix.name, own)
                known = set(map(id, (*self._edits.own_variables, *self._edits.link.variables.values())))
                for entry, value in suffix.items():
                    if id(entry) in known or (not entry.is_indexed() and id(entry.parent_component()) in known):
                        own[self._x[self._edits.column(entry)]] = value


def _relation(lower: float, body: Any, upper: float) -> Any:
    return body == float(upper) if lower == upper else (float(lower), body, float(upper))


def _size(expression: Any) -> float:
    """Of its largest term, at the values that its variables have."""
    with suppress(ArithmeticError, ValueError):
        return max(abs(pyo.value(term)) for term in addends(expression))
    return 0.0


def _unit_for(size: float) -> float:
    if not 0 < size < math.inf or _GOOD_SIZES[0] <= size <= _GOOD_SIZES[1]:
        return 1.0
    return 2.0 ** round(math.log2(size / _ORDINARY**2))

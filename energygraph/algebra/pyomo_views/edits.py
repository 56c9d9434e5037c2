"""The problem as it stands after all that a user did to the model through Pyomo."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn
from scipy import sparse

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.algebra.pyomo_views.components import ArrayConstraint, ArrayVar
from energygraph.algebra.pyomo_views.link import Link
from energygraph.errors import InputError
from energygraph.graph.values import LARGEST

#: What we read, and what states nothing by itself.
_UNDERSTOOD = (
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.SOSConstraint, pyo.Suffix, pyo.Var, pyo.Expression, pyo.Param),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BooleanVar, pyo.BuildAction, pyo.BuildCheck, pyo.ExternalFunction),
)


class Edits:
    """A user's own variables and rows come after those of the program. A row that was changed keeps its place.

    ``problem`` is always minimised; ``sense`` is -1 if that is the negative of the user's objective.
    """

    def __init__(self, model: Any, link: Link) -> None:
        self.model, self.link, self._base = model, link, link.program.problem
        self.own_variables: list[Any] = []
        #: By row: the user's own constraints, and those of the program that were changed.
        self.own_rows: dict[int, Any] = {}
        #: Rows of the program that were deactivated or deleted.
        self.dropped = np.zeros(len(self._base.row_lower), dtype=bool)
        #: What ``problem`` leaves out, since it is not linear.
        self.not_linear: list[str] = []
        #: Those of them that no solver can be handed.
        self.unsupported: list[str] = []
        #: The others: constraints that are not linear, and special ordered sets.
        self.curved_rows: list[Any] = []
        self.ordered_sets: list[Any] = []
        #: The columns that those parts mention.
        self.curved_columns: list[int] = []
        #: Text that tells these edits from others, whatever the order of the columns.
        self.summary: list[str] = []
        self._columns: dict[int, int] = {}
        self._row_count = len(self.dropped)
        self._read_components()
        entries, row_bounds = self._linear_rows()
        scale, terms, constant = self._objective()
        self.problem = self._with_rows(self._with_columns(scale, terms, constant), entries, row_bounds)

    def column(self, variable: Any) -> int:
        component = variable.parent_component()
        if isinstance(component, ArrayVar) and component.link is self.link:
            return component.column(variable.index())
        if id(variable) not in self._columns:
            if variable.model() is not self.model:
                raise InputError(f"the variable {variable.name} is used in this model, but is no part of it")
            self._columns[id(variable)] = len(self._base.cost) + len(self.own_variables)
            self.own_variables.append(variable)
        return self._columns[id(variable)]

    def step(self, entry: Any) -> int:
        """The position in the window of an entry that has an index from ``model.steps``."""
        if (place := self.place_of_step(entry.parent_component())) is None:
            return TIMELESS
        return int(np.ravel(np.array(entry.index(), dtype=object))[place]) - self.link.program.time.start

    def place_of_step(self, component: Any) -> int | None:
        """Which part of a component's index is the step, counted from the end."""
        if isinstance(component, ArrayVar):
            return -1 if component.grid.family.per_step else None
        place = -1
        for subset in reversed(list(component.index_set().subsets())) if component.is_indexed() else ():
            if subset is self.model.steps:
                return place
            if not isinstance(subset.dimen, int):
                break
            place -= subset.dimen
        return None

    def _read_components(self) -> None:
        active = list(self.model.component_objects(active=True, descend_into=True))
        for component in active:
            self._read_special(component)
        live, built_in = {id(component) for component in active}, [*self.link.rows, *self.link.polynomials]
        for component in self.link.expressions:
            component.refuse_changes()
        for component in self.link.rows:
            self._read_rows(component, id(component) in live)
        for component in self.link.polynomials:
            changed = any(not (row.active and component.is_as_made(at)) for at, row in component.touched.items())
            if changed or id(component) not in live or not component.is_lazy:
                self.not_linear.append(f"the change to {component.grid.family.name}")
                replaced = self.link.program.polynomials[component.grid.family.name][1]
                kept = [term for term in self._base.polynomials if not _is_in(term, replaced)]
                self._base = replace(self._base, polynomials=kept)
                for row in (row for row in component.values() if row.active and id(component) in live):
                    self.curved_rows.append(row)
                    self.curved_columns += map(self.column, identify_variables(row.body, include_fixed=False))
        for component in active:
            if component.ctype is pyo.Constraint and not component.is_reference() and not _is_in(component, built_in):
                for row in (row for row in component.values() if row.active):
                    self.own_rows[self._row_count] = row
                    self._row_count += 1

    def _read_special(self, component: Any) -> None:
        name = f"the {component.ctype.__name__} {component.name}"
        if component.ctype is pyo.SOSConstraint:
            self.not_linear.append(name)
            for group in (group for group in component.values() if group.active):
                self.ordered_sets.append(group)
                self.curved_columns += map(self.column, group.get_variables())
        is_known = component.ctype in _UNDERSTOOD or component.ctype.__name__ in ("Port", "Connector")
        if not is_known or (component.ctype is pyo.Suffix and component.local_name == "sosno"):
            self._refuse(name)

    def _refuse(self, name: str) -> None:
        self.not_linear.append(name)
        self.unsupported.append(name)

    def _read_rows(self, component: ArrayConstraint, is_live: bool) -> None:
        every = slice(component.first_row, component.first_row + len(component.grid))
        self.dropped[every] = not (is_live and component.is_lazy)
        for index, row in component.touched.items() if is_live else ():
            self.dropped[component.row(index)] = not row.active
            if row.active and not component.is_as_made(index):
                self.own_rows[component.row(index)] = row
        if len(gone := np.flatnonzero(self.dropped[every])):
            self.summary.append(f"without {component.grid.family.name} {gone.tolist()}")

    def _linear_rows(self) -> tuple[list[tuple[float, int, int]], dict[int, tuple[float, float]]]:
        entries, bounds = [], {}
        for number, row in self.own_rows.items():
            form = generate_standard_repn(row.body, quadratic=False)
            lower, upper = _limits(row.lb, row.ub, row.name)
            terms = self._terms(form, f"the constraint {row.name}")
            self.summary.append(f"between {lower!r} and {upper!r}")
            if form.is_linear():
                entries += [(factor, number, column) for column, factor in terms]
                bounds[number] = (lower - form.constant, upper - form.constant)
            else:
                self.curved_rows.append(row)
        return entries, bounds

    def _objective(self) -> tuple[float, list[tuple[int, float]], float]:
        """The factor on the program's costs, the other terms, and the constant."""
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True, descend_into=True))
        if len(objectives) != 1:
            raise InputError(f"the model has {len(objectives)} active objectives; it needs one")
        self.objective = objectives[0]
        self.sense = 1 if self.objective.is_minimizing() else -1
        stand_in = pyo.Var()
        stand_in.construct()

        def read() -> Any:
            return generate_standard_repn(self.objective.expr, quadratic=False)

        form = self.link.with_costs_as(stand_in, read)
        form = form if form.is_linear() else read()
        scale = sum(factor for variable, factor in _pairs(form) if variable is stand_in)
        self.curved_objective = form.nonlinear_expr
        self.summary.append(f"sense {self.sense}, costs times {scale!r}")
        return scale, self._terms(form, "the objective", stand_in), form.constant

    def _terms(self, form: Any, name: str, stand_in: Any = None) -> list[tuple[int, float]]:
        pairs = [(variable, factor) for variable, factor in _pairs(form) if variable is not stand_in]
        for number in (form.constant, *(factor for _, factor in pairs)):
            if not abs(number) < LARGEST:
                raise InputError(f"{name} holds the number {number:g}")
        if not form.is_linear():
            self.not_linear.append(name)
            self.summary.append(str(form.nonlinear_expr))
            self.curved_columns += map(self.column, (*form.nonlinear_vars, *(variable for variable, _ in pairs)))
        self.summary.append(f"{name} {form.constant!r} {[(variable.name, factor) for variable, factor in pairs]}")
        return [(self.column(variable), factor) for variable, factor in pairs]

    def _with_columns(self, scale: float, terms: list[tuple[int, float]], constant: float) -> Problem:
        base, added = self._base, len(self.own_variables)
        entries = [(self.column(variable), variable) for variable in self.own_variables]
        entries += [
            (own.column(at), entry) for own in self.link.variables.values() for at, entry in own.touched.items()
        ]
        if not entries and self.sense == scale == 1 and not constant:
            return base
        old: list[Any] = [base.cost, base.lower, base.upper, base.integer]
        cost, lower, upper, integer = (np.pad(vector, (0, added)) for vector in old)
        cost *= scale
        for column, factor in terms:
            cost[column] += factor
        for column, variable in entries:
            if (domain := self._domain(variable)) != (lower[column], upper[column], integer[column]):
                lower[column], upper[column], integer[column] = domain
                self.summary.append(f"{variable.name} {domain}")
        step = np.append(base.step, np.array([self.step(variable) for variable in self.own_variables], dtype=np.int32))
        offset = self.sense * (scale * base.offset + constant)
        track = None if base.track is None else np.append(base.track, base.track.max() + 1 + np.arange(added))
        return replace(
            base,
            cost=self.sense * cost,
            offset=offset,
            lower=lower,
            upper=upper,
            integer=integer,
            step=step,
            track=track,
        )

    def _domain(self, variable: Any) -> tuple[float, float, bool]:
        if variable.fixed:
            if variable.value is None or not math.isfinite(variable.value):
                raise InputError(f"the variable {variable.name} is fixed at {variable.value}")
            return float(variable.value), float(variable.value), False
        if not (variable.is_integer() or variable.is_continuous()):
            self._refuse(f"the domain of {variable.name}")
        return *_limits(variable.lb, variable.ub, variable.name), bool(variable.is_integer())

    def _with_rows(self, problem: Problem, entries: list[Any], bounds: dict[int, tuple[float, float]]) -> Problem:
        if not (self.own_rows or self.own_variables or self.dropped.any()):
            return problem
        shape, added = (self._row_count, len(problem.cost)), self._row_count - len(self.dropped)
        kept = np.pad(~self.dropped, (0, added))
        kept[list(self.own_rows)] = False
        lower: Floats = np.where(kept, np.pad(problem.row_lower, (0, added)), -np.inf)
        upper: Floats = np.where(kept, np.pad(problem.row_upper, (0, added)), np.inf)
        for number, limits in bounds.items():
            lower[number], upper[number] = limits
        old = problem.matrix
        matrix = sparse.csr_array((old.data, old.indices, np.pad(old.indptr, (0, added), mode="edge")), shape=shape)
        factors, rows, columns = np.array(entries, dtype=float).reshape(-1, 3).T
        own = sparse.csr_array((factors, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)
        matrix = sparse.csr_array(matrix.multiply(kept[:, None])) + own
        matrix.eliminate_zeros()
        return replace(problem, matrix=matrix, row_lower=lower, row_upper=upper)


def _pairs(form: Any) -> list[tuple[Any, float]]:
    return [(variable, float(factor)) for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True)]


def _limits(lower: float | None, upper: float | None, name: str) -> tuple[float, float]:
    limits = -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
    if any(map(math.isnan, limits)):
        raise InputError(f"{name} has a bound of NaN")
    return limits


def _is_in(component: Any, others: list[Any]) -> bool:
    return any(component is other for other in others)

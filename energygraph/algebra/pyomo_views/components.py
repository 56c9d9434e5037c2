"""Pyomo components that hold arrays, and make an entry only when someone touches it."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pyomo.core.base.constraint import IndexedConstraint
from pyomo.core.base.enums import SortComponents
from pyomo.core.base.expression import IndexedExpression, ScalarExpression
from pyomo.core.base.var import IndexedVar, VarData
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.relational_expr import EqualityExpression, InequalityExpression, RangedExpression
from pyomo.environ import Integers, Reals

from energygraph.algebra.families import Family
from energygraph.algebra.linear import broadcast
from energygraph.algebra.pyomo_views.grid import Grid, GridSet
from energygraph.errors import InputError

if TYPE_CHECKING:
    from energygraph.algebra.pyomo_views.link import Link


class _Lazy:
    """Answers from the index set until an entry is deleted; from then on it is an ordinary component."""

    _data: dict[Any, Any]
    _index_set: Any

    def __init__(self, link: "Link", family: Family, **keywords: Any) -> None:
        self.link, self.grid, self.is_lazy = link, Grid(family, link.program.time.start), True
        super().__init__(GridSet(self.grid), **keywords)  # type: ignore[call-arg]

    @property
    def touched(self) -> dict[Any, Any]:
        """The entries that exist as objects."""
        return self._data

    def __len__(self) -> int:
        return len(self.grid) if self.is_lazy else len(self._data)

    def __contains__(self, index: Any) -> bool:
        return index in (self.grid if self.is_lazy else self._data)

    def keys(self, sort: Any = SortComponents.UNSORTED, **_: Any) -> Iterator[Any]:
        in_order = SortComponents.SORTED_INDICES in SortComponents(sort)
        every = self._index_set.sorted_iter() if in_order else iter(self.grid)
        return every if self.is_lazy else filter(self._data.__contains__, every)

    def __delitem__(self, index: Any) -> None:
        self._make_all()
        self.is_lazy = False
        super().__delitem__(index)  # type: ignore[misc]

    def clear(self) -> None:
        self._data, self.is_lazy = {}, False

    def _getitem_when_not_present(self, index: Any) -> Any:
        if not self.is_lazy:
            raise KeyError(index)
        return self._make(index)

    def _make_all(self) -> None:
        for index in self.keys():
            if index not in self._data:
                self._make(index)

    def _make(self, index: Any) -> Any:
        raise NotImplementedError


class ArrayVar(_Lazy, IndexedVar):
    """In a rolling run, a step before the window gives a fixed variable with the value that was kept."""

    def __init__(self, link: "Link", family: Family) -> None:
        super().__init__(link, family, dense=False)
        self.first_column, self._earlier = getattr(family, "start", 0), dict[Any, VarData]()

    def column(self, index: Any) -> int:
        return self.first_column + self.grid.index(index)

    def get_values(self, include_fixed_values: bool = True) -> dict[Any, Any]:
        self._make_all()
        return super().get_values(include_fixed_values)

    extract_values = get_values

    def _validate_index(self, index: Any) -> Any:
        return index if self.grid.cell(index) is not None else super()._validate_index(index)

    def _make(self, index: Any) -> VarData:
        if index in self._earlier:
            return self._earlier[index]
        entry = VarData(self)
        entry._index, entry._domain = index, Reals
        if index not in self.grid:
            entry.fix(self.link.kept_value(self.grid.family, index), skip_validation=True)
            return self._earlier.setdefault(index, entry)
        problem, column = self.link.program.problem, self.column(index)
        entry.lower, entry.upper = float(problem.lower[column]), float(problem.upper[column])
        if problem.integer[column]:
            entry._domain = Integers
        if self.link.values is not None:
            entry.set_value(float(self.link.values[column]), skip_validation=True)
        return self._data.setdefault(index, entry)

    def _setitem_when_not_present(self, index: Any, value: Any = None) -> VarData:
        entry = self._make(index)
        entry.set_value(value)
        return entry


class ArrayConstraint(_Lazy, IndexedConstraint):
    def __init__(self, link: "Link", family: Family) -> None:
        super().__init__(link, family)
        self.first_row, self._as_made = getattr(family, "start", 0), dict[Any, Any]()

    def row(self, index: Any) -> int:
        return self.first_row + self.grid.index(index)

    def __setitem__(self, index: Any, value: Any) -> Any:
        if index in self and index not in self._data:
            self._make(index)  # Pyomo deletes an entry that is set to Skip only if it exists
        return super().__setitem__(index, value)

    def is_as_made(self, index: Any) -> bool:
        return self._data[index].expr is self._as_made.get(index)

    def _make(self, index: Any) -> Any:
        self._as_made[index] = self._relation(index)
        return self._setitem_when_not_present(index, self._as_made[index])

    def _relation(self, index: Any) -> Any:
        problem, row = self.link.program.problem, self.row(index)
        entries = slice(*problem.matrix.indptr[row : row + 2])
        body = self.link.sum(problem.matrix.indices[entries], problem.matrix.data[entries])
        if entries.start == entries.stop and len(problem.cost):  # SCIP refuses a row that names no variable
            body = LinearExpression([MonomialTermExpression((0.0, self.link.variable(0)))])
        lower, upper = float(problem.row_lower[row]) + 0.0, float(problem.row_upper[row]) + 0.0
        if lower == upper:
            return EqualityExpression((body, upper))
        if lower == -math.inf or upper == math.inf:
            return InequalityExpression((body, upper) if lower == -math.inf else (lower, body), False)
        return RangedExpression((lower, body, upper), (False, False))


class PolynomialConstraint(ArrayConstraint):
    def _relation(self, index: Any) -> Any:
        member, step = divmod(self.grid.index(index), self.grid.family.width)
        polynomial, variable = self.link.program.polynomials[self.grid.family.name][1][member], self.link.variable
        total = sum(
            math.prod((variable(columns[step]) ** power for columns, power in powers), start=float(factor[step]))
            for factor, powers in polynomial.monomials
        )
        return EqualityExpression((variable(polynomial.result[step]), total))


class ArrayExpression(_Lazy, IndexedExpression):
    """It can be read and used. The rows that were built from it hold its terms, and would not follow a change."""

    def __init__(self, link: "Link", family: Family) -> None:
        super().__init__(link, family)
        self._as_made = dict[Any, Any]()

    def refuse_changes(self) -> None:
        for index, entry in self.touched.items():
            if entry.expr is not self._as_made.get(index):
                raise InputError(
                    f"{entry.name} was changed, but the model does not follow a built-in expression; "
                    "change the system and make a new model, or change bounds and constraints"
                )

    def construct(self, data: Any = None) -> None:
        self._constructed = True

    def _make(self, index: Any) -> Any:
        family = self.link.program.expressions[self.grid.family.name]
        member, step = divmod(self.grid.index(index), family.width)
        columns, factors = [], []
        for term in family.value.spread(family.width):
            columns.extend(term.columns[term.members == member, step])
            factors.extend(term.factors[term.members == member, step])
        constant = broadcast(family.value.constant, family.shape)[member, step]
        self._as_made[index] = self.link.sum(columns, factors, constant)
        return self._setitem_when_not_present(index, self._as_made[index])


class UnwrittenCosts(ScalarExpression):
    """The sum of all costs. Adding to it does not write it out; reading its terms or its value does."""

    _arg: Any

    def __init__(self, link: "Link") -> None:
        super().__init__()
        self.link = link

    @property
    def args(self) -> tuple[Any]:
        if self._arg is None:
            self._arg = self.link.write_costs()
        self.__class__ = ScalarExpression  # some of Pyomo's solvers know expressions by their exact class
        return (self._arg,)

    def __call__(self, exception: Any = True) -> Any:
        return self.args[0](exception=exception)

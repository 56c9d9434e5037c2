"""Collects the variables, rows and costs of one window, and joins them into a problem."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from energygraph.algebra.families import Entries, Expression, Family
from energygraph.algebra.linear import Constant, Floats, Linear, Term, broadcast, grid
from energygraph.algebra.problem import TIMELESS, Polynomial, Problem
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.totals import Total
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.graph.values import LARGEST


class Program:
    """Blocks fill it through :class:`Section`; ``finish`` then makes ``problem``."""

    problem: Problem

    def __init__(self, time: Window) -> None:
        self.time = time
        self.variables: dict[str, Entries] = {}
        self.rows: dict[str, Entries] = {}
        self.expressions: dict[str, Expression] = {}
        self.costs: list[Expression] = []
        #: Non-linear definitions, by name: one polynomial per member.
        self.polynomials: dict[str, tuple[list[Key], list[Polynomial]]] = {}
        #: Two rows of columns: pairs of which a plan should use only one.
        self.opposites = np.zeros((2, 0), dtype=np.int32)
        #: Binaries that only allow something, and that a plan should leave at 0 where it does not use them.
        self.indicators = np.zeros(0, dtype=np.int32)
        #: For the names of some rows and quantities, the result table that they belong to.
        self.published: dict[str, str] = {}
        #: The rows whose duals are prices.
        self.priced: list[Entries] = []
        #: The rows that give the window its part of a sum that goes on after it.
        self.totals: list[Total] = []
        #: Variables that throw away what a later window might use, each with the variable that could keep it instead.
        self.losses: list[tuple[Linear, Linear]] = []
        #: By the name of its rows, each sum over the run. A plan joins those of its typical periods.
        self.run_sums: dict[str, Expression] = {}
        #: Every variable and named expression, for later blocks to use.
        self.quantities: dict[str, Quantity] = {}
        self._objective: list[tuple[Linear, int]] = []
        self._columns = self._rows = self._tracks = 0
        self._pieces: dict[str, list[NDArray[Any]]] = {name: [] for name in _PIECES}

    def width(self, per_step: bool) -> int:
        return len(self.time) if per_step else 1

    def add_columns(
        self, name: str, keys: list[Key], per_step: bool, lower: Constant, upper: Constant, integer: Any
    ) -> Linear:
        family = Entries(name, keys, per_step, self.width(per_step), self._columns)
        self._register(self.variables, family)
        self._refuse_nan(family, "bound", grid(lower), grid(upper))
        step = np.arange(family.width) if per_step else TIMELESS
        track = self._tracks + np.arange(len(keys))[:, None]
        self._columns, self._tracks = self._columns + family.count, self._tracks + len(keys)
        for piece, values in {"lower": lower, "upper": upper, "integer": integer, "step": step, "track": track}.items():
            self._pieces[piece].append(broadcast(np.atleast_2d(values), family.shape))
        columns = np.arange(family.start, self._columns, dtype=np.int32).reshape(family.shape)
        return Linear(len(keys), [Term(np.arange(len(keys)), columns, np.ones((1, 1)))])

    def add_rows(
        self, family: Family, lower: Floats, body: Linear, upper: Floats, where: Any, complaints: tuple[str, str] | None
    ) -> None:
        """``body`` has no constant. Rows that bound nothing on either side are left out."""
        _refuse_steps(family, body, lower, upper)
        present = broadcast(np.atleast_2d(where) & ((lower != -np.inf) | (upper != np.inf)), family.shape)
        everywhere = bool(present.all())
        rows = Entries(
            family.name,
            family.keys,
            family.per_step,
            family.width,
            self._rows,
            None if everywhere else present,
            complaints,
        )
        self._register(self.rows, rows)
        self._refuse_nan(rows, "bound", lower, upper)
        self._rows += rows.count
        for piece, bound in {"row_lower": lower, "row_upper": upper}.items():
            self._pieces[piece].append(
                broadcast(bound, rows.shape) if everywhere else broadcast(bound, rows.shape)[present]
            )
        numbers = (np.cumsum(present, dtype=np.int32) + np.int32(rows.start - 1)).reshape(rows.shape)
        for members, columns, factors in body.spread(rows.width):
            used = factors != 0 if everywhere else (factors != 0) & present[members]
            dense = used.all()
            for piece, values in {"row": numbers[members], "column": columns, "factor": factors}.items():
                self._pieces[piece].append(values if dense else values[used])

    def add_expression(self, family: Expression) -> None:
        _refuse_steps(family, family.value)
        self._register(self.expressions, family)

    def add_cost(self, family: Expression) -> None:
        _refuse_steps(family, family.value)
        self.costs.append(family)
        self._refuse_nan(family, "cost", family.value.constant)
        self.add_to_objective(family.value, family.width)

    def add_opposites(self, first: Linear, second: Linear) -> None:
        """Two variables that undo each other. What they have in common is taken out of the solution."""
        pairs = [variable.terms[0].columns.ravel() for variable in (first, second)]
        self.opposites = np.hstack([self.opposites, pairs])

    def add_indicators(self, *binaries: Linear) -> None:
        """Binaries that cost nothing and only allow something. Those that the solution does not need become 0."""
        self.indicators = np.concatenate([self.indicators, *(binary.terms[0].columns.ravel() for binary in binaries)])

    def mark_as_limits(self, name: str) -> None:
        self.rows[name].are_limits = True

    def add_to_objective(self, value: Linear, width: int) -> None:
        """Add to the objective, but to no cost that is reported."""
        self._objective.append((value, width))

    def finish(self) -> None:
        """Make ``problem``, letting go of the pieces one by one to keep the peak of memory low."""

        def join(piece: str) -> NDArray[Any]:
            parts = self._pieces.pop(piece)
            joined: NDArray[Any] = np.empty(sum(part.size for part in parts), dtype=_PIECES[piece])
            start = 0
            for part in parts:
                joined[start : start + part.size].reshape(part.shape)[...] = part
                start += part.size
            return joined

        shape = (self._rows, self._columns)
        matrix = sparse.coo_array((join("factor"), (join("row"), join("column"))), shape=shape).tocsr()
        matrix.eliminate_zeros()
        cost, offset = np.zeros(self._columns), 0.0
        for value, width in self._objective:
            offset += float(broadcast(value.constant, (value.size, width)).sum())
            for term in value.spread(width):
                np.add.at(cost, term.columns.ravel(), term.factors.ravel())
        polynomials = [polynomial for _, family in self.polynomials.values() for polynomial in family]
        vectors = {piece: join(piece) for piece in list(self._pieces)}
        self.problem = Problem(cost=cost, matrix=matrix, offset=offset, polynomials=polynomials, **vectors)
        self._refuse_unusable_numbers()

    def lower_bounds(self, name: str) -> Floats:
        """Those of a variable, by member and step, before the program is finished."""
        return self._pieces["lower"][list(self.variables).index(name)]

    def published_to(self, table: str) -> list[str]:
        return [name for name, own in self.published.items() if own == table]

    def column_family(self, column: int) -> Entries:
        return _family_at(self.variables, column)

    def row_family(self, row: int) -> Entries:
        return _family_at(self.rows, row)

    def describe(self, family: Entries, index: int) -> str:
        """A column or row, in the user's labels and time."""
        key, position = family.locate(index)
        return f"{family.name} of {describe_key(key)}{self.when(family, position)}"

    def when(self, family: Family, position: int) -> str:
        return f" at {self.time.run.stamp(self.time.start + position)}" if family.per_step else ""

    def _register(self, registry: dict[str, Any], family: Family) -> None:
        if any(family.name in names for names in (self.variables, self.rows, self.expressions)):
            raise InputError(f"{family.name} is declared twice")
        registry[family.name] = family

    def _refuse_nan(self, family: Family, what: str, *arrays: Floats) -> None:
        for array in arrays:
            bad = np.isnan(array)
            if bad.any():
                bad = broadcast(bad, family.shape)
                if isinstance(family, Entries) and family.present is not None:
                    bad = bad & family.present
                for member, position in np.argwhere(bad)[:1]:
                    who = describe_key(family.keys[member])
                    raise InputError(f"{family.name} of {who} has a {what} of NaN{self.when(family, position)}")

    def _refuse_unusable_numbers(self) -> None:
        """HiGHS would solve on with a NaN, and read a huge cost or bound as infinite."""
        problem = self.problem
        for entry in np.flatnonzero(~(abs(problem.matrix.data) < LARGEST))[:1]:
            row = int(np.searchsorted(problem.matrix.indptr, entry, side="right")) - 1
            raise InputError(
                f"{self.describe(self.row_family(row), row)} has a coefficient of {problem.matrix.data[entry]:g}"
            )
        for column in np.flatnonzero(~(abs(problem.cost) < _INFINITE_TO_HIGHS))[:1]:
            raise InputError(
                f"{self.describe(self.column_family(column), column)} has a cost of {problem.cost[column]:g}"
            )
        for bounds in (problem.lower, problem.upper):
            for column in np.flatnonzero((abs(bounds) >= _INFINITE_TO_HIGHS) & np.isfinite(bounds))[:1]:
                raise InputError(
                    f"{self.describe(self.column_family(column), column)} has a bound of {bounds[column]:g}"
                )


_INFINITE_TO_HIGHS = 1e20
_PIECES: dict[str, type] = {
    "row": np.int32,
    "column": np.int32,
    "factor": float,
    "lower": float,
    "upper": float,
    "integer": bool,
    "step": np.int32,
    "track": np.int32,
    "row_lower": float,
    "row_upper": float,
}


def describe_key(key: Key) -> str:
    return repr(key[0]) if len(key) == 1 else repr(key)


def _refuse_steps(family: Family, value: Linear, *bounds: Floats) -> None:
    if not family.per_step:
        arrays = [*bounds, value.constant, *(array for term in value.terms for array in term[1:])]
        if any(np.shape(array)[-1] > 1 for array in arrays if np.ndim(array)):
            raise InputError(f"{family.name} has per_step=False, but varies in time; block.total sums over the steps")


def _family_at(families: dict[str, Entries], index: int) -> Entries:
    filled = [family for family in families.values() if family.count]
    return filled[bisect_right([family.start for family in filled], index) - 1]

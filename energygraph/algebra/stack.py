"""Programs side by side in one problem, which further rows may then tie together."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from energygraph.algebra.families import Entries, Family
from energygraph.algebra.linear import Floats, Integers, Linear, Term
from energygraph.algebra.problem import TIMELESS, Polynomial
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.section import Section
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key


class Listed(NamedTuple):
    """Members that are only keys."""

    keys: list[Key]


@dataclass
class Placement:
    """Where a program lies in a stack."""

    program: Program
    #: Its index in the Pyomo block ``slices``, and how messages say where something is.
    index: Key
    where: str
    #: What comes before the names of its families.
    prefix: str
    columns: slice
    #: For each of its rows, the row of the stack.
    rows: Integers
    #: Its rows from here on are its own. Those before were added to rows of an earlier program.
    first_row: int
    #: How messages say where something is that also holds for the programs with which it shares its sums.
    where_shared: str = ""

    def moved(self, value: Linear) -> Linear:
        """An expression of the program in the columns of the stack."""
        terms = [term._replace(columns=term.columns + self.columns.start) for term in value.terms]
        return Linear(value.size, terms, value.constant)

    def duals(self, of_stack: Floats) -> Floats:
        """A row that several programs share has its dual in the first alone."""
        return np.where(self.rows >= self.first_row, of_stack[self.rows], 0.0)


class Stack(Program):
    """``time`` is that of its longest program. The steps of its columns count on from one program to the next."""

    def __init__(self, time: Window) -> None:
        super().__init__(time)
        self.placements: list[Placement] = []
        self._steps = 0
        #: By the name of a sum over the run, its pieces of the bounds, to which later programs add.
        self._total_bounds: dict[str, dict[str, Floats]] = {}

    @property
    def size(self) -> tuple[int, int]:
        """The rows and columns so far."""
        return self._rows, self._columns

    def include(self, program: Program, index: Key, where: str, totals_of: Placement | None = None) -> Placement:
        """Take in a program without its objective. Its sums over the run are added to those of ``totals_of``."""
        problem, first = program.problem, self._columns
        columns, rows = slice(first, first + len(problem.cost)), np.zeros(len(problem.row_lower), dtype=np.int32)
        placed = Placement(program, index, where, f"{len(self.placements)}/", columns, rows, self._rows)
        self.placements.append(placed)
        self._include_columns(placed)
        self._include_rows(placed, totals_of)
        for name, family in program.expressions.items():
            self.add_expression(replace(family, name=placed.prefix + name, value=placed.moved(family.value)))
        for name, (keys, definitions) in program.polynomials.items():
            self.polynomials[placed.prefix + name] = keys, [_moved(one, first, where) for one in definitions]
        self.priced += [self.rows[placed.prefix + family.name] for family in program.priced]
        self.opposites = np.hstack([self.opposites, program.opposites + first])
        self.indicators = np.concatenate([self.indicators, program.indicators + first])
        return placed

    def section(self, name: str, placed: Placement | None = None) -> Section:
        """For more variables and rows, in the Pyomo block of a program or of the whole."""
        return Section(f"{placed.prefix if placed else '/'}{name}", self)

    def add_matrix_rows(self, family: Entries, entries: sparse.coo_array, lower: Floats, upper: Floats) -> None:
        """Rows of this form, with these entries in the columns of the stack."""
        self._register(self.rows, replace(family, start=self._rows))
        self._append(row=entries.row + self._rows, column=entries.col, factor=entries.data)
        self._append(row_lower=lower, row_upper=upper)
        self._rows += family.count

    def home(self, name: str) -> tuple[Placement | None, str]:
        """The program that a family belongs to, and its name there."""
        number, _, own = name.partition("/")
        return self.placements[int(number)] if number else None, own

    def describe(self, family: Entries, index: int) -> str:
        key, position = family.locate(index)
        member = f" of {describe_key(key)}" if key else ""
        return f"{self.home(family.name)[1]}{member}{self.when(family, position)}"

    def when(self, family: Family, position: int) -> str:
        placed, name = self.home(family.name)
        if placed is None:
            return ""
        program = placed.program
        is_own = name in program.variables or (name in program.rows and name not in total_rows(program))
        return program.when(family, position) + (placed.where if is_own else placed.where_shared)

    def _include_columns(self, placed: Placement) -> None:
        program, problem = placed.program, placed.program.problem
        assert problem.track is not None
        for name, family in program.variables.items():
            self.variables[placed.prefix + name] = replace(
                family, name=placed.prefix + name, start=family.start + self._columns
            )
        step = np.where(problem.step == TIMELESS, TIMELESS, problem.step + self._steps)
        self._append(lower=problem.lower, upper=problem.upper, integer=problem.integer)
        self._append(step=step, track=problem.track + self._tracks)
        self._columns, self._steps = placed.columns.stop, self._steps + len(program.time)
        self._tracks += int(problem.track.max()) + 1

    def _include_rows(self, placed: Placement, totals_of: Placement | None) -> None:
        problem, totals = placed.program.problem, total_rows(placed.program)
        for name, family in placed.program.rows.items():
            own = slice(family.start, family.start + family.count)
            bounds = {"row_lower": problem.row_lower[own].copy(), "row_upper": problem.row_upper[own].copy()}
            if totals_of and name in totals:
                joined = self.rows.get(totals_of.prefix + name)
                if joined is None or (joined.keys, joined.count) != (family.keys, family.count):
                    raise InputError(f"{name} sums over the run, but has other members{placed.where}")
                for piece, bound in bounds.items():
                    self._total_bounds[joined.name][piece] += bound
            else:
                joined = self.rows[placed.prefix + name] = replace(family, name=placed.prefix + name, start=self._rows)
                self._append(**bounds)
                self._total_bounds[joined.name] = bounds if name in totals else {}
                self._rows += family.count
            placed.rows[own] = joined.start + np.arange(family.count)
        matrix = problem.matrix
        rows = np.repeat(placed.rows, np.diff(matrix.indptr))
        self._append(row=rows, column=matrix.indices + placed.columns.start, factor=matrix.data)

    def _append(self, **pieces: Any) -> None:
        for piece, values in pieces.items():
            self._pieces[piece].append(values)


def total_rows(program: Program) -> set[str]:
    """The names of the rows that bound a sum over the run."""
    return {name + side for name in program.run_sums for side in ("", "_lower", "_upper")}


def columns_of(value: Linear) -> Integers:
    """Those that an expression holds."""
    return np.unique(np.concatenate([np.zeros(0, dtype=np.intp), *(term.columns.ravel() for term in value.terms)]))


def each_column(columns: Any) -> Linear:
    """One member without steps for each of these columns."""
    columns = np.asarray(columns, dtype=np.int32).reshape(-1, 1)
    return Linear(len(columns), [Term(np.arange(len(columns)), columns, np.ones((1, 1)))])


def dot(factors: Floats, first_column: int, constant: float = 0.0) -> Linear:
    """One member: the sum of these factors times the columns from ``first_column`` on."""
    at = np.flatnonzero(factors)
    return Linear(1, [Term(np.zeros(len(at), dtype=np.intp), at[:, None] + first_column, factors[at, None])], constant)


def one_below_another(values: list[Linear]) -> Linear:
    """The members of all these expressions, in their order."""
    ends = np.cumsum([value.size for value in values])
    parts = [
        value.sum_into(np.arange(end - value.size, end), ends[-1]) for value, end in zip(values, ends, strict=True)
    ]
    return sum(parts[1:], parts[0])


def _moved(polynomial: Polynomial, first: int, where: str) -> Polynomial:
    monomials = [(factor, [(at + first, power) for at, power in powers]) for factor, powers in polynomial.monomials]
    return Polynomial(polynomial.description + where, polynomial.result + first, monomials)

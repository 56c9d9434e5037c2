"""The problem as the user stated it, with what the solver may know beyond its numbers."""

import zlib
from functools import cached_property

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.program import Program, describe_key
from energygraph.algebra.pyomo_views.edits import Edits


class StatedProblem:
    """A program after the user's edits. The user's own rows and columns come last."""

    def __init__(self, program: Program, edits: Edits | None) -> None:
        self.program, self.edits, self.problem = program, edits, (edits or program).problem
        self._built_in_rows, self._built_in_columns = program.problem.matrix.shape
        #: Whether it holds something that only a solver behind Pyomo can take.
        self.is_beyond_arrays = bool(edits and edits.not_linear)
        self.is_linear = not (self.problem.polynomials or self.is_beyond_arrays)

    @cached_property
    def row_tracks(self) -> Integers:
        """The first row of each track: the rows of one family and member, which share their unit."""
        sizes = [_member_sizes(family) for family in self.program.rows.values()]
        sizes.append(np.ones(len(self.problem.row_lower) - self._built_in_rows, dtype=np.intp))
        joined = np.concatenate(sizes)
        return (np.cumsum(joined) - joined)[joined > 0]

    @cached_property
    def column_tracks(self) -> Integers:
        """The first column of each track."""
        assert self.problem.track is not None
        return np.flatnonzero(np.diff(self.problem.track, prepend=-1))

    @cached_property
    def priced_rows(self) -> Integers:
        ranges = [np.arange(family.start, family.start + family.count) for family in self.program.priced]
        return np.concatenate([np.zeros(0, dtype=np.intp), *ranges])

    @cached_property
    def kept_priced_rows(self) -> Integers:
        """Those whose prices become results, which the prices of a window's overlap do not."""
        time = self.program.time
        if time.kept_stop == time.stop or not len(self.priced_rows):
            return self.priced_rows
        positions = [_positions(family) for family in self.program.priced]
        return self.priced_rows[np.concatenate(positions) < time.kept_stop - time.start]

    def tie_breakers(self) -> Floats:
        """For each priced row a number from 0 to 1 that looks random, and depends on its label and step alone."""
        seeds, first = [], self.program.time.start
        for family in self.program.priced:
            labels = np.array([zlib.crc32(ascii(key).encode()) for key in family.keys], dtype=np.uint64)
            cells = (labels[:, None] << np.uint64(32)) + np.arange(first, first + family.width, dtype=np.uint64)
            seeds.append(cells.ravel() if family.present is None else cells[family.present])
        mixed = np.concatenate(seeds)
        for _ in range(3):
            mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
        return mixed / 2.0**64

    def row_family(self, row: int) -> Entries | None:
        return self.program.row_family(row) if row < self._built_in_rows else None

    def row_group(self, row: int) -> str:
        """The label of its limit, or else the name of its family or of the user's component."""
        if family := self.row_family(row):
            return repr(family.locate(row)[0][0]) if family.are_limits else family.name
        assert self.edits is not None
        return str(self.edits.own_rows[row].parent_component().name)

    def row_name(self, row: int) -> str:
        if family := self.row_family(row):
            return self.program.describe(family, row)
        assert self.edits is not None
        return f"the constraint {self.edits.own_rows[row].name}"

    def column_name(self, column: int) -> str:
        if column < self._built_in_columns:
            return self.program.describe(self.program.column_family(column), column)
        assert self.edits is not None
        return f"the variable {self.edits.own_variables[column - self._built_in_columns].name}"

    def complaint(self, row: int, gap: float) -> str:
        """A sentence on a row to which ``gap`` would have to be added."""
        if (family := self.row_family(row)) and family.complaints:
            key, position = family.locate(row)
            sentence = family.complaints[int(gap < 0)].format(member=describe_key(key), amount=f"{abs(gap):.6g}")
            return sentence + self.program.when(family, position)
        return f"{self.row_name(row)} is missed by {abs(gap):.6g}"


def _positions(family: Entries) -> Integers:
    """Of each entry, among the steps."""
    return np.tile(np.arange(family.width), len(family.keys)) if family.present is None else family.present.nonzero()[1]


def _member_sizes(family: Entries) -> Integers:
    return np.full(len(family.keys), family.width) if family.present is None else family.present.sum(axis=1)

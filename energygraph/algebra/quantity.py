"""Named expressions, which can reach back in time: this is how every block rolls."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np

from energygraph.algebra.linear import (
    Constant,
    Floats,
    Integers,
    Linear,
    Operand,
    Term,
    as_linear,
    broadcast,
    count_up,
    grid,
    matches,
)
from energygraph.algebra.window import Window
from energygraph.graph.snapshot import Key


class Keyed(Protocol):
    """Anything that lists members."""

    @property
    def keys(self) -> list[Key]: ...


class Quantity(Linear):
    """A variable or named expression. Its value in steps before the window is a constant from the history.

    ``before`` is its value before the run, and so the history of the first window.
    """

    def __init__(self, name: str, keys: list[Key], value: Linear, time: Window, before: Operand = 0.0) -> None:
        super().__init__(value.size, value.terms, value.constant)
        self.name, self.keys, self.time = name, keys, time
        self.before = as_linear(before, value.size)

    @cached_property
    def _positions(self) -> dict[Key, int]:
        return {key: position for position, key in enumerate(self.keys)}

    def of(self, members: Keyed) -> "Quantity":
        """The entries of some members, in their order."""
        if members.keys == self.keys:
            return self
        positions = np.array([self._positions[key] for key in members.keys], dtype=np.intp)
        return Quantity(self.name, members.keys, self.take(positions), self.time, self.before.take(positions))

    def among(self, members: Keyed, otherwise: Operand = 0.0) -> Linear:
        """The entries of any members, with ``otherwise`` for those that it does not have."""
        if members.keys == self.keys:
            return self
        positions = np.array([self._positions.get(key, -1) for key in members.keys], dtype=np.intp)
        found, size = np.flatnonzero(positions >= 0), len(positions)
        missing = np.flatnonzero(positions < 0)
        rest = as_linear(otherwise, size).take(missing).sum_into(missing, size)
        return self.take(positions[found]).sum_into(found, size) + rest

    @property
    def previous(self) -> Linear:
        """The value one step earlier."""
        earlier = self.shift(1)
        if self.time.start == 0 and self.before.terms:
            earlier += Linear(self.size, self.before.terms).where(self.time.steps == 0)
        return earlier

    def shift(self, steps: int | Integers) -> Linear:
        """The value so many steps earlier (one count, or one per member). A negative count looks ahead.

        Beyond the window's end the value is zero. Rows that look ahead do not exist once their step is kept, so only
        a row that others imply may do so.
        """
        lags = np.broadcast_to(np.ravel(steps), self.size).astype(np.intp)
        return self._read(np.arange(self.size), self.time.steps - lags[:, None], np.ones((1, 1), dtype=bool))

    def sum_since(self, first: Any) -> Linear:
        """For each step, the sum from step ``first`` (by member and step) through it; never from before the run."""
        steps = self.time.steps
        first = broadcast(np.maximum(np.atleast_2d(first), 0).astype(np.intp), (self.size, len(steps)))
        lengths = np.maximum((steps - first).max(axis=1, initial=-1) + 1, 0)
        members = np.repeat(np.arange(self.size), lengths)
        read = steps - count_up(lengths)[:, None]
        return self._read(members, read, read >= first[members]).sum_into(members, self.size)

    def trailing(self, hours: Constant) -> Linear:
        """For each step, the sum over it and the steps that began less than ``hours`` before it."""
        return self.sum_since(self.time.first_within(hours))

    def sums(self, members: Integers, first: Any, last: Any) -> Linear:
        """One entry for each of these positions: the member's sum over its own steps ``first`` to ``last``.

        Steps before the run, and beyond the window's end, are left out.
        """
        time = self.time
        first = np.broadcast_to(np.maximum(np.ravel(first), 0), len(members))
        lengths = np.maximum(np.minimum(np.ravel(last), time.stop - 1) - first + 1, 0)
        entries = np.repeat(np.arange(len(members)), lengths)
        read, steps = members[entries], first[entries] + count_up(lengths)
        inside, positions = steps >= time.start, np.maximum(steps - time.start, 0)
        constant = broadcast(self.constant, (self.size, len(time)))[read, positions]
        constant[~inside] = self._earlier(read[~inside], steps[~inside])
        terms = []
        for held, columns, factors in self.spread(len(time)):
            rows, found = matches(held, read[inside], self.size)
            cells = rows[:, None], positions[inside][found, None]
            terms.append(Term(entries[inside][found], columns[cells], factors[cells]))
        return Linear(len(members), terms, np.bincount(entries, constant, len(members))[:, None])

    @property
    def used(self) -> Floats:
        """The sum over all kept steps before the window."""
        if self.time.start == 0:
            return np.zeros((self.size, 1))
        kept, rows = self.time.history.locate(self.name, self.keys)
        return kept[rows, : self.time.start].sum(axis=1, keepdims=True)

    def _read(self, members: Integers, steps: Integers, wanted: Any) -> Linear:
        """An expression whose entry (i, t) is the value of ``members[i]`` in step ``steps[i, t]``."""
        time, chosen = self.time, self.take(members)
        inside = wanted & (steps >= time.start) & (steps < time.stop)
        positions = np.clip(steps - time.start, 0, len(time) - 1)

        def moved(array: Any, rows: Any) -> Any:
            if array.shape[1] == 1:
                return array
            return np.take_along_axis(broadcast(array, positions[rows].shape), positions[rows], axis=1)

        terms = [
            Term(rows, moved(columns, rows), moved(factors, rows) * inside[rows])
            for rows, columns, factors in chosen.terms
        ]
        constant = np.where(inside, moved(chosen.constant, slice(None)), 0.0)
        rows, columns = np.nonzero(wanted & (steps < time.start))
        constant[rows, columns] = self._earlier(members[rows], steps[rows, columns])
        return Linear(len(members), terms, constant)

    def _earlier(self, members: Integers, steps: Integers) -> Floats:
        initial = broadcast(grid(self.before.constant), (self.size, 1))[members, 0]
        if self.time.start == 0 or not len(members):
            return initial
        kept, rows = self.time.history.locate(self.name, self.keys)
        return np.where(steps < 0, initial, kept[rows[members], np.maximum(steps, 0)])


#: For built-in blocks that reach back by a number of steps that differs from step to step.
read_steps = Quantity._read

"""The records that a program keeps of what its blocks declared: one per name, for all members and steps."""

from dataclasses import dataclass

import numpy as np

from energygraph.algebra.linear import Floats, Linear, Mask
from energygraph.graph.snapshot import Key


@dataclass
class Family:
    #: ``block.name``
    name: str
    keys: list[Key]
    #: False if there is one entry per member, not one per member and step.
    per_step: bool
    #: Entries per member.
    width: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.keys), self.width


@dataclass
class Entries(Family):
    """Columns or rows of the problem, from ``start`` on: member after member, each with its steps in order."""

    start: int
    #: Which members and steps have an entry; None if all have.
    present: Mask | None = None
    #: Sentences for a row whose body cannot get up to, or down to, its bound; with ``{member}`` and ``{amount}``.
    #: An infeasible problem is explained by such rows if it can be.
    complaints: tuple[str, str] | None = None
    #: Whether each member is a limit of the user's, under the first label of its key. A conflict names each of them.
    are_limits: bool = False

    def __post_init__(self) -> None:
        self.count = len(self.keys) * self.width if self.present is None else int(self.present.sum())

    def read(self, vector: Floats) -> Floats:
        """This family's part of a vector over all columns or rows, by member and step; NaN where there is no entry."""
        part = vector[self.start : self.start + self.count]
        if self.present is None:
            return part.reshape(self.shape)
        values = np.full(self.shape, np.nan)
        values[self.present] = part
        return values

    def locate(self, index: int) -> tuple[Key, int]:
        """The member and the position in the window of a column or row."""
        cell = index - self.start if self.present is None else int(np.flatnonzero(self.present)[index - self.start])
        return self.keys[cell // self.width], cell % self.width


@dataclass
class Expression(Family):
    """A named expression or a cost."""

    value: Linear

    def read(self, solution: Floats) -> Floats:
        return self.value.evaluate(solution, self.width)

"""The Pyomo index set of a family, which is never written out."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from pyomo.core.base.set import OrderedSetOf

from energygraph.algebra.families import Family
from energygraph.algebra.linear import Integers
from energygraph.graph.snapshot import Key


class Grid(Sequence[Any]):
    """The indices ``(*key, step)`` of a family in the order of its entries, or just the keys if it has no steps."""

    def __init__(self, family: Family, first_step: int) -> None:
        self.family, self.first_step = family, first_step
        self._present: Any = getattr(family, "present", None)

    @cached_property
    def _members(self) -> dict[Key, int]:
        return {key: position for position, key in enumerate(self.family.keys)}

    @cached_property
    def _cells(self) -> Integers:
        return np.flatnonzero(self._present)

    def __len__(self) -> int:
        return len(self.family.keys) * self.family.width if self._present is None else len(self._cells)

    def __iter__(self) -> Iterator[Any]:
        every = (self._index(key, position) for key in self.family.keys for position in range(self.family.width))
        return every if self._present is None else compress(every, self._present.ravel())

    def __getitem__(self, number: Any) -> Any:
        number = range(len(self))[number]
        member, position = divmod(number if self._present is None else int(self._cells[number]), self.family.width)
        return self._index(self.family.keys[member], position)

    def __contains__(self, index: object) -> bool:
        cell = self.cell(index)
        return cell is not None and cell[1] >= 0 and (self._present is None or bool(self._present[cell]))

    def __str__(self) -> str:
        return f"members x steps of {self.family.name}" if self.family.per_step else f"members of {self.family.name}"

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The number of an entry."""
        if value not in self:
            raise ValueError(f"{value!r} is no index of {self.family.name}")
        member, position = self.cell(value)  # type: ignore[misc]
        flat = member * self.family.width + position
        return flat if self._present is None else int(np.searchsorted(self._cells, flat))

    def cell(self, index: Any) -> tuple[int, int] | None:
        """The member's position and the step's, which is negative for a step before the window."""
        key, position = index if type(index) is tuple else (index,), 0
        if self.family.per_step:
            if not key or not isinstance(key[-1], int | np.integer) or key[-1] < 0:
                return None
            key, position = key[:-1], int(key[-1]) - self.first_step
        member = self._members.get(key)
        return None if member is None or position >= self.family.width else (member, position)

    def _index(self, key: Key, position: int) -> Any:
        index = (*key, self.first_step + position) if self.family.per_step else key
        return index[0] if len(index) == 1 else index


class GridSet(OrderedSetOf):
    @property
    def dimen(self) -> int | None:
        family = self._ref.family
        lengths = {len(key) + family.per_step for key in family.keys}
        return lengths.pop() if len(lengths) == 1 else None

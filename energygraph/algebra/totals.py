"""Bounds on a sum that goes on after the window."""

from dataclasses import dataclass

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Linear, Mask


@dataclass
class Total:
    """What a rolling run must know of rows that give a window its part of such a sum. Arrays are by member."""

    rows: Entries
    #: What earlier windows left of the bounds.
    least: Floats
    most: Floats
    #: Whether the sum goes on after the window.
    is_open: Mask
    #: The least and the most that later steps can add, if the block knows.
    later: tuple[Floats, Floats] | None = None
    #: With an outlook, a variable that equals the window's part of each open sum.
    taken: Linear | None = None

    @property
    def row_numbers(self) -> np.ndarray:
        """The row of each member in the problem, or -1."""
        present = np.ones(len(self.least), dtype=bool) if self.rows.present is None else self.rows.present[:, 0]
        return np.where(present, self.rows.start + np.cumsum(present) - 1, -1)

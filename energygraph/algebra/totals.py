"""Bounds on a sum that goes on after the window."""

from dataclasses import dataclass

import numpy as np

from energygraph.algebra.families import Entries
from energygraph.algebra.linear import Floats, Integers, Linear, Mask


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


def row_numbers(rows: Entries) -> Integers:
    """For rows without steps, the row of each member in the problem, or -1."""
    present = np.ones(len(rows.keys), dtype=bool) if rows.present is None else rows.present[:, 0]
    return np.where(present, rows.start + np.cumsum(present) - 1, -1)

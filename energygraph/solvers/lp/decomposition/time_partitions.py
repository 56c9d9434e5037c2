"""Where time is cut. A cut gives each step the number of its subperiod.

Time is taken as a circle, since a row may join the last step to the first.
"""

import numpy as np

from energygraph.algebra.linear import Integers

#: In place of a subperiod's number, for what belongs to none.
NONE = -1


def evenly(steps: int, length: int) -> Integers:
    """Subperiods of one length, so that they may share a matrix. The last one takes the rest too."""
    return np.minimum(np.arange(steps) // length, steps // length - 1).astype(np.int32)


def around(boundaries: Integers, steps: int, reach: int) -> Integers:
    """Subperiods that extend up to ``reach`` steps from the sorted ``boundaries``. Those that close share one."""
    opens = np.diff(boundaries, prepend=boundaries[-1] - steps) > reach
    numbers = np.cumsum(opens) % max(opens.sum(), 1)
    every = np.arange(steps)
    later = np.searchsorted(boundaries, every) % len(boundaries)
    ahead, behind = (boundaries[later] - every) % steps, (every - boundaries[later - 1]) % steps
    nearest = np.where(ahead < behind, later, later - 1)
    return np.where(np.minimum(ahead, behind) <= reach, numbers[nearest], NONE).astype(np.int32)


def joined(cut: Integers, size: int) -> Integers:
    """An even number of subperiods, each made of about ``size`` neighbours in ``cut``."""
    count = int(cut.max()) + 1
    return cut * max(2 * round(count / size / 2), 2) // count


def holding(faults: Integers, cut: Integers) -> Integers:
    """Only those subperiods that hold a fault."""
    needed = np.setdiff1d(cut[faults], NONE)
    return np.where(np.isin(cut, needed), np.searchsorted(needed, cut), NONE).astype(np.int32)

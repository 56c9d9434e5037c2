"""Where time is cut. A cut gives each step the number of its stretch.

Time is taken as a circle, since a balanced storage joins the last step to the first.
"""

import numpy as np

from energygraph.algebra.linear import Integers

#: In place of a stretch's number, for what belongs to none.
NONE = -1


def evenly(steps: int, length: int) -> Integers:
    """Stretches of one length, so that they may share a matrix. The last one takes the rest too."""
    return np.minimum(np.arange(steps) // length, steps // length - 1).astype(np.int32)


def around(seams: Integers, steps: int, reach: int) -> Integers:
    """Stretches that extend up to ``reach`` steps from the sorted ``seams``. Seams that close share a stretch."""
    opens = np.diff(seams, prepend=seams[-1] - steps) > reach
    numbers = np.cumsum(opens) % max(opens.sum(), 1)
    every = np.arange(steps)
    later = np.searchsorted(seams, every) % len(seams)
    ahead, behind = (seams[later] - every) % steps, (every - seams[later - 1]) % steps
    nearest = np.where(ahead < behind, later, later - 1)
    return np.where(np.minimum(ahead, behind) <= reach, numbers[nearest], NONE).astype(np.int32)


def joined(cut: Integers, size: int) -> Integers:
    """An even number of stretches, each made of about ``size`` neighbours in ``cut``."""
    count = int(cut.max()) + 1
    return cut * max(2 * round(count / size / 2), 2) // count


def holding(faults: Integers, cut: Integers) -> Integers:
    """Only those stretches that hold a fault."""
    needed = np.setdiff1d(cut[faults], NONE)
    return np.where(np.isin(cut, needed), np.searchsorted(needed, cut), NONE).astype(np.int32)

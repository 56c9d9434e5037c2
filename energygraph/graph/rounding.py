"""Comparisons that forgive the rounding errors of whatever computed the input."""

from typing import Any

import numpy as np

#: Numbers that differ by less than this share of their size count as equal.
ROUNDING = 1e-9


def exceeds(first: Any, second: Any) -> Any:
    """Where the first is above the second by more than rounding."""
    return np.greater(first, second * np.where(np.less(second, 0), 1 - ROUNDING, 1 + ROUNDING))


def not_above(low: Any, high: Any) -> Any:
    """``low``, brought down to ``high`` where only rounding puts it above."""
    slightly = np.greater(low, high) & ~exceeds(low, high)
    return np.where(slightly, high, low)[()] if slightly.any() else low


def is_neither_0_nor_1(switch: Any) -> Any:
    return abs(switch - np.rint(np.asarray(switch, dtype=float))) > ROUNDING


def peak(values: Any) -> float:
    """The largest finite size."""
    sizes = np.abs(values)
    return float(np.max(sizes, where=np.isfinite(sizes), initial=0))

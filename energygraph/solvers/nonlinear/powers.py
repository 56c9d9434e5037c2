"""Sums of powers of one variable that is not negative, many of them side by side."""

from typing import Any, NamedTuple

import numpy as np

from energygraph.algebra.linear import Floats

#: Roots are looked for between these.
SMALLEST, LARGEST = 1e-12, 1e15
_HALVINGS = 60


class Powers(NamedTuple):
    """Row i stands for the function ``sum over k of factors[i, k] * x ** exponents[i, k]``."""

    factors: Floats
    exponents: Floats

    def __call__(self, x: Floats) -> Floats:
        """The value of each function at its own x. It may be infinite or NaN."""
        with np.errstate(all="ignore"):
            return np.where(self.factors == 0, 0.0, self.factors * x[:, None] ** self.exponents).sum(axis=1)

    def take(self, rows: Any) -> "Powers":
        return Powers(self.factors[rows], self.exponents[rows])

    def derivative(self) -> "Powers":
        return Powers(self.factors * self.exponents, self.exponents - 1)

    def plus(self, constants: Floats) -> "Powers":
        return Powers(np.column_stack([self.factors, constants]), np.pad(self.exponents, ((0, 0), (0, 1))))

    def chord(self, left: Floats, right: Floats) -> Floats:
        """The slope of the line through two points; 0 if they are one, and the limit if ``right`` is infinite."""
        with np.errstate(all="ignore"):
            slope = np.where(right > left, (self(right) - self(left)) / (right - left), 0.0)
        return np.where(np.isinf(right), self.derivative()(right), slope)

    def roots(self) -> Floats:
        """Every x at which a function changes sign, with NaN in the columns that are left over.

        Divided by its first power, a function has a derivative of one term less, and one root at most between two
        roots of that.
        """
        count, terms = self.factors.shape
        if terms < 2:
            return np.zeros((count, 0))
        slope = Powers(self.factors, self.exponents - self.exponents[:, :1]).derivative()
        turns = np.nan_to_num(slope.take(np.s_[:, 1:]).roots(), nan=LARGEST)
        ends = np.log(np.column_stack([np.full(count, SMALLEST), np.sort(turns), np.full(count, LARGEST)]))
        return np.column_stack([self._root_between(ends[:, at], ends[:, at + 1]) for at in range(terms - 1)])

    def _root_between(self, low: Floats, high: Floats) -> Floats:
        first = self._sign(low)
        crosses = first * self._sign(high) < 0
        for _ in range(_HALVINGS if crosses.any() else 0):
            middle = (low + high) / 2
            before = self._sign(middle) == first
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        return np.where(crosses, np.exp(high), np.nan)

    def _sign(self, logarithm: Floats) -> Floats:
        """Works on logarithms, since high powers overflow."""
        sizes = np.log(np.maximum(abs(self.factors), 1e-300)) + self.exponents * logarithm[:, None]
        sizes[self.factors == 0] = -1e300
        return np.sign((np.sign(self.factors) * np.exp(sizes - sizes.max(axis=1, keepdims=True))).sum(axis=1))

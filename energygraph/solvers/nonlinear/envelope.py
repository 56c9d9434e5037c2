"""Straight lines on both sides of each curve. They enclose it, so no plan can cost less than their optimum."""

from typing import Any

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask, count_up
from energygraph.algebra.problem import Problem
from energygraph.solvers.nonlinear.curves import UnivariateTerms

#: A line with a larger slope or intercept is left out, which loosens the envelope but keeps HiGHS accurate.
_STEEPEST, _HIGHEST = 1e9, 1e13
_FIRST_SHARES = (0.25, 0.5, 0.75)
_FIRST_DISTANCES = 10.0 ** np.arange(-1, 7)
_WIDE = 1e4
_SAME_POINT = 1e-10

#: Rows counted from 0, columns, and factors.
Entries = tuple[Any, Any, Any]


class Envelope:
    """Each curve has points. Some are *cuts*, which divide it into pieces that bend one way only.

    A piece lies between its chord and its tangents at the points. Binaries choose among the pieces of a curve, so a
    curve that is only ever pressed against its tangents needs none.
    """

    def __init__(self, problem: Problem, curves: UnivariateTerms, lower: Floats, upper: Floats) -> None:
        self.base, self.curves, self.lower, self.upper = problem, curves, lower, upper
        every, width = np.arange(len(curves)), upper - lower
        self._curve, self._x = np.repeat(every, 2), np.column_stack([lower, upper]).ravel()
        self._is_cut = np.ones(len(self._x), dtype=bool)
        for inflection in curves.function.derivative().derivative().roots().T:
            self.add(every, inflection, cut=True)
        first = [lower + share * width for share in _FIRST_SHARES]
        first += [np.where(width > _WIDE, lower + distance, np.nan) for distance in _FIRST_DISTANCES]
        self.add(np.tile(every, len(first)), np.concatenate(first), cut=False)

    @property
    def size(self) -> int:
        """It grows whenever ``add`` changes something."""
        return len(self._x) + int(self._is_cut.sum())

    @property
    def has_choices(self) -> bool:
        return len(self._left) > len(self.curves)

    def add(self, curves: Integers, x: Floats, *, cut: bool) -> None:
        """More points. Those outside their curve's range are left out, and those next to a known one become it."""
        margin = _SAME_POINT * (1 + abs(x))
        with np.errstate(invalid="ignore"):
            inside = (x - margin > self.lower[curves]) & (x + margin < self.upper[curves])
        curves, x = curves[inside], x[inside]
        for known in self._neighbours(curves, x):
            x = np.where(abs(x - known) < 2 * margin[inside], known, x)
        curve, x = np.append(self._curve, curves), np.append(self._x, x)
        is_cut, order = np.append(self._is_cut, np.full(inside.sum(), cut)), np.lexsort((x, curve))
        curve, x, is_cut = curve[order], x[order], is_cut[order]
        is_new = np.append(True, (np.diff(curve) > 0) | (x[1:] > x[:-1] + _SAME_POINT * (1 + x[:-1])))
        is_new[np.append(np.diff(curve) > 0, True)] = True  # a curve keeps both ends, even if they are one
        starts = np.flatnonzero(is_new)
        self._curve, self._x, self._is_cut = curve[starts], x[starts], np.logical_or.reduceat(is_cut, starts)
        cuts = np.flatnonzero(self._is_cut)
        joined = np.diff(self._curve[cuts]) == 0
        self._owner, self._left, self._right = self._curve[cuts[:-1][joined]], cuts[:-1][joined], cuts[1:][joined]

    def add_around(self, curves: Integers, x: Floats) -> None:
        """A tangent at each x, and half way to the points on either side of it.

        A root has no tangent at 0, so there the next point is approached in longer strides.
        """
        x = x.clip(self.lower[curves], self.upper[curves])
        before, after = self._neighbours(curves, x)
        onward = (np.minimum(after, 20 * x + 1) - x) / np.where(x > _SAME_POINT, 2, 16)
        self.add(np.tile(curves, 3), np.concatenate([x, (before + x) / 2, x + onward]), cut=False)

    def problem(self) -> Problem:
        """Each piece gets three columns: whether it is chosen, and how far x and y then are from its left end."""
        curves, owner, (chosen, along, rise) = self.curves, self._owner, self._columns()
        function, left, right = curves.function.take(owner), self._x[self._left], self._x[self._right]
        start, width, bend, every = function(left), right - left, self._bend(), np.arange(len(curves))
        has_choice, count = np.bincount(owner)[owner] > 1, len(owner)
        problem = self.base.with_columns(
            sparse.csr_array((len(self.base.row_lower), 3 * count)),
            cost=0.0,
            step=np.tile(self.base.step[curves.arguments[owner]], 3),
            lower=np.concatenate([~has_choice, np.zeros(count), np.where(width > 0, -np.inf, 0)]),
            upper=np.concatenate([np.ones(count), width, np.where(width > 0, np.inf, 0)]),
            integer=np.append(has_choice, np.zeros(2 * count, dtype=bool)),
        )
        problem = with_rows(problem, np.ones(len(curves)), [(owner, chosen, 1)])
        problem = with_rows(
            problem, np.zeros(len(curves)), [(every, curves.arguments, -1), (owner, chosen, left), (owner, along, 1)]
        )
        rows, results = curves.definitions[owner], (np.arange(len(curves.results)), curves.results, 1)
        problem = with_rows(problem, curves.constants, [results, (rows, chosen, -start), (rows, rise, -1)])
        gated = np.flatnonzero(has_choice & np.isfinite(width))
        rows = np.arange(len(gated))
        entries = [(rows, chosen[gated], width[gated]), (rows, along[gated], -1)]
        problem = with_rows(problem, np.zeros(len(gated)), entries, upper=np.inf)

        piece, slope, intercept = self._tangents(start)
        side = np.append(bend[piece], -bend)
        piece, slope = np.append(piece, np.arange(count)), np.append(slope, function.chord(left, right))
        intercept = np.append(intercept, np.zeros(count))
        usable = (abs(slope) < _STEEPEST) & (abs(intercept) < _HIGHEST) & (width[piece] > 0)
        piece, side, slope, intercept = (array[usable] for array in (piece, side, slope, intercept))
        rows = np.arange(len(piece))
        entries = [(rows, rise[piece], side), (rows, along[piece], -side * slope)]
        return with_rows(problem, np.zeros(len(piece)), [*entries, (rows, chosen[piece], -side * intercept)], np.inf)

    def misses(self, values: Floats) -> tuple[Floats, Mask]:
        """By curve, how far a solution of ``problem`` is above it, and whether it is on the side of the chord."""
        curves, owner, (chosen, _, rise) = self.curves, self._owner, self._columns()
        heights = curves.function.take(owner)(self._x[self._left]) * values[chosen] + values[rise]
        miss = np.bincount(owner, heights) - curves.function(values[curves.arguments].clip(0))
        return miss, miss * np.bincount(owner, self._bend() * values[chosen]) > 0

    def _neighbours(self, curves: Integers, x: Floats) -> list[Floats]:
        """The known points before and after each x. At an end of its curve, it is x itself."""
        # Complex numbers sort by their real part first, so this looks up pairs of curve and x.
        known = self._curve + 1j * np.minimum(self._x, np.finfo(float).max)
        before, after = (np.searchsorted(known, curves + 1j * x, side) for side in ("left", "right"))
        sides = ((before - 1).clip(0), after.clip(max=len(known) - 1))
        return [np.where(self._curve[at] == curves, self._x[at], x) for at in sides]

    def _columns(self) -> Integers:
        return len(self.base.cost) + np.arange(3 * len(self._owner)).reshape(3, -1)

    def _bend(self) -> Floats:
        """By piece, 1 if it is convex and -1 if it is concave."""
        left, right = self._x[self._left], self._x[self._right]
        inside = np.where(np.isinf(right), 2 * left + 1, (left + right) / 2)
        return np.where(self.curves.function.take(self._owner).derivative().derivative()(inside) < 0, -1.0, 1.0)

    def _tangents(self, start: Floats) -> tuple[Integers, Floats, Floats]:
        """The piece, slope and intercept of each, seen from the left end of the piece, where it is at ``start``."""
        counts = self._right - self._left + 1
        piece = np.repeat(np.arange(len(counts)), counts)
        x = self._x[self._left[piece] + count_up(counts)]
        function = self.curves.function.take(self._owner[piece])
        slope = function.derivative()(x)
        with np.errstate(invalid="ignore"):
            return piece, slope, function(x) - start[piece] - slope * (x - self._x[self._left[piece]])


def with_rows(problem: Problem, lower: Floats, entries: list[Entries], upper: Any = None) -> Problem:
    """The problem with more rows, which are equations unless ``upper`` is given."""
    rows, columns, factors = map(np.concatenate, zip(*(np.broadcast_arrays(*part) for part in entries), strict=True))
    added = sparse.csr_array((factors.astype(float), (rows, columns)), shape=(len(lower), len(problem.cost)))
    added.eliminate_zeros()
    return problem.with_rows(added, lower, lower if upper is None else np.full(len(lower), upper))

"""Curves that are given by points, and the checks on them."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from energygraph.graph.part import Fault
from energygraph.graph.values import Amount, Number

#: Pairs of an amount, which rises from one to the next, and the value there.
Points: TypeAlias = Sequence[tuple[Amount, Number]]

#: Shares, or slopes relative to their size, that are this close count as equal.
_TOLERANCE = 1e-9


class Segment(NamedTuple):
    """The stretch between two points. ``end`` and ``width`` are in the unit of the points' amounts."""

    end: float
    width: float
    slope: float
    #: A binary must open it, since the segments before it would not fill first by themselves.
    gated: bool


def bends(points: Points) -> NDArray[Any]:
    """At each inner point: 1 if the slope rises, -1 if it falls, 0 if it stays."""
    widths, rises = np.diff(np.array(points, dtype=float), axis=0).T
    slopes = rises / widths
    change = np.diff(slopes)
    return np.sign(change) * (abs(change) > _TOLERANCE * abs(slopes).max(initial=0))


def segments_of(key: tuple[Any, ...], points: Points, minimised: bool) -> Iterator[tuple[tuple[Any, ...], Segment]]:
    """Each under the key with its number from 1. If a lower value is always better, only a falling slope is gated."""
    turns = [0, *bends(points)]
    for number in range(1, len(points)):
        (start, low), (end, high), turn = points[number - 1], points[number], turns[number - 1]
        gated = bool(turn < 0 if minimised else turn != 0)
        yield (*key, number), Segment(end, end - start, (high - low) / (end - start), gated)


def rise(points: Points) -> bool:
    """Whether the amounts rise from each point to the next."""
    return bool((np.diff([amount for amount, _ in points]) > 0).all())


def curve_faults(name: str, points: Points, least: Any, most: Any) -> Iterator[Fault]:
    """A curve over shares of capacity must cover all that the flow can be. A ``most`` of 0 is an outage."""
    if not rise(points):
        yield Fault(True, f"the shares in {name} must rise from each point to the next")
        return
    first, last = points[0][0], points[-1][0]
    yield Fault((least < first - _TOLERANCE) & (most > 0), f"{name} begins at the share {first:g}, above minimum")
    yield Fault(most > last + _TOLERANCE, f"{name} ends at the share {last:g}, below maximum")

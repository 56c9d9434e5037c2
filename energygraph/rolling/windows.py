"""Where the windows of a run begin and end."""

from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.lengths import boundary_after, cuts_every, length_of
from energygraph.graph.time import TimeAxis


class Span(NamedTuple):
    start: int
    kept_stop: int
    stop: int


def spans(time: TimeAxis, window: Any, overlap: Any, until: Any) -> list[Span]:
    """The last window may be short. A duration that ends inside a step of an uneven axis takes in that step."""
    cuts, overlap = cuts_every(window, "window", time), length_of(overlap, "overlap", 0, time)
    end = _last_boundary(time, until)
    kept = pairwise([*cuts[cuts < end].tolist(), end])
    return [Span(start, stop, boundary_after(time, stop, overlap)) for start, stop in kept]


def _last_boundary(time: TimeAxis, until: Any) -> int:
    if until is None:
        return len(time)
    try:
        stamp = pd.Timestamp(until)
        boundary = time.boundaries.get_loc(stamp.tz_localize(time.starts.tz) if stamp.tz is None else stamp)
    except (KeyError, TypeError, ValueError):
        boundary = 0
    if not boundary:
        raise InputError(
            f"until must be the end of a step, from {time.stamp(1)} to {time.stamp(len(time))}, not {until!r}"
        )
    return int(boundary)

"""Groups the days or weeks of a run into typical periods."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.arguments import check_count, is_whole
from energygraph.errors import InputError, did_you_mean
from energygraph.graph.investment import Investment
from energygraph.graph.nodes import Source
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.time import HOUR, TimeAxis
from energygraph.planning.copies import series_of
from energygraph.planning.outline import RunName
from energygraph.planning.typical_periods import TypicalPeriods
from energygraph.results.timeline import step_at

#: Ward's method holds the distances of all pairs, which takes 1.6 GB for so many.
_MOST_STRETCHES = 20_000


def choose_typical_periods(
    systems: Mapping[RunName, Snapshot], count: Any, length: Any, extremes: Any, linked: Any, order: Any
) -> TypicalPeriods:
    time, distinct = _common_time(systems), list({id(system): system for system in systems.values()}.values())
    steps = _steps_in(length, time)
    edges, whole = np.append(np.arange(0, len(time), steps), len(time)), len(time) // steps
    if (count is None) == (order is None):
        raise InputError("typical periods need either a count or an order")
    features = _features(distinct, whole, steps)
    if order is None:
        groups = _clusters(features, count, _extremes(distinct, extremes, count, steps))
    elif not isinstance(extremes, bool | np.bool_):
        raise InputError("extremes cannot go with order; give each of them a label of its own there")
    else:
        groups = _given_groups(order, whole, len(edges) - 1)
    order = pd.factorize(np.append(groups, [-1] * (len(edges) - 1 - whole)))[0]
    medoids = np.array([_medoid(features, np.flatnonzero(order == number)) for number in range(order.max() + 1)])
    typical = TypicalPeriods(edges, order, medoids, _linked(linked, distinct))
    for number in range(len(medoids)):
        if np.ptp(time.hours[rows := typical.steps(number)], axis=0).max() > HOURS_TOLERANCE:
            raise InputError(
                f"the periods that are grouped with that from {time.stamp(rows[0, 0])} differ in their steps"
            )
    return typical


def _common_time(systems: Mapping[RunName, Snapshot]) -> TimeAxis:
    (first, time), *others = ((run, system.time) for run, system in systems.items())
    for run, other in others:
        if not np.array_equal(other.hours, time.hours):
            raise InputError(
                f"typical periods need the same steps in all systems, but the {len(other)}{run.where()} differ from "
                f"the {len(time)}{first.where()}; of a leap year, leave out the last day"
            )
    return time


def _steps_in(length: Any, time: TimeAxis) -> int:
    if not is_whole(length):
        try:
            hours = np.nan if isinstance(length, float) else pd.Timedelta(length) / HOUR
        except (ValueError, TypeError):
            hours = np.nan
        [ends] = np.nonzero(abs(time.elapsed - hours) < HOURS_TOLERANCE)
        if not len(ends):
            raise InputError(
                f"length must be a duration such as '1D' that is a whole number of steps of the run, not {length!r}"
            )
        length = int(ends[0])
    if not 0 < length <= len(time):
        raise InputError(f"length must be from 1 to the {len(time)} steps of the run, not {length}")
    return int(length)


def _features(systems: list[Snapshot], stretches: int, steps: int) -> Floats:
    """By stretch, the values of each distinct series as shares of its range."""
    shapes = (_shape(values) for system in systems for values in series_of(system).values())
    distinct = {shape.round(9).tobytes(): shape for shape in shapes if shape.any()}
    columns = [shape[: stretches * steps].reshape(stretches, steps) for shape in distinct.values()]
    return np.hstack([np.zeros((stretches, 1)), *columns])


def _shape(values: Floats) -> Floats:
    finite = values[np.isfinite(values)]
    low, span = (finite.min(), np.ptp(finite)) if len(finite) else (0, 0)
    return np.clip((values - low) / (span or 1), 0, 2)


def _clusters(features: Floats, count: int, alone: list[int]) -> Integers:
    """Ward's method, which needs no random start, on all but the stretches that stand ``alone``."""
    from scipy.cluster.hierarchy import cut_tree, linkage  # slow to import

    if count > len(features) or len(features) > _MOST_STRETCHES:
        raise InputError(
            f"count is {count}, and the run has {len(features):,} periods of that length; it must have at least so "
            f"many, and at most {_MOST_STRETCHES:,}"
        )
    groups, rest = np.arange(len(features)) + count, np.setdiff1d(np.arange(len(features)), alone)
    if len(rest) > count - len(alone):
        groups[rest] = cut_tree(linkage(features[rest], "ward"), count - len(alone))[:, 0]
    return groups


def _extremes(systems: list[Snapshot], extremes: Any, count: Any, steps: int) -> list[int]:
    check_count("count", count)
    time = systems[0].time
    whole = len(time) // steps
    if isinstance(extremes, bool | np.bool_):
        ranked = [list(_hardest(system, whole, steps)) for system in systems] if extremes else []
        in_turn = (own[rank] for rank in range(max(map(len, ranked), default=0)) for own in ranked if rank < len(own))
        return list(dict.fromkeys(in_turn))[: count // 3]
    if isinstance(extremes, str) or not isinstance(extremes, Iterable):
        raise InputError(f"extremes must be True, False or a list of time stamps, not {extremes!r}")
    named = sorted({step_at(time, stamp, "extremes") // steps for stamp in extremes} - {whole})
    if len(named) >= count < whole:
        raise InputError(f"extremes names {len(named)} periods, so count must be above that")
    return named


def _hardest(system: Snapshot, stretches: int, steps: int) -> Iterator[int]:
    """The stretches of highest load less supply, then of each load's peak and of each source's lull."""
    loads, supplies = [], []
    for (key, field), values in series_of(system).items():
        if np.isfinite(values).all() and np.ptp(values) and (mean := abs(values).mean()):
            by_stretch = values[: stretches * steps].reshape(stretches, steps)
            if field == "demand" or (field == "fix" and key[0] in system.buses):
                size = getattr(system.parts[key], "nominal_capacity", 1.0)
                loads.append(by_stretch * (1.0 if isinstance(size, Investment) else size))
            elif field in ("fix", "maximum", "available") and isinstance(system.nodes[key[0]], Source):
                supplies.append(by_stretch / mean)
    load = np.sum(loads, axis=0) if loads else np.ones((stretches, steps))
    if supplies:
        residual = load / (abs(load).mean() or 1) - np.mean(supplies, axis=0)
        yield int(residual.mean(axis=1).argmax())
        yield int(residual.max(axis=1).argmax())
    for power in [load, *sorted(loads, key=np.max, reverse=True)] if loads else []:
        yield int(power.max(axis=1).argmax())
    yield from (int(supply.mean(axis=1).argmin()) for supply in supplies)


def _given_groups(order: Any, whole: int, stretches: int) -> Integers:
    labels = pd.Series(list(order) if isinstance(order, Iterable) else [], dtype=object)
    if len(labels) not in (whole, stretches) or labels.isna().any():
        raise InputError(f"order needs a label for each of the {whole} periods of the run, but has {labels.count()}")
    return pd.factorize(labels[:whole])[0]


def _medoid(features: Floats, members: Integers) -> int:
    if len(members) == 1:
        return int(members[0])
    return int(members[((features[members] - features[members].mean(axis=0)) ** 2).sum(axis=1).argmin()])


def _linked(linked: Any, systems: list[Snapshot]) -> tuple[str, ...] | None:
    if isinstance(linked, bool | np.bool_):
        return None if linked else ()
    if isinstance(linked, str) or not isinstance(linked, Iterable):
        raise InputError(f"linked must be True, False or a list of storages, not {linked!r}")
    labels = tuple(map(label_of, linked))
    known = {label for system in systems for label, node in system.nodes.items() if isinstance(node, GenericStorage)}
    for label in (label for label in labels if label not in known):
        raise InputError(f"linked names {label!r}, which is no storage{did_you_mean(label, known)}")
    return labels

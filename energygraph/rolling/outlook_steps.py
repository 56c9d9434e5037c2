"""The steps of an outlook. A mean hides peaks and the daily cycle, so long steps are cut where the series change."""

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.graph.coarse_copy import series_in
from energygraph.graph.snapshot import Snapshot

#: With more different series, their leading principal components stand for them.
_MOST_FEATURES = 24


def segments(system: Snapshot, cuts: Integers, count: int) -> Integers:
    """Boundaries that include ``cuts``, of so many steps in all, by Ward's clustering of neighbours in time."""
    start = int(cuts[0])
    features, hours = _features(system, start), system.time.hours[start:, None]
    sums = np.vstack([np.zeros(features.shape[1]), features * hours]).cumsum(axis=0)
    boundaries, elapsed = np.arange(len(hours) + 1), system.time.elapsed[start:]
    is_cut = np.isin(start + boundaries, cuts)
    while (excess := len(boundaries) - 1 - max(count, is_cut.sum() - 1)) > 0:
        lengths = np.diff(elapsed[boundaries])
        jumps = np.diff(np.diff(sums[boundaries], axis=0) / lengths[:, None], axis=0)
        losses = (jumps**2).sum(axis=1) / (1 / lengths[1:] + 1 / lengths[:-1])
        free = np.flatnonzero(~is_cut[boundaries[1:-1]])
        cheapest = np.sort(free[np.argsort(losses[free], kind="stable")[: max(excess // 3, 1)]])
        # Of boundaries in a row, every other one goes, since each changes what its neighbours would lose.
        first_in_row = np.maximum.accumulate(np.where(np.diff(cheapest, prepend=-2) > 1, cheapest, 0))
        boundaries = np.delete(boundaries, 1 + cheapest[(cheapest - first_in_row) % 2 == 0])
    return start + boundaries


def _features(system: Snapshot, start: int) -> Floats:
    """By step, each different series in units of its own spread."""
    found = {series[start:].tobytes(): series[start:] for series in series_in(system.parts, system.time)}
    columns = [np.zeros(len(system.time) - start)]
    for series in found.values():
        finite = np.where(np.isfinite(series), series, 2 * abs(series[np.isfinite(series)]).max(initial=0.5))
        if np.ptp(finite):
            columns.append((finite - finite.mean()) / finite.std())
    features = np.column_stack(columns)
    if len(columns) > _MOST_FEATURES:
        features = features @ np.linalg.eigh(features.T @ features)[1][:, -_MOST_FEATURES:]
    return features

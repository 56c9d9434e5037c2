"""The bands of a dispatch stack."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.errors import InputError
from energygraph.plot.colours import colours_of
from energygraph.plot.label_patterns import joint_name, stem
from energygraph.results.record import Record
from energygraph.results.timeline import Timeline
from energygraph.results.totals import CONNECTIONS

OTHERS_COLOUR = "#8d949c"


class Band(NamedTuple):
    name: str
    colour: str
    #: Two rows by bin: the power that its units feed in, and the power that they take.
    exchange: Floats


def bands_of(record: Record, buses: Collection[str], timeline: Timeline, by: str, most: int) -> list[Band]:
    """What feeds and draws on some buses, taken as one. Those that lie nearest to zero come first: the steady ones."""
    if by not in ("node", "carrier"):
        raise InputError(f"by must be 'node' or 'carrier', not {by!r}")
    units, carriers, colours = _exchanges(record, buses, timeline), record.carriers, colours_of(record)
    energy = {label: float((exchange @ timeline.hours).sum()) for label, exchange in units.items()}
    large, groups = sum(energy.values()) / most, defaultdict[tuple[str, str], list[str]](list)
    for label in units:
        if label in carriers and (by == "carrier" or len(units) > most):
            groups["carrier", carriers[label]].append(label)
        else:
            groups[("stem", stem(label)) if len(units) > most and energy[label] < large else ("node", label)].append(
                label
            )
    ranked = (
        sorted(groups, key=lambda key: -sum(map(energy.__getitem__, groups[key])))
        if len(units) > most
        else list(groups)
    )
    kept = ranked if len(ranked) <= most else ranked[: most - 1]
    named = [
        (key[1], colours.of_carrier(key[1]), groups[key])
        if key[0] == "carrier"
        else (joint_name(groups[key], "units"), colours.of_group(groups[key]), groups[key])
        for key in kept
    ]
    if rest := [label for key in ranked[len(kept) :] for label in groups[key]]:
        named.append((f"others ({len(rest):,})", OTHERS_COLOUR, rest))
    bands = [Band(name, colour, sum(units[label] for label in group) + np.zeros(1)) for name, colour, group in named]
    return sorted(bands, key=lambda band: (band.exchange.any(axis=1).all(), _unsteadiness(band, timeline.hours)))


def _exchanges(record: Record, buses: Collection[str], timeline: Timeline) -> dict[str, Floats]:
    """For each neighbour that is ever active. The negative flow of a line counts on the other side."""
    flows = record.result("_flows")
    feeds = defaultdict[str, list[tuple[str, Floats]]](list)
    for (source, target), power in zip(flows.keys, flows.values, strict=True):
        if (source in buses) != (target in buses):
            neighbour, bus, sign = (source, target, 1) if target in buses else (target, source, -1)
            feeds[neighbour].append((bus, sign * power))
    noise = 1e-9 * max((abs(power).max() for own in feeds.values() for _, power in own), default=0)
    exchanges = {}
    for label, own in feeds.items():
        powers = [power for _, power in own]
        if record.kinds[label] in CONNECTIONS and len({bus for bus, _ in own}) > 1:  # within the buses: only its losses
            powers = [np.sum(powers, axis=0)]
        sides = np.sum([np.maximum([power, -power], 0) for power in powers], axis=0)
        if (exchange := timeline.mean(np.where(sides > noise, sides, 0))).any():
            exchanges[label] = exchange
    return exchanges


def _unsteadiness(band: Band, hours: Floats) -> float:
    """The mean square over the square of the mean: 1 for a constant."""
    power = band.exchange.sum(axis=0)
    return float(power**2 @ hours * hours.sum() / (power @ hours) ** 2)

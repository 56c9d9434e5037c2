"""Finds solutions that do what no real plant or load can, such as running both ways at once or leaving a curve."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from energygraph.graph.rounding import ROUNDING, peak
from energygraph.results.record import Record

#: A share of the largest value of its kind.
_NEGLIGIBLE = 1e-6


def solution_warnings(record: Record) -> list[str]:
    return [*two_way_use(record), *off_curve(record), *idle_units(record), *empty_bids(record)]


def two_way_use(record: Record) -> Iterator[str]:
    flows = record.result("_flows")
    entering, leaving = defaultdict(list), defaultdict(list)
    for row, (source, target) in enumerate(flows.keys):
        leaving[source].append(row)
        entering[target].append(row)
    for label, kind in record.kinds.items():
        if kind == "GenericStorage":
            sides = [flows.values[rows[label]].sum(axis=0) for rows in (entering, leaving)]
            deed, advice = f"storage {label!r} charges and discharges", "; exclusive=True forbids that"
        elif kind == "Interconnector":
            sides = list(flows.values[entering[label]])
            deed, advice = f"interconnector {label!r} sends power both ways", ""
        elif kind == "DemandResponse" and (label,) in record.result("_shifting_loss").keys:
            tables = map(record.result, ("_shifting_loss", "_decrease"))
            sides = [table.values[table.keys.index((label,))] for table in tables]
            deed, advice = f"demand response {label!r} raises and lowers its load", ", which wastes energy"
        else:
            continue
        steps = np.flatnonzero(np.minimum(*sides) > _NEGLIGIBLE * peak(sides))
        if len(steps) and peak(sides) > _noise(record, label):
            yield f"{deed} at once {_when(record, steps)}{advice}"


def off_curve(record: Record) -> Iterator[str]:
    """A transformer is off its curves where it uses a segment although the one before it is not full."""
    fill, spare = record.result("_segment_fill"), record.result("_segment_spare")
    skipping = defaultdict[str, Any](bool)
    for row in range(1, len(fill.keys)):
        if (flow := fill.keys[row][:2]) == fill.keys[row - 1][:2]:
            label = next(end for end in flow if record.kinds[end] == "PiecewiseTransformer")
            noise = max(10 * _NEGLIGIBLE * peak(fill.values[row] + spare.values[row]), ROUNDING * _size(record, flow))
            skipping[label] |= np.minimum(fill.values[row], spare.values[row - 1]) > noise
    for label, skips in skipping.items():
        if len(steps := np.flatnonzero(skips)):
            deed = f"transformer {label!r} is less efficient than its curves"
            yield f"{deed} {_when(record, steps)}; exact=True forbids that"


def idle_units(record: Record) -> Iterator[str]:
    """A unit without a minimum load avoids starts and minimum times by staying on at no output."""
    status, flows, bids = map(record.result, ("_on_without_minimum", "_flows", "_reserves"))
    for key, on in zip(status.keys, status.values, strict=True):
        noise = _NEGLIGIBLE * _size(record, key)
        used = flows.values[flows.keys.index(key)] + bids.values[[bid[1:] == key for bid in bids.keys]].sum(axis=0)
        if (used > noise).any() and len(steps := np.flatnonzero((on > 0.5) & (used <= noise))):
            deed = f"flow {key[0]!r} -> {key[1]!r} is on at no output"
            yield f"{deed} {_when(record, steps)}, which avoids its rules on starts and stops; give it a minimum"


def empty_bids(record: Record) -> Iterator[str]:
    """With a duration of 0, a storage may offer to discharge while it is empty, or to charge while it is full."""
    flows, content, initial = map(record.result, ("_flows", "_content", "_initial_content"))
    for way, state, end in (("up", "empty", 1), ("down", "full", 0)):
        bids, margins = record.result(f"_bid_{way}"), record.result(f"_margin_{way}")
        for key, bid, margin in zip(bids.keys, bids.values, margins.values, strict=True):
            row, size = content.keys.index(key), _size(record, key)
            level = np.append(initial.values[row, 0], content.values[row])
            spent = (level if way == "up" else size - level) <= _NEGLIGIBLE * (peak(size) or peak(level))
            # It can still deliver by stopping the opposite flow.
            beyond = bid - flows.values[[flow[end] == key[0] for flow in flows.keys]].sum(axis=0)
            unbacked = spent[:-1] & spent[1:] & (margin == 0) & (beyond > _NEGLIGIBLE * peak(bid))
            if unbacked.any() and peak(bid) > _noise(record, key[0]):
                deed = f"storage {key[0]!r} holds {way}ward reserve while it is {state}"
                yield f"{deed} {_when(record, np.flatnonzero(unbacked))}; a duration_{way} above 0 forbids that"


def _size(record: Record, key: Any) -> float:
    capacities = record.result("_capacity")
    return float(capacities.values[capacities.keys.index(key), 0])


def _noise(record: Record, label: str) -> float:
    """The rounding error of the flows that meet a node's own."""
    flows = record.result("_flows")
    near = {end for key in flows.keys if label in key for end in key}
    return ROUNDING * peak(flows.values[[not near.isdisjoint(key) for key in flows.keys]])


def _when(record: Record, steps: Any) -> str:
    return f"in {len(steps)} of {len(record.time)} steps, first at {record.time.stamp(steps[0])}"

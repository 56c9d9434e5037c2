"""Finds plans that waste energy as no real plant or load can: by running both ways at once, or by leaving a curve."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from energygraph.results.record import Record

_NEGLIGIBLE = 1e-6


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
        steps = np.flatnonzero(np.minimum(*sides) > _NEGLIGIBLE)
        if len(steps):
            yield f"{deed} at once {_when(record, steps)}{advice}"


def off_curve(record: Record) -> Iterator[str]:
    """A transformer is off its curves where it uses a segment although the one before it is not full."""
    fill, spare = record.result("_segment_fill"), record.result("_segment_spare")
    skipping = defaultdict[str, Any](bool)
    for row in range(1, len(fill.keys)):
        if (flow := fill.keys[row][:2]) == fill.keys[row - 1][:2]:
            label = next(end for end in flow if record.kinds[end] == "PiecewiseTransformer")
            noise = _NEGLIGIBLE * np.maximum(10 * (fill.values[row] + spare.values[row]), 1)
            skipping[label] |= np.minimum(fill.values[row], spare.values[row - 1]) > noise
    for label, skips in skipping.items():
        if len(steps := np.flatnonzero(skips)):
            deed = f"transformer {label!r} is less efficient than its curves"
            yield f"{deed} {_when(record, steps)}; exact=True forbids that"


def _when(record: Record, steps: Any) -> str:
    return f"in {len(steps)} of {len(record.time)} steps, first at {record.time.stamp(steps[0])}"

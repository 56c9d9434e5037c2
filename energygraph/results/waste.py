"""Finds plans that run a storage or a link both ways at once, which no real one can."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from energygraph.results.record import Record

_NEGLIGIBLE = 1e-6


def two_way_use(record: Record) -> Iterator[str]:
    flows = record.table("flows.flow")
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
        else:
            continue
        steps = np.flatnonzero(np.minimum(*sides) > _NEGLIGIBLE)
        if len(steps):
            when = f"in {len(steps)} of {len(record.time)} steps, first at {record.time.stamp(steps[0])}"
            yield f"{deed} at once {when}{advice}"

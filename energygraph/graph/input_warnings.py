"""Finds inputs that are valid but most likely slips, so that the results can warn of them."""

from collections.abc import Iterator

import numpy as np

from energygraph.graph.flow import TwoWayFlow
from energygraph.graph.nodes import Bus
from energygraph.graph.snapshot import Snapshot

#: A share and a capacity that are both above this are more likely two powers.
_LARGE = 10


def input_warnings(system: Snapshot) -> list[str]:
    return [*_dead_ends(system), *_powers_as_shares(system)]


def _powers_as_shares(system: Snapshot) -> Iterator[str]:
    for key, flow in system.flows.items():
        if isinstance(flow.nominal_capacity, float) and flow.nominal_capacity > _LARGE:
            name, shares = ("maximum", flow.maximum) if flow.fix is None else ("fix", flow.fix)
            if shares is not None and _LARGE < (most := np.max(shares)) < np.inf:
                yield (
                    f"{system.describe(key)}: {name} reaches {most:g} times the nominal_capacity of "
                    f"{flow.nominal_capacity:g}; if it is a power and not a share, give nominal_capacity=1"
                )


def _dead_ends(system: Snapshot) -> Iterator[str]:
    """Buses with flows on one side only. Their balance holds these at 0, and so stops the plants they belong to."""
    for label, bus in system.nodes.items():
        if not isinstance(bus, Bus) or not bus.balanced or bool(bus.inputs) == bool(bus.outputs):
            continue
        if any(isinstance(flow, TwoWayFlow) for flow in (bus.inputs or bus.outputs).values()):
            continue
        if bus.inputs:
            yield f"bus {label!r} has no outputs, so nothing can flow into it; is a sink missing?"
        else:
            yield f"bus {label!r} has no inputs, so nothing can flow out of it; is a source missing?"

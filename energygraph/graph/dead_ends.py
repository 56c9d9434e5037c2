"""Finds buses with flows on one side only. Their balance holds these at 0, and so stops the plants they belong to."""

from collections.abc import Iterator

from energygraph.graph.flow import TwoWayFlow
from energygraph.graph.nodes import Bus
from energygraph.graph.snapshot import Snapshot


def dead_ends(system: Snapshot) -> Iterator[str]:
    for label, bus in system.nodes.items():
        if not isinstance(bus, Bus) or not bus.balanced or bool(bus.inputs) == bool(bus.outputs):
            continue
        if any(isinstance(flow, TwoWayFlow) for flow in (bus.inputs or bus.outputs).values()):
            continue
        if bus.inputs:
            yield f"bus {label!r} has no outputs, so nothing can flow into it; is a sink missing?"
        else:
            yield f"bus {label!r} has no inputs, so nothing can flow out of it; is a source missing?"

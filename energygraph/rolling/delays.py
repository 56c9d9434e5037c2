"""What a rolling run must say about flows that arrive later."""

from collections.abc import Iterator

from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.errors import InputError
from energygraph.graph.snapshot import Snapshot
from energygraph.rolling.windows import Span


def delay_warnings(system: Snapshot, spans: list[Span]) -> Iterator[str]:
    """Also refuses a delay that cannot roll."""
    elapsed = system.time.elapsed
    overlaps = [elapsed[span.stop] - elapsed[span.kept_stop] for span in spans if span.stop < len(system.time)]
    for key, flow in system.flows.items():
        if flow.cyclic_delay:
            raise InputError(
                f"{system.describe(key)} has a cyclic_delay, but the first window cannot know what the last one sends; "
                "give under_way in its place"
            )
        if flow.delay and overlaps and min(overlaps) < flow.delay - HOURS_TOLERANCE:
            yield (
                f"{system.describe(key)}: the overlap is shorter than its delay of {flow.delay:g} h, so a window sends "
                "what it never sees arrive; that is worth nothing to it, and may not fit later"
            )

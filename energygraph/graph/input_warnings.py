"""Finds inputs that are valid but most likely slips, so that the results can warn of them."""

from collections.abc import Iterator

import numpy as np

from energygraph.graph.commitment import costs_at_no_size
from energygraph.graph.flow import Flow, power_at, share_range
from energygraph.graph.investment import Investment, largest, may_stay_unbuilt
from energygraph.graph.investment_warnings import investment_warnings
from energygraph.graph.lines import Line, widest_angle
from energygraph.graph.nodes import Bus, flows_of
from energygraph.graph.rounding import peak
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.time import HOURS_PER_YEAR

#: A share above this, which also makes a flow so many times larger than all beside it, is more likely a power.
_LARGE = 10


def input_warnings(system: Snapshot) -> list[str]:
    return [*dispatch_warnings(system), *investment_warnings(system, system.time.elapsed[-1] / HOURS_PER_YEAR)]


def dispatch_warnings(system: Snapshot) -> list[str]:
    return [*_dead_ends(system), *_powers_as_shares(system), *_month_ends(system), *_burdens_without_size(system)]


def _month_ends(system: Snapshot) -> Iterator[str]:
    if system.time.may_mark_ends:
        yield (
            "timeindex holds the last days of months, but a stamp is the start of its step, so each step has the "
            "length of the month after; use month starts (freq='MS') or periods, or give end= if this is meant"
        )


def _burdens_without_size(system: Snapshot) -> Iterator[str]:
    """What does not shrink with an investment can only be dropped by a decision whether to build."""
    for key, part in system.parts.items():
        size = getattr(part, "nominal_capacity", None)
        if not (isinstance(size, Investment) and may_stay_unbuilt(size)):
            continue
        names = []
        if isinstance(part, GenericStorage) and np.any(part.fixed_losses_absolute):
            names = ["fixed_losses_absolute"]
        elif isinstance(part, Flow) and part.commitment:
            names = costs_at_no_size(part.commitment)
            names += ["must_run"] * bool(names and part.commitment.is_given("must_run"))
        if names and not size.nonconvex:
            yield (
                f"{system.describe(key)}: {' and '.join(names)} also hold at a size of 0; give the Investment "
                "nonconvex=True, so that it can stay unbuilt, or a minimum"
            )
        if isinstance(part, Line) and part.reactance and size.nonconvex and np.isinf(widest_angle(system)):
            yield (
                f"{system.describe(key)}: its reactance also holds if it is not built, unless every line with a "
                "reactance has a finite capacity"
            )


def _powers_as_shares(system: Snapshot) -> Iterator[str]:
    for key, flow in system.flows.items():
        if isinstance(flow.nominal_capacity, float) and flow.nominal_capacity != 1:
            name, shares = ("maximum", flow.maximum) if flow.fix is None else ("fix", flow.fix)
            if shares is not None and _LARGE < (most := np.max(shares)) < np.inf and _dwarfs_others(system, key):
                yield (
                    f"{system.describe(key)}: {name} reaches {most:g} times the nominal_capacity of "
                    f"{flow.nominal_capacity:g}; if it is a power and not a share, give nominal_capacity=1"
                )


def _dwarfs_others(system: Snapshot, key: Key) -> bool:
    """Whether it can be far larger than all other flows with a limit on its bus together."""
    flows = {edge: flow for end in key if end in system.buses for edge, flow in flows_of(system.nodes[end]).items()}
    sizes = {edge: peak(power_at(share_range(flow)[1], largest(flow.nominal_capacity))) for edge, flow in flows.items()}
    own = sizes.pop(key, 0.0)
    return 0 < _LARGE * sum(sizes.values()) < own


def _dead_ends(system: Snapshot) -> Iterator[str]:
    """Buses with flows on one side only. Their balance holds these at 0, and so stops the plants they belong to."""
    for label, bus in system.nodes.items():
        if not isinstance(bus, Bus) or not bus.balanced or bool(bus.inputs) == bool(bus.outputs):
            continue
        if any(np.any(np.less(share_range(flow)[0], 0)) for flow in (bus.inputs or bus.outputs).values()):
            continue
        if bus.inputs:
            yield f"bus {label!r} has no outputs, so nothing can flow into it; is a sink missing?"
        else:
            yield f"bus {label!r} has no inputs, so nothing can flow out of it; is a source missing?"

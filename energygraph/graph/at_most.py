"""A limit on how many of some flows run at once, or how many of some investments are built."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from energygraph.graph.flow import power_at, share_range
from energygraph.graph.investment import largest
from energygraph.graph.lines import Interconnector
from energygraph.graph.market import Market
from energygraph.graph.part import Fault, Item
from energygraph.graph.selection import Selectors, pick_flows, pick_investments, selection_faults, weights_of
from energygraph.graph.values import Count

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class AtMost(Item):
    """Lets at most ``count`` of some flows run in any step, or of some investments be built. It takes binaries.

    :param count: How many.
    :param running: A list of flows as ``(source, target)``, nodes and carriers. Each flow counts by itself, and needs a
        finite limit. One with a :class:`Commitment` counts while it is on.
    :param built: Such a list of what has an :class:`Investment` with a ``maximum``. It counts if anything is added.
    """

    count: Count
    running: Selectors | None = None
    built: Selectors | None = None

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        if (self.running is None) == (self.built is None):
            yield Fault(True, "it needs either running or built")
            return
        field, picker = ("running", pick_flows) if self.built is None else ("built", pick_investments)
        faults = list(selection_faults(system, field, getattr(self, field), picker))
        yield from faults
        for key in () if any(fault.where for fault in faults) else counted_by(self, system):
            named = f"{field} picks {system.describe(key)}"
            if field == "built":
                unbounded = largest(system.parts[key].nominal_capacity) == math.inf
                yield Fault(unbounded, f"{named}, which needs a maximum on the Investment")
            elif np.any(negative := np.less(share_range(system.flows[key])[0], 0)):
                yield Fault(negative, f"{named}, which can be negative")
            else:
                yield Fault(np.isinf(most_power(system, key)), f"{named}, which has no finite limit")


def counted_by(rule: AtMost, system: "Snapshot") -> list["Key"]:
    if rule.running is not None:
        return list(weights_of(system, rule.running, pick_flows))
    return list(weights_of(system, rule.built, pick_investments))


def most_power(system: "Snapshot", key: "Key") -> Any:
    """The most that a flow can be, by its own options or by those of the node that made it."""
    flow = system.flows[key]
    most = power_at(share_range(flow)[1], largest(flow.nominal_capacity))
    for node in (system.nodes[label] for label in key):
        if isinstance(node, Market):
            most = np.minimum(most, node.buy_limit if key[0] == node.label else node.sell_limit)
        elif isinstance(node, Interconnector):
            forward = key in ((node.source, node.label), (node.label, node.target))
            share = node.maximum if forward or node.reverse_maximum is None else node.reverse_maximum
            most = np.minimum(most, power_at(1.0 if share is None else share, largest(node.nominal_capacity)))
    return most

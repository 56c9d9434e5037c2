"""Planned outages, whose times the optimiser chooses."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from energygraph.graph.part import Fault, Part
from energygraph.graph.rounding import exceeds, is_neither_0_nor_1
from energygraph.graph.values import Count, Positive, Share, Shares

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Maintenance(Part):
    """Outages of a flow that the optimiser places in the run. They do not overlap, and cannot roll.

    :param duration: Hours that one outage lasts. It takes whole steps, and ends within the run.
    :param events: The number of outages in the run.
    :param share: The share of the capacity that is out. ``minimum``, ``maximum`` and ``fix`` refer to the rest.
    :param allowed: 1 in the steps in which it may be out, and 0 in the others.
    """

    duration: Positive
    events: Count = 1
    share: Share = 1
    allowed: Shares = 1

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(is_neither_0_nor_1(self.allowed), "allowed is neither 0 nor 1")
        yield Fault(bool(system.time.stands_for), "it cannot go with typical periods, which would repeat an outage")
        hours = system.time.elapsed[-1]
        yield Fault(
            exceeds(self.duration * self.events, hours), f"duration times events is above the run's {hours:g} h"
        )

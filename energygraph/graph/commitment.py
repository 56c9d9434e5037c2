"""On/off decisions for a flow."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from energygraph.graph.curves import Points, rise
from energygraph.graph.part import Fault, Part
from energygraph.graph.rounding import exceeds, is_neither_0_nor_1
from energygraph.graph.values import Amount, Count, Limit, Limits, Numbers, OptionalCount, Positive, Shares

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Commitment(Part):
    """Lets a flow be off. Its ``minimum`` then holds only while it is on.

    :param minimum_uptime: Hours that it stays on after a start.
    :param minimum_downtime: Hours that it stays off after a stop.
    :param startup_costs: Cost of one start.
    :param startup_costs_by_downtime: Pairs of hours off and the cost of a start after at least so long, from hot to
        cold. The first also holds for shorter times. They add to ``startup_costs``.
    :param shutdown_costs: Cost of one stop.
    :param activity_costs: Cost of each hour on.
    :param startup_limit: Most flow in the first step on, as a share of capacity. Gradient limits do not apply there.
    :param shutdown_limit: Most flow, with its upward reserve, in the last step on, as a share of capacity.
    :param maximum_startups: Most starts in the run.
    :param maximum_shutdowns: Most stops in the run.
    :param must_run: True, or 1 in the steps in which it must be on. An outage releases it.
    :param initial_status: 1 if it is on before the first step.
    :param initial_hours: Time already spent in that status. The default is long enough to be free.
    :param relaxed: Let the status take fractions, so that the model stays linear.
    :param unit_size: Makes the capacity a cluster of identical units of this size. Status, starts and stops then count
        units, and so do their costs.
    :param initial_units: How many units of a cluster are on before the first step, if ``initial_status`` is 1.
    """

    minimum_uptime: Amount = 0
    minimum_downtime: Amount = 0
    startup_costs: Numbers = 0
    startup_costs_by_downtime: Points = ()
    shutdown_costs: Numbers = 0
    activity_costs: Numbers = 0
    startup_limit: Limits | None = None
    shutdown_limit: Limits | None = None
    maximum_startups: OptionalCount | None = None
    maximum_shutdowns: OptionalCount | None = None
    must_run: Shares | bool = False
    initial_status: Literal[0, 1] = 0
    initial_hours: Limit = math.inf
    relaxed: bool = False
    unit_size: Positive | None = None
    initial_units: Count = 1

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(is_neither_0_nor_1(self.must_run), "must_run is neither 0 nor 1")
        if self.unit_size is not None:
            for name in filter(self.is_given, ("must_run", "startup_costs_by_downtime")):
                yield Fault(True, f"{name} cannot go with unit_size")
        if self.is_given("initial_units"):
            yield Fault(
                not (self.unit_size and self.initial_status), "initial_units needs unit_size and initial_status=1"
            )
        if points := self.startup_costs_by_downtime:
            yield Fault(not rise(points), "startup_costs_by_downtime must be in the order of rising hours")
            costs = np.array([cost for _, cost in points])
            falls = exceeds(costs[:-1], costs[1:]).any()
            yield Fault(falls, "startup_costs_by_downtime must not fall as the hours rise")


def costs_at_no_size(rules: Commitment) -> list[str]:
    """The costs that a unit of no capacity would be forced to pay, or could earn."""
    if rules.unit_size is not None:  # a cluster of no capacity has no units
        return []
    forced = rules.is_given("must_run") or rules.initial_status
    names = filter(rules.is_given, ("activity_costs", "startup_costs", "startup_costs_by_downtime", "shutdown_costs"))
    return [name for name in names if forced or np.any(np.less(getattr(rules, name), 0))]

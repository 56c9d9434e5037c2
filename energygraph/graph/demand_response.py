"""Load that can be shifted in time or shed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from energygraph.graph.formulations import DIW, DLR, IER, TUD, IntervalBalance
from energygraph.graph.nodes import Sink
from energygraph.graph.part import Fault
from energygraph.graph.values import Amounts, Efficiency, Limits, Numbers

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot

_FOR_SHIFTING = ("capacity_up", "efficiency", "increase_costs", "decrease_costs", "combined_limit")


class DemandResponse(Sink):
    """A sink with one input, whose load may be raised and lowered (together a shift), or shed for good.

    Every shift is made up for within the run. ``results.demand_response[label]`` shows what the unit did.

    :param demand: The baseline load, as a power.
    :param capacity_up: Most power above the baseline. Shifting needs it.
    :param capacity_down: Most power below the baseline, shifted and shed together. The load is never negative.
    :param formulation: When a shift must be made up for, and how often the unit may act: an :class:`IntervalBalance`,
        :class:`DIW`, :class:`DLR`, :class:`IER` or :class:`TUD`. Shifting needs one.
    :param efficiency: One unit of energy added makes up for so many units removed.
    :param allow_shift: Whether load may be shifted.
    :param allow_shed: Whether load may be shed.
    :param increase_costs: Cost per unit of energy added.
    :param decrease_costs: Cost per unit of energy removed by shifting.
    :param shed_costs: Cost per unit of energy shed.
    :param combined_limit: Whether increase, decrease and shedding of one step share the larger of the two capacities.
        By default they do with :class:`DIW` and :class:`DLR`.
    """

    demand: Amounts
    capacity_up: Limits | None = None
    capacity_down: Limits
    formulation: IntervalBalance | DIW | DLR | IER | TUD | None = None
    efficiency: Efficiency = 1
    allow_shift: bool = True
    allow_shed: bool = False
    increase_costs: Numbers = 0
    decrease_costs: Numbers = 0
    shed_costs: Numbers = 0
    combined_limit: bool | None = None

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from super().faults(system)
        yield Fault(len(self.inputs) > 1, f"inputs must hold one flow, not {len(self.inputs)}")
        if not (self.allow_shift or self.allow_shed):
            yield Fault(True, "allow_shift and allow_shed are both False; a fixed load is a Sink")
            return
        if isinstance(self.formulation, DIW | DLR | IER | TUD):
            for name in filter(self.is_given, ("capacity_up", "capacity_down")):
                text = f"{type(self.formulation).__name__} counts hours at full power, so {name} must be finite"
                yield Fault(np.isinf(getattr(self, name)), text)
        given = {"allow_shift": list(filter(self.is_given, _FOR_SHIFTING))}
        given["allow_shed"] = ["shed_costs"] * self.is_given("shed_costs")
        lacking = [name for name in ("capacity_up", "formulation") if not self.is_given(name)]
        if self.formulation is not None:
            lacking += [f"formulation.{name}" for name in self.formulation.lacking()]
            for switch, names in given.items():
                names += [f"formulation.{name}" for name in self.formulation.given_for(switch)]
        for name in lacking:
            yield Fault(self.allow_shift, f"{name} must be given, unless allow_shift is False")
        for switch, names in given.items():
            yield from (Fault(not getattr(self, switch), f"{name} needs {switch}=True") for name in names)

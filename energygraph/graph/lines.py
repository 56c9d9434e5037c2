"""Nodes that carry power both ways between two buses."""

from collections.abc import Iterator
from dataclasses import field
from typing import TYPE_CHECKING, Any

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.flow import Flow, MadeFlow, TwoWayFlow, power_at
from energygraph.graph.investment import Capacity, largest
from energygraph.graph.nodes import Bus, Edges, Node, NodeName
from energygraph.graph.part import Fault
from energygraph.graph.values import Amounts, Efficiencies, Limits, Number, Numbers, OptionalLimit

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Connection(Node):
    """What lines and interconnectors have in common. They make their own edges."""

    inputs: Edges = field(default_factory=dict, init=False)
    outputs: Edges = field(default_factory=dict, init=False)
    source: NodeName
    target: NodeName
    nominal_capacity: Capacity | None = None
    maximum: Limits | None = None
    reverse_maximum: Limits | None = None

    def _ends(self) -> tuple[Any, Any]:
        if self.inputs or self.outputs:
            raise InputError(f"{self.describe()}: give source and target, not inputs and outputs")
        for name in ("source", "target"):
            if not isinstance(getattr(self, name), Node | str):
                raise InputError(f"{self.describe()}: {name} must be a bus, not {getattr(self, name)!r}")
        return self.source, self.target

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        for name in ("source", "target"):
            yield Fault(not isinstance(system.nodes[getattr(self, name)], Bus), f"{name} is not a bus")
        yield Fault(self.source == self.target, "source and target are the same bus")
        own = isinstance(self, Line) and (list(self.inputs), list(self.outputs)) == ([self.source], [self.target])
        two_way = isinstance(self, Interconnector) and len(self.inputs) == len(self.outputs) == 2
        yield Fault(not (own or two_way), "other nodes cannot have flows to or from it")
        if self.nominal_capacity is None:
            for name in filter(self.is_given, ("maximum", "reverse_maximum")):
                yield Fault(True, f"{name} needs a nominal_capacity that is finite")


class Line(Connection):
    """A lossless line. ``results.flows[source, label]`` is negative when power goes from target to source.

    :param source: A bus.
    :param target: Another bus.
    :param nominal_capacity: Most power either way, or an :class:`Investment`, which leaves the reactance as it is.
    :param maximum: Share of capacity available from source to target; 1 if not given.
    :param reverse_maximum: The same from target to source; ``maximum`` if not given.
    :param reactance: In any unit common to all lines; negative for a series capacitor. Without it the line is freely
        controllable. It does not count in steps in which the line can carry nothing either way.
    :param phase_shift: The angle that a phase-shifting transformer adds to reactance times power, in the unit of that
        product. With it the ``reactance`` may be 0.
    :param phase_shift_range: How far the optimiser may move the phase shift either way, in each step.
    :param maximum_angle: Most difference between the voltage angles of its ends, in the same unit.
    """

    reactance: Number | None = None
    phase_shift: Numbers | None = None
    phase_shift_range: Amounts = 0
    maximum_angle: OptionalLimit | None = None

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from super().faults(system)
        joined = self.reactance == 0 and self.phase_shift is None
        yield Fault(joined, "reactance is 0; join the two buses, or leave it out for a controllable line")
        for name in filter(self.is_given, ("phase_shift", "phase_shift_range", "maximum_angle")):
            yield Fault(self.reactance is None, f"{name} needs a reactance")

    def edges(self) -> Iterator[tuple[Any, Any, Flow]]:
        source, target = self._ends()
        yield source, self, TwoWayFlow.by(self)
        yield self, target, TwoWayFlow.by(self)


class Interconnector(Connection):
    """A controllable two-way link with losses. ``results.flows[bus, label]`` is what a bus sends into it.

    :param source: A bus.
    :param target: Another bus.
    :param nominal_capacity: Most power sent, which both directions share, or an :class:`Investment`.
    :param maximum: Share of capacity available from source to target; 1 if not given.
    :param reverse_maximum: The same from target to source; ``maximum`` if not given.
    :param efficiency: Share of the power sent that arrives.
    :param variable_costs: Cost per unit of energy sent.
    """

    efficiency: Efficiencies = 1
    variable_costs: Numbers = 0

    def edges(self) -> Iterator[tuple[Any, Any, Flow]]:
        for end in self._ends():
            yield end, self, MadeFlow.by(self)
            yield self, end, MadeFlow.by(self)


def widest_angle(system: "Snapshot") -> float:
    """The most by which the voltage angles of two buses need differ, as reactance times power."""
    lines = [node for node in system.nodes.values() if isinstance(node, Line) and node.reactance is not None]
    total = 0.0
    for line in lines:
        share = max(np.max(1.0 if way is None else way) for way in (line.maximum, line.reverse_maximum))
        total += float(power_at(abs(line.reactance or 0), power_at(share, largest(line.nominal_capacity))))
        total += np.max(np.abs(0 if line.phase_shift is None else line.phase_shift) + line.phase_shift_range)
    return total

"""Trade at known prices."""

import math
from collections.abc import Iterator
from dataclasses import field
from typing import TYPE_CHECKING, Any

from energygraph.errors import InputError
from energygraph.graph.flow import Flow, MadeFlow
from energygraph.graph.nodes import Bus, Edges, Node, NodeName
from energygraph.graph.part import Fault
from energygraph.graph.values import Amounts, Limits, Numbers

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Market(Node):
    """Where a bus buys and sells at prices that it does not move. It never does both in one step.

    ``results.flows[label, bus]`` is the power bought and ``results.flows[bus, label]`` the power sold. The money is
    booked to the market in ``results.costs``, as ``purchases`` and ``sales``.

    :param bus: The bus that trades.
    :param price: Money per unit of energy.
    :param spread: The buying price less the selling price; ``price`` lies half way between them.
    :param buy_limit: Most power bought.
    :param sell_limit: Most power sold.
    :param emission_factor: Emissions per unit of energy bought. Sales earn no credit.
    """

    inputs: Edges = field(default_factory=dict, init=False)
    outputs: Edges = field(default_factory=dict, init=False)
    bus: NodeName
    price: Numbers
    spread: Amounts = 0
    buy_limit: Limits = math.inf
    sell_limit: Limits = math.inf
    emission_factor: Amounts | None = None

    def edges(self) -> Iterator[tuple[Any, Any, Flow]]:
        if self.inputs or self.outputs:
            raise InputError(f"{self.describe()}: give bus, not inputs and outputs")
        if not isinstance(self.bus, Node | str):
            raise InputError(f"{self.describe()}: bus must be a bus, not {self.bus!r}")
        yield self, self.bus, MadeFlow.by(self)
        yield self.bus, self, MadeFlow.by(self)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(not isinstance(system.nodes[self.bus], Bus), f"bus names {self.bus!r}, which is not a bus")
        yield Fault(len(self.inputs) + len(self.outputs) > 2, "other nodes cannot have flows to or from it")

"""Nodes in general, and buses, sources, sinks and transformers."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.field_checks import EDGES, NODE
from energygraph.graph.flow import Flow
from energygraph.graph.part import Fault, Item
from energygraph.graph.values import Amounts, Number, Numbers, describe

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot

#: A node, given as the object or by its label.
NodeName = Annotated[Any, NODE]
#: A flow, as the pair of its source and target.
FlowName: TypeAlias = tuple[NodeName, NodeName]
Edges = Annotated[dict[Any, Flow], EDGES]


class Node(Item):
    """The base of all nodes. A subclass with a static method ``build_block`` is a node type of your own.

    :param label: Text that names it in results and messages, unique in its system.
    :param inputs: ``{node: Flow}`` for what comes in. A label may stand for the node.
    :param outputs: ``{node: Flow}`` for what goes out. An edge is given at one of its two ends.
    :param carrier: A word that it shares with others of its sort, such as ``"wind"``. Rules pick nodes by it.
    """

    inputs: Edges = field(default_factory=dict)
    outputs: Edges = field(default_factory=dict)
    carrier: str | None = None

    def edges(self) -> Iterator[tuple[Any, Any, Flow]]:
        """Source, target and flow of each edge that is given at this node."""
        for name in ("inputs", "outputs"):
            given = getattr(self, name)
            if not isinstance(given, Mapping):
                raise InputError(f"{self.describe()}: {name} must be a dict of node: Flow(), not {describe(given)}")
            for other, flow in given.items():
                if not isinstance(other, Node | str) or not isinstance(flow, Flow):
                    raise InputError(
                        f"{self.describe()}: {name} must be a dict of node: Flow(), not {other!r}: {flow!r}"
                    )
                yield (other, self, flow) if name == "inputs" else (self, other, flow)


class Bus(Node):
    """A place where flows meet. The dual of its balance is the price there.

    :param balanced: If False, inputs need not equal outputs, and the bus has no price.
    :param position: Its x and y on a map, such as longitude and latitude.
    """

    balanced: bool = True
    position: tuple[Number, Number] | None = None


class Source(Node):
    """Where energy enters the system. It has ``outputs`` only."""

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(bool(self.inputs), "a source cannot have inputs")
        yield Fault(not self.outputs, "outputs is empty")


class CurtailableSource(Source):
    """A source whose outputs share the power that is available. What they leave is curtailed.

    :param available: The power on offer.
    :param curtailment_costs: Cost per unit of energy curtailed.
    """

    available: Amounts
    curtailment_costs: Numbers = 0


class Sink(Node):
    """Where energy leaves the system. It has ``inputs`` only."""

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(bool(self.outputs), "a sink cannot have outputs")
        yield Fault(not self.inputs, "inputs is empty")


class Transformer(Node):
    """Converts its inputs into its outputs in fixed proportion.

    :param conversion_factors: ``{node: factor}``; flow divided by factor is the same on all edges. The default is 1.
        Where a factor is 0, so is its flow.
    """

    conversion_factors: Mapping[NodeName, Amounts] = field(default_factory=dict)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(not self.inputs, "inputs is empty")
        yield Fault(not self.outputs, "outputs is empty")
        prompt = [*self.inputs, *(label for label, flow in self.outputs.items() if not flow.delay)]
        if prompt and not any(np.all(self.conversion_factors.get(label, 1)) for label in prompt):
            undelayed = " and which has no delay" * (len(prompt) < len(self.inputs) + len(self.outputs))
            yield Fault(True, f"conversion_factors must leave one flow whose factor is never 0{undelayed}")
        for label in self.conversion_factors:
            if (label in self.inputs) == (label in self.outputs):
                how = "both an input and an output" if label in self.inputs else "neither an input nor an output"
                yield Fault(True, f"conversion_factors names {label!r}, which is {how}")


def flows_of(node: Node) -> dict["Key", Flow]:
    """The inputs and then the outputs of a checked node."""
    inputs = {(other, node.label): flow for other, flow in node.inputs.items()}
    return inputs | {(node.label, other): flow for other, flow in node.outputs.items()}


def far_end(node: Node, flow: "Key") -> str:
    return str(flow[0] if flow[1] == node.label else flow[1])


def is_delayed(node: Node, flow: "Key") -> bool:
    """Whether it is an output of this node that arrives later."""
    return flow[0] == node.label and bool(node.outputs[flow[1]].delay)

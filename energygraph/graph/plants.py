"""Sources and transformers whose flows are not simply free, or in fixed proportion."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Any

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Node, NodeName, Source, Transformer
from energygraph.graph.part import Fault
from energygraph.graph.values import Amounts, Numbers, Positives

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class CurtailableSource(Source):
    """A source whose outputs share the power that is available. What they leave is curtailed.

    :param available: The power on offer.
    :param curtailment_costs: Cost per unit of energy curtailed.
    """

    available: Amounts
    curtailment_costs: Numbers = 0


class OffsetTransformer(Transformer):
    """A transformer with part-load efficiency: each flow is a slope times the reference flow, plus an offset while on.

    The reference is the one flow that has a :class:`Commitment`.

    :param conversion_factors: ``{node: slope}`` for the other flows. The default is 1.
    :param normed_offsets: ``{node: offset}`` for the other flows, as a share of the reference flow's capacity.
    """

    conversion_factors: Mapping[NodeName, Amounts] = field(default_factory=dict)
    normed_offsets: Mapping[NodeName, Numbers] = field(default_factory=dict)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from super().faults(system)
        committed = [key for key, flow in flows_of(self).items() if flow.commitment]
        if len(committed) != 1:
            yield Fault(True, f"exactly one of its flows needs a commitment, not {len(committed)}")
            return
        for name in ("conversion_factors", "normed_offsets"):
            reference = far_end(self, committed[0])
            yield Fault(
                reference in getattr(self, name),
                f"{name} names {reference!r}, whose flow is the reference for the rest",
            )
        for label in self.normed_offsets:
            single = (label in self.inputs) != (label in self.outputs)
            yield Fault(not single, f"normed_offsets names {label!r}, which is not one input or output")


class ExtractionTurbineCHP(Transformer):
    """Combined heat and power that can run anywhere between no heat and full extraction.

    It has one input, the fuel, and two outputs. Limits on the fuel flow bound its operating region.

    :param conversion_factors: ``{power: efficiency, heat: efficiency}`` at full extraction.
    :param conversion_factor_full_condensation: ``{power: efficiency}`` with no heat. It tells which output is power.
    """

    conversion_factor_full_condensation: Mapping[NodeName, Positives]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        condensing, factors = self.conversion_factor_full_condensation, self.conversion_factors
        if (len(self.inputs), len(self.outputs)) != (1, 2):
            yield Fault(True, "it needs one input and two outputs")
        elif set(factors) != set(self.outputs):
            yield Fault(True, "conversion_factors must name both outputs and nothing else")
        elif len(condensing) != 1 or not set(condensing) < set(self.outputs):
            yield Fault(True, "conversion_factor_full_condensation must name the power output and nothing else")
        else:
            ((power, efficiency),) = condensing.items()
            yield Fault(
                np.less(efficiency, factors[power]),
                f"conversion_factor_full_condensation is below conversion_factors[{power!r}]",
            )


def flows_of(node: Node) -> dict["Key", Flow]:
    """The inputs and then the outputs of a checked node."""
    inputs = {(other, node.label): flow for other, flow in node.inputs.items()}
    return inputs | {(node.label, other): flow for other, flow in node.outputs.items()}


def far_end(node: Node, flow: "Key") -> str:
    return str(flow[0] if flow[1] == node.label else flow[1])


def reference_of(node: Transformer) -> "Key":
    """The flow from which the others follow."""
    flows = flows_of(node)
    return next(key for key in flows if flows[key].commitment or not isinstance(node, OffsetTransformer))


def fuel_power_heat(plant: ExtractionTurbineCHP) -> tuple["Key", "Key", "Key"]:
    (fuel,), (power,) = plant.inputs, plant.conversion_factor_full_condensation
    (heat,) = set(plant.outputs) - {power}
    return (fuel, plant.label), (plant.label, power), (plant.label, heat)


def fuel_needs(plant: ExtractionTurbineCHP) -> dict["Key", Any]:
    """The fuel that one more unit of power takes, and one more unit of heat."""
    _, power, heat = fuel_power_heat(plant)
    condensing: Any = plant.conversion_factor_full_condensation[power[1]]
    factors: Any = plant.conversion_factors
    lost_power = (condensing - factors[power[1]]) / factors[heat[1]]
    return {power: 1 / condensing, heat: lost_power / condensing}


def moving_with(node: Node, flow: "Key") -> dict["Key", Any] | None:
    """By how much the node's other flows rise if this one rises by one unit. None if that is not fixed."""
    if isinstance(node, ExtractionTurbineCHP):
        fuel = fuel_power_heat(node)[0]
        return None if flow == fuel else {fuel: fuel_needs(node)[flow]}
    if not isinstance(node, Transformer):
        return {}
    slopes: dict[Key, Any] = {key: node.conversion_factors.get(far_end(node, key), 1.0) for key in flows_of(node)}
    own = slopes.pop(flow)
    return {key: slope / own for key, slope in slopes.items()} if np.all(own) else None

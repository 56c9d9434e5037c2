"""Combined heat and power that trades the one for the other."""

from collections.abc import Iterator, Mapping
from dataclasses import field
from typing import TYPE_CHECKING, Any

from energygraph.graph.nodes import NodeName, Transformer
from energygraph.graph.part import Fault
from energygraph.graph.rounding import exceeds
from energygraph.graph.values import Positives

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class ExtractionTurbineCHP(Transformer):
    """Combined heat and power that can run anywhere between no heat and full extraction.

    It has one input, the fuel, and two outputs. Limits on the fuel flow bound its operating region.

    :param conversion_factors: ``{power: efficiency, heat: efficiency}`` at full extraction.
    :param conversion_factor_full_condensation: ``{power: efficiency}`` with no heat. It tells which output is power.
    """

    conversion_factors: Mapping[NodeName, Positives] = field(default_factory=dict)
    conversion_factor_full_condensation: Mapping[NodeName, Positives]

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        condensing, factors = self.conversion_factor_full_condensation, self.conversion_factors
        if any(flow.delay for flow in self.outputs.values()):
            yield Fault(True, "its outputs take no delay; lead the output through a Transformer that has it")
        if (len(self.inputs), len(self.outputs)) != (1, 2):
            yield Fault(True, "it needs one input and two outputs")
        elif set(factors) != set(self.outputs):
            yield Fault(True, "conversion_factors must name both outputs and nothing else")
        elif len(condensing) != 1 or not set(condensing) < set(self.outputs):
            yield Fault(True, "conversion_factor_full_condensation must name the power output and nothing else")
        else:
            ((power, efficiency),) = condensing.items()
            yield Fault(
                exceeds(factors[power], efficiency),
                f"conversion_factor_full_condensation is below conversion_factors[{power!r}]",
            )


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

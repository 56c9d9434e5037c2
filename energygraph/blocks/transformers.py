"""How the flows of a transformer follow from each other."""

from collections.abc import Callable
from typing import Any

from energygraph.algebra.linear import Floats
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.blocks.part_load import add_curves
from energygraph.graph.extraction import ExtractionTurbineCHP, fuel_needs, fuel_power_heat
from energygraph.graph.nodes import Transformer, far_end, flows_of
from energygraph.graph.part_load import OffsetTransformer, PiecewiseTransformer, reference_of
from energygraph.graph.snapshot import Key


def build(block: Block, transformers: Members) -> None:
    if proportional := transformers.where(lambda node: not isinstance(node, ExtractionTurbineCHP)):
        add_conversion(block, proportional)
    if curved := transformers.where(lambda node: isinstance(node, PiecewiseTransformer)):
        add_curves(block, curved)
    if turbines := transformers.where(lambda node: isinstance(node, ExtractionTurbineCHP)):
        add_extraction(block, turbines)


def add_conversion(block: Block, transformers: Members) -> None:
    r"""``conversion``: each flow is in proportion to a reference flow, by the ``conversion_factors`` :math:`\eta`.

    .. math:: f_{e,t} = f_{ref,t} \, \eta_{e,t} / \eta_{ref,t} + o_{e,t} \, C_{ref} \, u_t

    The reference is the first input. In an ``OffsetTransformer`` it is the flow with the commitment, and :math:`o` are
    the ``normed_offsets``. A flow with a curve has no such row.
    """
    references = transformers.expand(lambda _, node: [(reference_of(node), node)])
    edges = transformers.expand(lambda _, node: [(edge, node) for edge in _in_proportion(node)])
    ratio = _by_edge(edges, _factor) / _by_edge(references, _factor)[edges.parents]
    follows = block.flow(references).take(edges.parents) * ratio
    if (offsets := _by_edge(edges, _offset)).any():
        follows += block.find("commitment.online", references).take(edges.parents) * offsets
    block.rows("conversion", edges, block.flow(edges) == follows)


def add_extraction(block: Block, turbines: Members) -> None:
    r"""``extraction`` gives the fuel :math:`F` of an extraction turbine, and ``back_pressure`` its least power.

    .. math:: \eta_{cond} F_t = P_t + \frac{\eta_{cond} - \eta_P}{\eta_Q} Q_t, \qquad
        P_t - r^{below}_{P,t} \ge \frac{\eta_P}{\eta_Q} (Q_t + r^{above}_{Q,t})

    :math:`\eta_P` and :math:`\eta_Q` are the efficiencies of power and heat at full extraction.
    """
    fuel, power, heat = (_turbine_flows(turbines, position) for position in range(3))
    burnt = block.flow(power) * power.each(lambda need: need) + block.flow(heat) * heat.each(lambda need: need)
    block.rows("extraction", turbines, block.flow(fuel) == burnt)
    least_power = block.flow(power) - block.find("reserves.below", power)
    most_heat = block.flow(heat) + block.find("reserves.above", heat)
    block.rows("back_pressure", turbines, least_power >= most_heat * turbines.each(_power_to_heat))


def _in_proportion(node: Transformer) -> list[Key]:
    reference, curves = reference_of(node), node.curves if isinstance(node, PiecewiseTransformer) else ()
    return [edge for edge in flows_of(node) if edge != reference and far_end(node, edge) not in curves]


def _by_edge(edges: Members, entry: Callable[[Key, Any], list[tuple[Key, Any]]]) -> Floats:
    """An entry of a node's ``{node: value}`` field, for members whose keys are flows and whose objects are the node."""
    return edges.expand(entry).each(lambda value: value)


def _factor(edge: Key, node: Transformer) -> list[tuple[Key, Any]]:
    return [(edge, node.conversion_factors.get(far_end(node, edge), 1.0))]


def _offset(edge: Key, node: Transformer) -> list[tuple[Key, Any]]:
    return [(edge, node.normed_offsets.get(far_end(node, edge), 0.0) if isinstance(node, OffsetTransformer) else 0.0)]


def _turbine_flows(turbines: Members, position: int) -> Members:
    """The flows of fuel, power or heat. Each holds the fuel that a unit of it takes."""
    return turbines.expand(lambda _, node: [(key := fuel_power_heat(node)[position], fuel_needs(node).get(key))])


def _power_to_heat(turbine: ExtractionTurbineCHP) -> object:
    _, power, heat = fuel_power_heat(turbine)
    return turbine.conversion_factors[power[1]] / turbine.conversion_factors[heat[1]]  # type: ignore[operator]

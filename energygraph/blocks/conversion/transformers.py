"""Conversion in fixed proportion, with an offset while on."""

from collections.abc import Callable
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.blocks.block import Block
from energygraph.blocks.conversion.delays import add_delay, delayed_among, replaced, under_way
from energygraph.blocks.members import Members
from energygraph.graph.extraction import ExtractionTurbineCHP
from energygraph.graph.nodes import Transformer, far_end, flows_of
from energygraph.graph.part_load import OffsetTransformer, PiecewiseTransformer, reference_of
from energygraph.graph.snapshot import Key


def build(block: Block, transformers: Members) -> None:
    if proportional := transformers.where(lambda node: not isinstance(node, ExtractionTurbineCHP)):
        add_conversion(block, proportional)


def add_conversion(block: Block, transformers: Members) -> None:
    r"""``conversion``: each flow is in proportion to a reference flow, by the ``conversion_factors`` :math:`\eta`.

    .. math:: f_{e,t} = f_{ref,t} \, \eta_{e,t} / \eta_{ref,t} + o_{e,t} \, C_{ref} \, u_t

    The reference is the first flow whose factor is never 0. In an ``OffsetTransformer`` it is the flow with the
    commitment, and :math:`o` are the ``normed_offsets``. A flow with a curve has no such row, and for a flow that
    arrives later it is called ``delay``.
    """
    references = transformers.expand(lambda _, node: [(reference_of(node), node)])
    edges = transformers.expand(lambda _, node: [(edge, node) for edge in _in_proportion(node)])
    ratio = _by_edge(edges, _factor) / _by_edge(references, _factor)[edges.parents]
    follows = block.flow(references).take(edges.parents) * ratio
    late = delayed_among(block, "conversion", transformers, edges)
    if late:
        throughput = (block.flow(references) / _by_edge(references, _factor)).take(edges.parents[late.parents])
        arriving = add_delay(block, "throughput", late, throughput) * _by_edge(edges, _factor)[late.parents]
        follows = replaced(follows, late, arriving + under_way(block.time, late))
    if (offsets := _by_edge(edges, _offset)).any():
        online = block.find("commitment.online", references).take(edges.parents)
        if late:
            online = replaced(online, late, add_delay(block, "online", late, online.take(late.parents)))
        follows += online * offsets
    is_late = np.isin(np.arange(len(edges)), late.parents)[:, None]
    block.rows("conversion", edges, block.flow(edges) == follows, where=~is_late)
    if late:
        block.rows("delay", late, block.flow(late) == follows.take(late.parents))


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

"""Conversion in fixed proportion."""

from collections.abc import Iterator

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.nodes import Transformer
from energygraph.graph.snapshot import Key


def build(block: Block, transformers: Members) -> None:
    add_conversion(block, transformers)


def add_conversion(block: Block, transformers: Members) -> None:
    r"""``conversion``: each flow is in proportion to the first input, by the ``conversion_factors`` :math:`\eta`.

    .. math:: f_{e,t} = f_{first,t} \, \eta_{e,t} / \eta_{first,t}
    """
    edges = transformers.expand(lambda _, node: list(_factors(node))[1:])
    firsts = transformers.expand(lambda _, node: [next(_factors(node))])
    ratio = edges.each(lambda factor: factor) / firsts.each(lambda factor: factor)[edges.parents]
    block.rows("conversion", edges, block.flow(edges) == block.flow(firsts).take(edges.parents) * ratio)


def _factors(node: Transformer) -> Iterator[tuple[Key, object]]:
    factors = node.conversion_factors
    yield from (((other, node.label), factors.get(other, 1.0)) for other in node.inputs)
    yield from (((node.label, other), factors.get(other, 1.0)) for other in node.outputs)

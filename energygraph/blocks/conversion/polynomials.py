"""Conversion along a polynomial."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.algebra.section import Monomial
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.polynomial import PolynomialTransformer
from energygraph.graph.snapshot import Key


class Addend(NamedTuple):
    coefficient: Any
    #: By input flow; none of them is 0.
    exponents: dict[Key, float]

    @property
    def is_linear(self) -> bool:
        return list(self.exponents.values()) in ([], [1])


def build(block: Block, nodes: Members) -> None:
    add_transfer(block, nodes)


def add_transfer(block: Block, nodes: Members) -> None:
    r"""``transfer``: the outputs add up to the ``terms``, each with a coefficient :math:`a` and exponents :math:`n`.

    .. math:: \sum_o f_{o,t} = \sum_k a_{k,t} \prod_i f_{i,t}^{\,n_{k,i}}

    If any term is not linear, the right side is the variable ``output``, defined by the rows ``output_definition``.
    """
    straight = nodes.where(lambda node: all(addend.is_linear for _, addend in _addends((), node)))
    curved = nodes.within(set(nodes.keys) - set(straight.keys))
    monomials = [_monomials(block, curved.within([key])) for key in curved.keys]
    output = block.polynomial("output", curved, monomials, [block.system.describe(key) for key in curved.keys])
    total = output.among(nodes) + _linear_sum(block, straight).sum_into(straight.parents, len(nodes))
    block.rows("transfer", nodes, block.outflow(nodes) == total)


def _addends(key: Key, node: PolynomialTransformer) -> Iterator[tuple[Key, Addend]]:
    for number, (coefficient, exponents) in enumerate(node.terms):
        powers = {(label, node.label): exponent for label, exponent in exponents.items() if exponent}
        yield (*key, number), Addend(coefficient, powers)


def _monomials(block: Block, node: Members) -> list[Monomial]:
    addends, inputs = node.expand(_addends), node.input_flows()
    flows = {key: block.flow(inputs.within([key])) for key in inputs.keys}
    return [
        (coefficient, [(flows[key], exponent) for key, exponent in addend.exponents.items()])
        for coefficient, addend in zip(addends.coefficient, addends.parts, strict=True)
    ]


def _linear_sum(block: Block, nodes: Members) -> Linear:
    addends = nodes.expand(_addends)
    flows = addends.expand(lambda _, addend: addend.exponents.items())
    is_constant = np.array([[not addend.exponents] for addend in addends.parts], dtype=float).reshape(-1, 1)
    values = block.flow(flows).sum_into(flows.parents, len(addends)) + is_constant
    return (values * addends.coefficient).sum_into(addends.parents, len(nodes))

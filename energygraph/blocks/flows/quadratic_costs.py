"""Costs that rise with the square of a flow."""

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def build(block: Block, flows: Members) -> None:
    add_quadratic_costs(block, flows)


def add_quadratic_costs(block: Block, flows: Members) -> None:
    r"""``quadratic_costs`` :math:`q` are paid on ``squared``, which the non-linear rows ``squared_definition`` define.

    .. math:: \tau \, q_t \, f_t^2

    There is no factor of a half, so a plant that sets the price shows :math:`c + 2 q f`. A flow with a
    ``reverse_maximum`` pays on its ``magnitude``, which ``forward`` and ``reverse`` hold above :math:`|f|`.
    """
    flow: Linear = block.flow(flows)
    if two_way := flows.having("reverse_maximum"):
        magnitude = block.variable("magnitude", two_way)
        block.rows("forward", two_way, magnitude >= block.flow(two_way))
        block.rows("reverse", two_way, magnitude >= -block.flow(two_way))
        flow = magnitude.among(flows, otherwise=flow)
    monomials = [[(1.0, [(flow.take(np.array([at])), 2.0)])] for at in range(len(flows))]
    names = [f"the quadratic_costs of {block.system.describe(key)}" for key in flows.keys]
    squared = block.polynomial("squared", flows, monomials, names)
    block.cost("quadratic", flows, squared * (flows.quadratic_costs * block.time.hours))

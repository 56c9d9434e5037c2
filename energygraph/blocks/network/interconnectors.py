"""Controllable two-way links with losses."""

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import scaled
from energygraph.blocks.investment.capacity import add_capacity
from energygraph.blocks.members import Members
from energygraph.blocks.network.power_flow import available


def build(block: Block, links: Members) -> None:
    capacity = add_capacity(block, links)
    forward, backward = available(links.having("nominal_capacity"))
    add_direction(block, links, "forward", "source", "target", scaled(capacity, forward))
    add_direction(block, links, "backward", "target", "source", scaled(capacity, backward))
    add_shared_limit(block, links.having("nominal_capacity"), capacity, forward, backward)


def add_direction(block: Block, links: Members, name: str, start: str, end: str, limit: Linear) -> None:
    r"""The power sent ``forward`` or ``backward`` is limited, costs ``variable_costs``, and arrives less its losses.

    The rows are ``forward_limit``, ``backward_limit``, ``forward_transfer`` and ``backward_transfer``:

    .. math:: f^{sent}_t \le M_t \, C, \qquad f^{received}_t = \eta_t \, f^{sent}_t
    """
    entries = links.expand(lambda key, link: [((getattr(link, start), *key), link)])
    exits = links.expand(lambda key, link: [((*key, getattr(link, end)), link)])
    sent = block.expression(name, links, block.flow(entries))
    sized, paying = links.having("nominal_capacity"), links.having("variable_costs")
    block.rows(f"{name}_limit", sized, sent.of(sized) <= limit)
    block.rows(f"{name}_transfer", links, block.flow(exits) == sent * links.efficiency)
    block.cost("variable", paying, sent.of(paying) * (paying.variable_costs * block.time.hours))


def add_shared_limit(block: Block, links: Members, capacity: Linear, forward: Floats, backward: Floats) -> None:
    r"""``shared_limit``: within a step, the link sends one way only for as long as it does not send the other.

    .. math:: f^{forward}_t / M_t + f^{backward}_t / M^{reverse}_t \le C
    """
    both = (np.minimum(forward, backward) > 0) & (np.maximum(forward, backward) < np.inf)
    used = Linear(len(links))
    for name, share in (("forward", forward), ("backward", backward)):
        used += block[f"interconnectors.{name}"].of(links) / np.where(both, share, 1)
    block.rows("shared_limit", links, used <= capacity, where=both)

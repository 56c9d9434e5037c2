"""Capacity as one expression, whether it is given or chosen. Flows, storages and lines all use it."""

import numpy as np

from energygraph.algebra.linear import Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.investment import is_invested, largest, may_stay_unbuilt


def add_capacity(block: Block, members: Members) -> Quantity:
    r"""``capacity`` is the ``nominal_capacity``, or what is ``existing`` plus ``invest``, at ``ep_costs`` per unit.

    .. math:: C = C_{existing} + I, \qquad I_{minimum} \le I \le I_{maximum}
    """
    sized = members.having("nominal_capacity")
    plans = sized.where(is_invested).part("nominal_capacity")
    least = np.where(plans.nonconvex, 0, np.minimum(plans.minimum, plans.maximum))
    invest = block.variable("invest", plans, lower=least, upper=plans.maximum, per_step=False)
    block.publish("invest", "investments")
    block.cost("investment", plans, invest * plans.ep_costs, per_step=False)
    add_build_decision(block, plans.having("nonconvex"), invest)
    given = sized.each(lambda part: getattr(part.nominal_capacity, "existing", part.nominal_capacity))
    capacity = block.expression("capacity", sized, invest.among(sized) + given if plans else given, per_step=False)
    block.publish("capacity", "_capacity")
    return capacity


def add_build_decision(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``size``: a ``nonconvex`` investment is nothing unless the binary ``built`` is 1, which costs ``offset``.

    .. math:: b \, I_{minimum} \le I \le b \, I_{maximum}
    """
    if plans:
        built = block.variable("built", plans, upper=1, integer=True, per_step=False)
        size = between(built * plans.minimum, invest.of(plans), built * plans.maximum)
        block.rows("size", plans, size, per_step=False)
        block.cost("investment", plans, built * plans.offset, per_step=False)


def existence(block: Block, owner: str, members: Members) -> Linear:
    """1 for what has a capacity and 0 for what has none; ``built`` of the block ``owner`` where that is decided."""
    certain = members.each(lambda part: largest(part.nominal_capacity) > 0)
    decided = members.where(lambda part: may_stay_unbuilt(part.nominal_capacity) and part.nominal_capacity.nonconvex)
    if not decided:
        return Linear(len(members), (), certain)
    return block[f"{owner}.built"].of(decided).among(members, otherwise=certain)

"""The bounds of a flow where they move with a decision: an investment, a commitment or a reserve."""

import numpy as np

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.blocks.operation import Operation


def build(block: Block, flows: Members) -> None:
    moving = flows.within(block.keys_of("flows.invest", "commitment.status", "reserves.above"))
    if moving:
        add_range(block, Operation(block, moving))
    if stopping := moving.where(lambda flow: flow.commitment and flow.commitment.shutdown_limit is not None):
        add_shutdown_limit(block, Operation(block, stopping))


def add_range(block: Block, unit: Operation) -> None:
    r"""``minimum`` and ``maximum`` hold for the capacity that is on, with room for reserves and the ``startup_limit``.

    .. math:: m_t C u_t + r^{below}_t \le f_t \le M_t C u_t - (M_t - SU_t)^+ C v_t - r^{above}_t
    """
    floor = unit.online * unit.least + unit.below
    ceiling = unit.online * unit.most - unit.started * (unit.most - unit.most_at("startup_limit")) - unit.above
    block.rows("minimum", unit.flows, unit.flow >= floor, where=floor.has_variables()[:, None])
    block.rows("maximum", unit.flows, unit.flow <= ceiling, where=ceiling.has_variables()[:, None])


def add_shutdown_limit(block: Block, unit: Operation) -> None:
    r"""``shutdown``: the last step on keeps within the ``shutdown_limit``, with its reserve.

    .. math:: f_{t-1} + r^{above}_{t-1} \le M_{t-1} C u_{t-1} - (M_{t-1} - SD_{t-1})^+ C w_t
    """
    unused = block.expression("_unused", unit.flows, unit.online * unit.most - unit.flow - unit.above)
    most = unit.earlier("most", unit.most, before=unit.flows.get("initial_output", 0))
    needed = np.maximum(most - unit.most_before_stop(), 0)
    block.rows("shutdown", unit.flows, unused.previous >= unit.stopped * needed, where=unit.has_previous)

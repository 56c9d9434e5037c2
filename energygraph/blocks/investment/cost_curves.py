"""Investment costs that are piecewise linear in the size, as with economies of scale."""

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.flows.segment_order import add_order
from energygraph.blocks.members import Members
from energygraph.graph.curves import segments_of


def add_investment_curve(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``curve_sum`` splits what is added into the segments ``curve_fill`` of its ``cost_curve``.

    Each has a cost per unit. Where that falls, ``curve_beyond``, ``curve_full`` and ``curve_empty`` keep them in order,
    as in a flow's curve. With the widths :math:`W`:

    .. math:: I = \sum_l s_l, \qquad 0 \le s_l \le W_l
    """
    segments = plans.expand(lambda key, plan: segments_of(key, plan.cost_curve, minimised=True))
    fill = block.variable("curve_fill", segments, upper=segments.width, per_step=False)
    block.publish("curve_fill", "_sizing")
    block.rows("curve_sum", plans, invest.of(plans) == fill.sum_into(segments.parents, len(plans)), per_step=False)
    block.cost("investment", plans, (fill * segments.slope).sum_into(segments.parents, len(plans)), per_step=False)
    if gates := segments.where(lambda segment: segment.gated):
        add_order(block, "curve", segments, gates, fill, per_step=False)
        block.publish("curve_beyond", "_sizing")

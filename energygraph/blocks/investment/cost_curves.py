"""Investment costs that are piecewise linear in the size, as with economies of scale."""

from collections.abc import Iterator

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.curves import Segment, segments_of
from energygraph.graph.investment import Investment
from energygraph.graph.snapshot import Key


def add_investment_curve(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``curve_sum`` splits what is added into the segments ``curve_fill`` of its ``cost_curve``.

    Each has a cost per unit. Where that falls anywhere, the binary ``curve_beyond`` opens a segment (``curve_empty``)
    only once the one before it is full (``curve_full``). With the widths :math:`W`:

    .. math:: I = \sum_l s_l, \qquad s_l \le W_l \, z_l, \qquad s_{l-1} \ge W_{l-1} \, z_l
    """
    segments = plans.expand(_segments)
    fill = block.variable("curve_fill", segments, upper=segments.width, per_step=False)
    block.publish("curve_fill", "_sizing")
    block.rows("curve_sum", plans, invest.of(plans) == fill.sum_into(segments.parents, len(plans)), per_step=False)
    block.cost("investment", plans, (fill * segments.slope).sum_into(segments.parents, len(plans)), per_step=False)
    if later := segments.where(lambda segment: segment.gated):
        beyond = block.variable("curve_beyond", later, upper=1, integer=True, per_step=False)
        block.publish("curve_beyond", "_sizing")
        before = later.parents - 1
        block.rows("curve_empty", later, fill.of(later) <= beyond * later.width, per_step=False)
        block.rows("curve_full", later, fill.take(before) >= beyond * segments.width[before], per_step=False)


def _segments(key: Key, plan: Investment) -> Iterator[tuple[Key, Segment]]:
    segments = list(segments_of(key, plan.cost_curve, minimised=True))
    falls = any(segment.gated for _, segment in segments)
    return ((own, segment._replace(gated=falls and own[-1] > 1)) for own, segment in segments)

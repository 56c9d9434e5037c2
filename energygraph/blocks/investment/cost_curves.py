"""Investment costs that are piecewise linear in the size, as with economies of scale."""

from collections.abc import Iterator

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.curves import Segment, segments_of
from energygraph.graph.investment import Investment
from energygraph.graph.snapshot import Key


def add_investment_curve(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``parts`` splits what is added into the segments ``part`` of its ``cost_curve``, each with a cost per unit.

    Where that cost falls anywhere, the binary ``reached`` opens a segment (``part_open``) only once the one before it
    is full (``part_full``). With the widths :math:`W`:

    .. math:: I = \sum_l s_l, \qquad s_l \le W_l \, z_l, \qquad s_{l-1} \ge W_{l-1} \, z_l
    """
    segments = plans.expand(_segments)
    part = block.variable("part", segments, upper=segments.width, per_step=False)
    block.publish("part", "_sizing")
    block.rows("parts", plans, invest.of(plans) == part.sum_into(segments.parents, len(plans)), per_step=False)
    block.cost("investment", plans, (part * segments.slope).sum_into(segments.parents, len(plans)), per_step=False)
    if later := segments.where(lambda segment: segment.gated):
        reached = block.variable("reached", later, upper=1, integer=True, per_step=False)
        block.publish("reached", "_sizing")
        before = later.parents - 1
        block.rows("part_open", later, part.of(later) <= reached * later.width, per_step=False)
        block.rows("part_full", later, part.take(before) >= reached * segments.width[before], per_step=False)


def _segments(key: Key, plan: Investment) -> Iterator[tuple[Key, Segment]]:
    segments = list(segments_of(key, plan.cost_curve, minimised=True))
    falls = any(segment.gated for _, segment in segments)
    return ((own, segment._replace(gated=falls and own[-1] > 1)) for own, segment in segments)

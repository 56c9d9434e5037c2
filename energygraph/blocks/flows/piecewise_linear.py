"""Piecewise-linear functions of a flow, given by points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from energygraph.algebra.linear import Linear, Operand
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import running_capacity
from energygraph.blocks.flows.segment_order import add_order
from energygraph.blocks.members import Members
from energygraph.graph.curves import Points, segments_of
from energygraph.graph.investment import largest
from energygraph.graph.snapshot import Key


class PiecewiseCurves:
    """One curve for each of some flows that have a capacity.

    A point is a share of capacity and the value there, per unit of capacity. Check points with ``curve_faults``.

    :param points: Gives a flow's points from its key and object.
    :param minimised: A lower value is always better, so a binary is needed only where the slope falls. Otherwise
        there is one wherever it changes.
    """

    def __init__(self, flows: Members, points: Callable[[Key, Any], Points], *, minimised: bool) -> None:
        given = {key: points(key, flow) for key, flow in zip(flows.keys, flows.parts, strict=True)}
        self.flows = flows
        self.first_share, self.first_value = np.array([curve[0] for curve in given.values()]).T[:, :, None]
        #: Keys are the flow's key and a number from 1. ``segments.parents`` are the positions of the flows.
        self.segments = flows.expand(lambda key, _: segments_of(key, given[key], minimised))


def add_curve(block: Block, name: str, curves: PiecewiseCurves, *, out_of_reach: Operand = 0.0) -> Linear:
    r"""The value :math:`y` of a curve through the points :math:`(x_l, y_l)`, which is zero while the flow is off.

    For a curve named ``curve``, ``curve_sum`` splits the flow into the segments ``curve_fill``, and ``curve_width``
    bounds them:

    .. math::

        f_t = x_0 C u_t + \sum_l s_{l,t}, \qquad 0 \le s_{l,t} \le (x_l - x_{l-1}) C u_t, \qquad
        y_t = y_0 C u_t + \sum_l \frac{y_l - y_{l-1}}{x_l - x_{l-1}} s_{l,t}

    :param out_of_reach: By segment, a part of its width that other rows rule out anyway.
    """
    flows, segments = curves.flows, curves.segments
    online = running_capacity(block, flows)
    filled = value = Linear(len(flows))
    if segments:
        room = online.take(segments.parents) * segments.width - out_of_reach
        moves = room.has_variables()[:, None]
        fill = block.variable(f"{name}_fill", segments, upper=np.where(moves, np.inf, room.constant))
        block.rows(f"{name}_width", segments, fill <= room, where=moves)
        if gates := segments.where(lambda segment: segment.gated):
            capacity = block["flows.capacity"].of(flows).take(segments.parents)
            most = flows.each(lambda flow: largest(flow.nominal_capacity))[segments.parents]
            add_order(block, name, segments, gates, fill, capacity=capacity, most=most)
        filled, value = (part.sum_into(segments.parents, len(flows)) for part in (fill, fill * segments.slope))
    block.rows(f"{name}_sum", flows, block.flow(flows) == online * curves.first_share + filled)
    return online * curves.first_value + value

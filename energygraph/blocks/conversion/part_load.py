"""Flows of a transformer that follow its reference flow along curves."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from energygraph.blocks.block import Block
from energygraph.blocks.conversion.delays import add_delay, delayed_among, replaced, under_way
from energygraph.blocks.flows.operating_state import running_capacity
from energygraph.blocks.flows.piecewise_linear import PiecewiseCurves, add_curve
from energygraph.blocks.members import Members
from energygraph.graph.nodes import far_end, flows_of
from energygraph.graph.part_load import PiecewiseTransformer, corners, reference_of
from energygraph.graph.snapshot import Key


def build(block: Block, plants: Members) -> None:
    add_curves(block, plants)


def add_curves(block: Block, plants: Members) -> None:
    r"""``part_load``: all curves of a ``PiecewiseTransformer`` share the segments :math:`s` of its reference flow.

    .. math:: f_{e,t} = y_{e,0} \, C_{ref} \, u_t + \sum_l \frac{y_{e,l} - y_{e,l-1}}{x_l - x_{l-1}} s_{l,t}

    They are those of a curve named ``curve``. ``curve_spare`` is what each has left, by which results tell whether
    they were filled in order.
    """
    curves = _shared_segments(block, plants)
    add_curve(block, "curve", curves)
    segments, references = curves.segments, curves.flows
    online = running_capacity(block, references)
    fill = block.find("transformers.curve_fill", segments)
    if segments:
        block.expression("curve_spare", segments, online.take(segments.parents) * segments.width - fill)
        block.publish("curve_fill", "_segment_fill")
        block.publish("curve_spare", "_segment_spare")

    edges = plants.expand(lambda _, node: _at_corners(node))
    follows = online.take(edges.parents) * edges.each(lambda values: values[0])
    if segments:
        # One pair for each flow with a curve and each segment of its transformer.
        edge = np.repeat(np.arange(len(edges)), [len(values) - 1 for values in edges.parts])
        segment = np.concatenate([np.flatnonzero(segments.parents == plant) for plant in edges.parents])
        rises = np.concatenate([np.diff(values) for values in edges.parts])[:, None]
        follows += (fill.take(segment) * (rises / segments.width[segment])).sum_into(edge, len(edges))
    if late := delayed_among(block, "part_load", plants, edges):
        arriving = add_delay(block, "on_curve", late, follows.take(late.parents))
        follows = replaced(follows, late, arriving + under_way(block.time, late))
    block.rows("part_load", edges, block.flow(edges) == follows)


def _shared_segments(block: Block, plants: Members) -> PiecewiseCurves:
    """The range of each reference flow, cut at every corner. The values are left to each curve."""
    found = {reference_of(node): corners(node) for node in plants.parts}
    references = Members(((key, block.system.flows[key]) for key in found), block.time)
    curves = PiecewiseCurves(references, lambda key, _: [(share, 0.0) for share in found[key]], minimised=True)
    gated = [binary for shares in found.values() for binary in list(shares.values())[:-1]]
    segments = curves.segments
    segments.parts = [segment._replace(gated=binary) for segment, binary in zip(segments.parts, gated, strict=True)]
    return curves


def _at_corners(node: PiecewiseTransformer) -> Iterator[tuple[Key, Any]]:
    shares = list(corners(node))
    for key in flows_of(node):
        if points := node.curves.get(far_end(node, key)):
            yield key, np.interp(shares, *np.transpose(points))

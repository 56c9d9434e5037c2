"""Outputs of a transformer that arrive later."""

import numpy as np

from energygraph.algebra.linear import Floats, Integers, Linear
from energygraph.algebra.quantity import read_steps
from energygraph.algebra.window import HOURS_TOLERANCE, Window
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.nodes import is_delayed


def add_delay(block: Block, name: str, flows: Members, sent: Linear) -> Linear:
    r"""What is sent arrives ``delay`` hours later. :math:`o_{t,s}` are the hours of step :math:`s` that then fall in
    step :math:`t`, and :math:`e_t` those of step :math:`t` that nothing sent in the run can reach.

    .. math:: \tau_t \, f_t = \eta_t \sum_s o_{t,s} \, x_s + e_t \, f^{under\ way}_t

    :math:`x` is the reference flow divided by its factor. An offset or a curve is delayed with it. With
    ``cyclic_delay``, time is taken modulo the length of the run, and :math:`e = 0`.
    """
    time, sent = block.time, block.expression(f"_{name}", flows, sent)
    arriving = Linear(len(flows))
    for position, flow in enumerate(flows.parts):
        steps, hours = _sources(time, flow.delay, flow.cyclic_delay)
        layers = np.full(len(steps), position)
        arriving += (read_steps(sent, layers, steps, hours > 0) * (hours / time.hours)).sum_into(layers, len(flows))
    return arriving


def delayed_among(block: Block, name: str, nodes: Members, edges: Members) -> Members:
    """Of some edges that were expanded from these nodes, the flows that leave their node with a delay."""
    flows = block.system.flows
    positions = block.time.once(f"delayed in {name}", lambda: _delayed(nodes, edges))
    return Members(((edges.keys[at], flows[edges.keys[at]]) for at in positions), block.time, positions)


def _delayed(nodes: Members, edges: Members) -> Integers:
    pairs = zip(edges.parents, edges.keys, strict=True)
    return np.flatnonzero([is_delayed(nodes.parts[node], key) for node, key in pairs])


def replaced(value: Linear, some: Members, theirs: Linear) -> Linear:
    """``value``, with other entries for some of its members."""
    others = np.where(np.isin(np.arange(value.size), some.parents), -1, np.arange(value.size))
    return value.sum_into(others, value.size) + theirs.sum_into(some.parents, value.size)


def under_way(time: Window, flows: Members) -> Floats:
    """The mean power in each step of what was sent before the run."""
    return flows.under_way * _without_slivers(np.minimum(flows.delay - time.elapsed, time.hours), time) / time.hours


def _sources(time: Window, delay: float, cyclic: bool) -> tuple[Integers, Floats]:
    """By layer and step: a step from which something arrives, and the hours of it that do."""
    edges, count = time.run.elapsed, len(time.run)
    if cyclic:
        edges, delay = np.append(edges[:-1] - edges[-1], edges), delay % edges[-1]
    begin, end = time.elapsed - delay, time.elapsed + time.hours - delay
    first = np.maximum(edges.searchsorted(begin + HOURS_TOLERANCE, side="right") - 1, 0)
    depth = max(int((edges.searchsorted(end - HOURS_TOLERANCE) - first).max()), 1)
    steps = first + np.arange(depth)[:, None]
    read = np.minimum(steps, len(edges) - 2)
    hours = (np.minimum(edges[read + 1], end) - np.maximum(edges[read], begin)) * (steps == read)
    return read % count, _without_slivers(hours, time)


def _without_slivers(hours: Floats, time: Window) -> Floats:
    """Rounding leaves a delay of whole steps neither a sliver of another step nor a little less than its own."""
    return np.where(hours < HOURS_TOLERANCE, 0, np.where(hours > time.hours - HOURS_TOLERANCE, time.hours, hours))

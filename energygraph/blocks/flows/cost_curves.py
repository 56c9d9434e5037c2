"""Production cost that is piecewise linear in the flow."""

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.blocks.block import Block
from energygraph.blocks.commitment.startup_shutdown_trajectories import Deduction, Trajectories
from energygraph.blocks.flows.operating_state import OperatingState, has_whole_status
from energygraph.blocks.flows.piecewise_linear import PiecewiseCurves, add_curve
from energygraph.blocks.members import Members
from energygraph.graph.curves import Points
from energygraph.graph.flow import Flow
from energygraph.graph.snapshot import Key


def build(block: Block, flows: Members) -> None:
    add_production_costs(block, PiecewiseCurves(flows, _per_unit_of_capacity, minimised=True))


def add_production_costs(block: Block, curves: PiecewiseCurves) -> None:
    r"""A flow costs :math:`\tau \, y_t`, where :math:`y` is the value of its ``cost_curve``, here named ``curve``.

    The part of a segment that a recent start or the next stop puts out of reach is taken off its width. Where both
    may apply, ``curve_width`` counts the start in full and ``curve_before_stop`` the stop.
    """
    segments, lost = curves.segments, _out_of_reach(block, curves)
    hourly = add_curve(block, "curve", curves, out_of_reach=lost.start_first)
    block.cost("production", curves.flows, hourly * block.time.hours)
    if lost.differ.any():
        room = block.find("commitment.online", curves.flows).take(segments.parents) * segments.width - lost.stop_first
        block.rows("curve_before_stop", segments, block["cost_curves.curve_fill"] <= room, where=lost.differ)


def _out_of_reach(block: Block, curves: PiecewiseCurves) -> Deduction:
    segments, units = curves.segments, curves.flows.where(has_whole_status)
    at = np.flatnonzero(np.isin(segments.parents, units.parents))
    differ = np.zeros((len(segments), len(block.time)), dtype=bool)
    if not len(at):
        return Deduction(Linear(len(segments)), Linear(len(segments)), differ)
    owners = np.searchsorted(units.parents, segments.parents[at])
    lost = Trajectories(OperatingState(block, units)).deduction(segments.end[at], segments.width[at], owners)
    differ[at] = lost.differ
    return Deduction(lost.start_first.sum_into(at, len(segments)), lost.stop_first.sum_into(at, len(segments)), differ)


def _per_unit_of_capacity(_: Key, flow: Flow) -> Points:
    capacity = flow.nominal_capacity
    assert isinstance(capacity, float)
    return [(share, cost / capacity if capacity else 0.0) for share, cost in flow.cost_curve]

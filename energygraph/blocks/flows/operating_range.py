"""The bounds of a flow where they move with a decision: an investment, a commitment or a reserve."""

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.blocks.block import Block
from energygraph.blocks.commitment.startup_shutdown_trajectories import Trajectories
from energygraph.blocks.flows.operating_state import OperatingState, has_whole_status, scaled
from energygraph.blocks.members import Members


def build(block: Block, flows: Members) -> None:
    moving = flows.within(block.keys_of("flows.invest", "commitment.status", "reserves.above"))
    if moving:
        units = moving.where(has_whole_status)
        out_of_reach = add_trajectories(block, OperatingState(block, units)) if units else Linear(0)
        add_range(block, OperatingState(block, moving), out_of_reach.sum_into(units.parents, len(moving)))
    if stopping := moving.where(lambda flow: flow.commitment and flow.commitment.shutdown_limit is not None):
        add_shutdown_limit(block, OperatingState(block, stopping))


def add_range(block: Block, unit: OperatingState, out_of_reach: Linear) -> None:
    r"""``minimum`` and ``maximum`` hold for the capacity that is on, with room for reserves and the ``startup_limit``.

    .. math:: m_t C u_t + r^{below}_t \le f_t \le M_t C u_t - (M_t - SU_t)^+ C v_t - r^{above}_t

    For a unit that is either on or off, the term in :math:`v_t` grows to all that its trajectories rule out.
    A ``cost_curve`` that begins at the minimum makes that row needless.
    """
    floor = unit.online * unit.least + unit.below
    ceiling = scaled(unit.online, unit.most) - unit.above - out_of_reach
    if unit.started.terms:
        most = np.where(np.isinf(unit.most), 0, unit.most)  # only a flow without commitment has no limit
        ceiling -= unit.started * np.where(unit.is_whole, 0, most - np.minimum(most, unit.most_at("startup_limit")))
    curve_begins = unit.flows.each(lambda flow: flow.cost_curve[0][0] if flow.cost_curve else -np.inf)
    unsaid = (curve_begins < unit.least) | unit.below.has_variables()[:, None]
    block.rows("minimum", unit.flows, unit.flow >= floor, where=floor.has_variables()[:, None] & unsaid)
    block.rows("maximum", unit.flows, unit.flow <= ceiling, where=ceiling.has_variables()[:, None])


def add_trajectories(block: Block, unit: OperatingState) -> Linear:
    r"""A unit is below its maximum by :math:`a_i` if it started :math:`i` steps ago, and by :math:`b_j` if it stops
    after :math:`j` more. Both follow from its start-up, shut-down and gradient limits. The sums run over switches
    that the minimum up time makes exclusive:

    .. math::

        f_t + r^{above}_t &\le C \, (M_t u_t - \sum_i a_{i,t} v_{t-i} - b_{0,t} w_{t+1}) \\
        f_t &\le C \, (M_t u_t - \sum_i a_{i,t} v_{t-i} - \sum_j b_{j,t} w_{t+1+j})

    The first is ``maximum`` and the second ``descent``. Where a start and the next stop may both occur, what they share
    counts once: with the start in ``maximum``, and with the stop in ``before_stop``.
    """
    paths, ceiling = Trajectories(unit), unit.online * unit.most
    lost = paths.deduction(unit.most)
    block.rows("before_stop", unit.flows, unit.flow + unit.above <= ceiling - lost.stop_first, where=lost.differ)
    taken, is_news = paths.descent()
    block.rows("descent", unit.flows, unit.flow <= ceiling - taken, where=is_news)
    return lost.start_first


def add_shutdown_limit(block: Block, unit: OperatingState) -> None:
    r"""``shutdown``: the last step on keeps within the ``shutdown_limit``, with its reserve.

    .. math:: f_{t-1} + r^{above}_{t-1} \le M_{t-1} C u_{t-1} - (M_{t-1} - SD_{t-1})^+ C w_t

    For a unit that is either on or off, its trajectories say this of all steps but the first.
    """
    unused = block.expression("_unused", unit.flows, unit.online * unit.most - unit.flow - unit.above)
    needed = np.maximum(unit.most_before - unit.most_before_stop(), 0)
    unsaid = ~unit.is_whole | (block.time.steps == block.time.start)
    holds = unit.has_previous & unsaid & ~unit.trips
    block.rows("shutdown", unit.flows, unused.previous >= unit.stopped * needed, where=holds)

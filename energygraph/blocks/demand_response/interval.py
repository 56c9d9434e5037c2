"""Demand response that is balanced in fixed blocks of time."""

import numpy as np

from energygraph.blocks.block import Block
from energygraph.blocks.demand_response.terms import formulated, settle
from energygraph.blocks.members import Members
from energygraph.graph.formulations import IntervalBalance


def build(block: Block, nodes: Members) -> None:
    if units := formulated(nodes, IntervalBalance):
        add_intervals(block, units)


def add_intervals(block: Block, units: Members) -> None:
    r"""``settled``: nothing is owed at the end of each ``shift_interval``.

    .. math:: O_t = 0 \quad \text{if a block ends with step } t
    """
    time = block.time
    start = time.elapsed + time.run.hours.min() / 2  # clear of the boundaries, where rounding would decide
    settle(block, units, np.floor((start + time.hours) / units.shift_interval) > np.floor(start / units.shift_interval))

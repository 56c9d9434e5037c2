"""Demand response after Ladwig (TUD)."""

import numpy as np

from energygraph.algebra.linear import Floats, broadcast
from energygraph.blocks.block import Block
from energygraph.blocks.demand_response.terms import budget, common, formulated, full_power, in_steps, settle
from energygraph.blocks.members import Members
from energygraph.graph.formulations import HOURS_PER_DAY, TUD


def build(block: Block, nodes: Members) -> None:
    units = formulated(nodes, TUD)
    if shifting := units.having("delay_time"):
        add_checkpoints(block, shifting)
        add_rest(block, shifting)
    if daily := units.having("maximum_shifts_per_day"):
        mean = _by_day(block, nodes.within(daily.keys), "demand", np.add) * block.time.hours / HOURS_PER_DAY
        add_day_limit(block, daily, "decrease", mean * daily.shift_time_down * daily.maximum_shifts_per_day)
    if daily := units.having("shed_time"):
        largest = _by_day(block, nodes.within(daily.keys), "capacity_down", np.maximum)
        add_day_limit(block, daily, "shed", largest * daily.shed_time)
    if counted := units.having("maximum_sheds"):
        add_shed_count(block, counted)


def add_checkpoints(block: Block, units: Members) -> None:
    r"""``settled``: nothing is owed at a checkpoint, nor at any step after the last one.

    With the :math:`L` steps of ``delay_time`` and ``maximum_shifts`` :math:`N`, the checkpoints are

    .. math:: t = 0, L + 1, 2 (L + 1), \ldots < \lfloor N L \rfloor
    """
    steps, delay = block.time.steps, np.rint(units.delay_time / block.time.hours[0])
    end = np.floor(units.get("maximum_shifts", np.inf) * delay + 1e-9)
    following = np.ceil(steps / (delay + 1)) * (delay + 1)
    settle(block, units, (following == steps) | (following >= end))


def add_rest(block: Block, units: Members) -> None:
    r"""``rest``: the decreases of two steps in a row share the capacity of the first.

    .. math:: d_t + d_{t-1} \le D_{t-1}
    """
    decrease, capacity = common(block, "decrease", units), common(block, "capacity_down", units)
    block.rows("rest", units, decrease + decrease.previous <= capacity.previous, where=block.time.steps > 0)


def add_day_limit(block: Block, units: Members, power: str, most: Floats) -> None:
    r"""``day_decrease`` and ``day_shed`` are the energy so far in each 24 hours from the start of the run.

    They are carried on by ``day_decrease_sum`` and ``day_shed_sum``. With ``maximum_shifts_per_day`` :math:`N`:

    .. math:: \tau \sum_{day} d_t \le N \, T_{down} \frac{\tau}{24} \sum_{day} b_t, \qquad
        \tau \sum_{day} s_t \le T_{shed} \max_{day} D_t
    """
    energy = block.variable(f"day_{power}", units, upper=most)
    before = energy.previous.where(block.time.steps % in_steps(block, HOURS_PER_DAY) > 0)
    block.rows(f"day_{power}_sum", units, energy == before + common(block, power, units) * block.time.hours)


def add_shed_count(block: Block, units: Members) -> None:
    r"""``sheds``: the run has at most ``maximum_sheds`` :math:`N` events at its largest capacity.

    .. math:: \tau \sum_t s_t \le N \hat D T_{shed}
    """
    event = full_power(block, units, "down", np.max) * units.shed_time
    budget(block, "sheds", common(block, "shed", units), event * units.maximum_sheds)


def _by_day(block: Block, nodes: Members, field: str, combine: np.ufunc) -> Floats:
    """For each step, the sum or the maximum of a field over the whole of its day."""
    steps, per_day = len(block.time.run), int(in_steps(block, HOURS_PER_DAY))

    def of_each_day() -> Floats:
        values = broadcast(nodes.over_run().get(field), (len(nodes), steps))
        return combine.reduceat(values, np.arange(0, steps, per_day), axis=1)

    return block.time.once(f"tud.{field}", of_each_day)[:, block.time.steps // per_day]

"""Demand response after Gils (DLR)."""

import numpy as np

from energygraph.algebra.linear import Floats, Linear
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.demand_response.terms import (
    budget,
    common,
    efficiency,
    formulated,
    full_power,
    in_steps,
    moving_sum,
)
from energygraph.blocks.members import Members
from energygraph.graph.formulations import DLR


def build(block: Block, nodes: Members) -> None:
    units = formulated(nodes, DLR)
    if shifting := units.having("delay_time", "delay_times"):
        add_shifts(block, shifting)
    for way in ("up", "down"):
        if limited := units.having(f"shift_time_{way}"):
            add_shift_time(block, limited, way)
            add_shift_counts(block, limited, way)
    if shedding := units.having("maximum_sheds"):
        add_shed_count(block, shedding)


def add_shifts(block: Block, units: Members) -> None:
    r"""``start_up`` :math:`a` and ``start_down`` :math:`p` open a shift that is undone exactly :math:`h` steps later.

    They exist for each delay :math:`h`, and are 0 where that would be after the end. Summed over :math:`h`, they are
    ``opened_up`` and ``opened_down``, and when due ``closed_up`` and ``closed_down``. The rows are ``increases`` and
    ``decreases``:

    .. math:: u_t = \sum_h (a_{h,t} + p_{h,t-h} / \eta), \qquad d_t = \sum_h (p_{h,t} + \eta \, a_{h,t-h})
    """
    shifts = units.expand(lambda key, unit: (((*key, steps), steps) for steps in _delays(block, unit)))
    delay = np.array(shifts.parts)[:, None]
    most = np.where(block.time.steps + delay < block.time.stop, np.inf, 0)
    opened: dict[str, Linear] = {}
    closed: dict[str, Linear] = {}
    for way in ("up", "down"):
        start = block.variable(f"start_{way}", shifts, upper=most)
        opened[way] = block.expression(f"opened_{way}", units, start.sum_into(shifts.parents, len(units)))
        closed[way] = block.expression(f"closed_{way}", units, start.shift(delay).sum_into(shifts.parents, len(units)))
    share = efficiency(block, units)
    block.rows("increases", units, common(block, "increase", units) == opened["up"] + closed["down"] / share)
    block.rows("decreases", units, common(block, "decrease", units) == opened["down"] + closed["up"] * share)


def add_shift_time(block: Block, units: Members, way: str) -> None:
    r"""The energy of open shifts, ``open_up`` and ``open_down``, is at most one shift time at the mean capacity.

    It is carried on by ``open_up_sum`` and ``open_down_sum``.

    .. math:: \eta \tau \sum_h \sum_{k > t - h}^t a_{h,k} \le \bar U T_{up}, \qquad
        \tau \sum_h \sum_{k > t - h}^t p_{h,k} \le \bar D T_{down}
    """
    energy = block.variable(f"open_{way}", units, lower=-np.inf, upper=_full_shift(block, units, way))
    growth = _shifts(block, f"opened_{way}", units) - _shifts(block, f"closed_{way}", units)
    share = efficiency(block, units) if way == "up" else 1.0
    block.rows(f"open_{way}_sum", units, energy == energy.previous + growth * (share * block.time.hours))


def add_shift_counts(block: Block, units: Members, way: str) -> None:
    r"""``shifts_up`` and ``shifts_down``: ``maximum_shifts`` :math:`N` full shifts may start in the run.

    One may start in the :math:`W` steps of any ``day_limit_window``. These sums are ``day_up`` and ``day_down``,
    carried on by ``day_up_sum`` and ``day_down_sum``. For shifts that start with an increase:

    .. math:: \tau \sum_t \sum_h a_{h,t} \le N \bar U T_{up}, \qquad
        \tau \sum_{k > t - W}^t \sum_h a_{h,k} \le \bar U T_{up}
    """
    if counted := units.having("maximum_shifts"):
        most = _full_shift(block, counted, way) * counted.maximum_shifts
        budget(block, f"shifts_{way}", _shifts(block, f"opened_{way}", counted), most)
    if daily := units.having("day_limit_window"):
        opened, span = _shifts(block, f"opened_{way}", daily), in_steps(block, daily.day_limit_window)
        moving_sum(block, f"day_{way}", opened, span, _full_shift(block, daily, way))


def add_shed_count(block: Block, units: Members) -> None:
    r"""``sheds``: the run has at most ``maximum_sheds`` :math:`N` events of one ``shed_time``.

    .. math:: \tau \sum_t s_t \le N \bar D T_{shed}
    """
    event = full_power(block, units, "down", np.mean) * units.shed_time
    budget(block, "sheds", common(block, "shed", units), event * units.maximum_sheds)


def _delays(block: Block, unit: DLR) -> list[int]:
    if unit.delay_time is None:
        return np.unique(in_steps(block, np.array(unit.delay_times))).tolist()
    return list(range(1, int(in_steps(block, unit.delay_time)) + 1))


def _shifts(block: Block, name: str, units: Members) -> Quantity:
    return block[f"{block.name}.{name}"].of(units)


def _full_shift(block: Block, units: Members, way: str) -> Floats:
    return full_power(block, units, way, np.mean) * units.get(f"shift_time_{way}")

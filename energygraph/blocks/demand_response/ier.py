"""Demand response after Steurer (IER)."""

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.blocks.block import Block
from energygraph.blocks.demand_response.terms import (
    budget,
    common,
    formulated,
    full_power,
    in_steps,
    moving_sum,
    settle,
)
from energygraph.blocks.members import Members
from energygraph.graph.formulations import IER


def build(block: Block, nodes: Members) -> None:
    units = formulated(nodes, IER)
    if shifting := units.having("delay_time"):
        add_cycles(block, shifting)
    for power, way, event, span, total in (
        ("increase", "up", "shift_time_up", "delay_time", "total_shift_time"),
        ("decrease", "down", "shift_time_down", "delay_time", "total_shift_time"),
        ("shed", "down", "shed_time", "shed_time", "total_shed_time"),
    ):
        if limited := units.having(event):
            add_event(block, limited, power, full_power(block, limited, way, np.max) * limited.get(event), span)
        if limited := units.having(total):
            add_total(block, limited, power, full_power(block, limited, way, np.max) * limited.get(total))


def add_cycles(block: Block, units: Members) -> None:
    r"""A cycle runs from a step :math:`c` of ``cycle_starts`` through the :math:`L` steps of ``delay_time`` after it.

    It ends ``settled``, and between cycles the unit is ``idle``:

    .. math:: O_{c+L} = 0, \qquad u_t = d_t = 0 \quad \text{outside all cycles}
    """
    age = block.time.once("ier.age", lambda: _steps_since_start(units, len(block.time.run)))[:, block.time.steps]
    delay = in_steps(block, units.delay_time)
    settle(block, units, age == delay)
    shifted = common(block, "increase", units) + common(block, "decrease", units)
    block.rows("idle", units, shifted <= 0, where=age > delay)


def add_event(block: Block, units: Members, power: str, most: Floats, span: str) -> None:
    r"""``recent_increase``, ``recent_decrease`` and ``recent_shed`` hold one event at the run's largest capacity.

    They are carried on by ``recent_increase_sum``, ``recent_decrease_sum`` and ``recent_shed_sum``. With the
    :math:`S` steps of ``shed_time``:

    .. math:: \tau \sum_{k=t-L}^t u_k \le \hat U T_{up}, \qquad \tau \sum_{k=t-L}^t d_k \le \hat D T_{down}, \qquad
        \tau \sum_{k=t-S}^t s_k \le \hat D T_{shed}
    """
    moving_sum(block, f"recent_{power}", common(block, power, units), in_steps(block, units.get(span)) + 1, most)


def add_total(block: Block, units: Members, power: str, most: Floats) -> None:
    r"""``total_increase`` and ``total_decrease`` hold ``total_shift_time``, and ``total_shed`` ``total_shed_time``.

    .. math:: \tau \sum_t u_t \le \hat U T_{shifts}, \qquad \tau \sum_t d_t \le \hat D T_{shifts}, \qquad
        \tau \sum_t s_t \le \hat D T_{sheds}
    """
    budget(block, f"total_{power}", common(block, power, units), most)


def _steps_since_start(units: Members, steps: int) -> Floats:
    """By unit and step of the run; infinite before the first cycle."""
    opened = np.full((len(units), steps), -np.inf)
    for row, unit in zip(opened, units.parts, strict=True):
        row[np.array(unit.cycle_starts, dtype=np.intp)] = unit.cycle_starts
    return np.arange(steps, dtype=float) - np.maximum.accumulate(opened, axis=1)

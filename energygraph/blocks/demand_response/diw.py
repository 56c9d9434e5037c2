"""Demand response after Zerrahn and Schill (DIW)."""

from collections.abc import Iterator

import numpy as np

from energygraph.algebra.linear import Floats, Integers, between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.demand_response.terms import common, efficiency, formulated, in_steps, moving_sum, settle
from energygraph.blocks.members import Members
from energygraph.graph.formulations import DIW


def build(block: Block, nodes: Members) -> None:
    units = formulated(nodes, DIW)
    if shifting := units.having("delay_time"):
        add_delay(block, shifting)
    if resting := units.having("recovery_time_shift"):
        event = common(block, "capacity_up", resting).constant * resting.delay_time
        add_recovery(block, "shift", resting, common(block, "increase", resting), event)
    if resting := units.having("recovery_time_shed"):
        event = common(block, "capacity_down", resting).constant * resting.shed_time
        add_recovery(block, "shed", resting, common(block, "shed", resting), event)


def add_delay(block: Block, units: Members) -> None:
    r"""``delay``: all that is owed, or consumed in advance, stems from the :math:`L` steps of the last ``delay_time``.

    .. math:: -\eta \tau \sum_{k > t - L}^t u_k \le O_t \le \tau \sum_{k > t - L}^t d_k

    The sums are ``recent_increase`` and ``recent_decrease``, carried on by ``recent_increase_sum`` and
    ``recent_decrease_sum``. Nothing is owed at the end (``settled``).

    This holds exactly if increases and decreases can be paired at most :math:`L` steps apart, so no variable per pair
    is needed. Any such pairing has made up for all that is older than :math:`L` steps, which gives the two bounds.
    And where they hold, pairing first in, first out leaves nothing open for longer.
    """
    delay = in_steps(block, units.delay_time)
    raised = moving_sum(block, "recent_increase", common(block, "increase", units), delay)
    lowered = moving_sum(block, "recent_decrease", common(block, "decrease", units), delay)
    block.rows("delay", units, between(raised * -efficiency(block, units), common(block, "owed", units), lowered))
    settle(block, units)


def add_recovery(block: Block, kind: str, units: Members, power: Quantity, event: Floats) -> None:
    r"""One full event, at the capacity of the first step, fits in the :math:`R` steps of a recovery time.

    .. math:: \tau \sum_{k=t}^{t+R-1} u_k \le U_t T_{delay}, \qquad \tau \sum_{k=t}^{t+R-1} s_k \le D_t T_{shed}

    The sums are ``shift_recovery`` and ``shed_recovery``, carried on by ``shift_recovery_sum`` and
    ``shed_recovery_sum``. Spans that the end cuts short are the rows ``shift_recovery_end`` and ``shed_recovery_end``,
    unless a longer span implies them.
    """
    time, span = block.time, in_steps(block, units.get(f"recovery_time_{kind}"))
    most = block.expression(f"_{kind}_event", units, event, before=np.inf)
    moving_sum(block, f"{kind}_recovery", power, span, most.shift(span - 1).constant)
    lengths = dict(zip(units.keys, _tighter_ends(most, span[:, 0]), strict=True))
    cut = units.expand(lambda key, _: (((*key, steps), steps) for steps in lengths[key]))
    first = time.stop - np.array(cut.parts, dtype=np.intp)
    energy = power.sums(cut.parents, first, time.stop - 1) * time.hours[0]
    block.rows(f"{kind}_recovery_end", cut, energy <= most.sums(cut.parents, first, first), per_step=False)


def _tighter_ends(most: Quantity, spans: Integers) -> Iterator[list[int]]:
    """By unit, the lengths of the cut spans that allow less than every longer one. Those imply the others."""
    for position, span in enumerate(spans):
        lengths = np.arange(min(span, most.time.stop), 0, -1)
        first = most.time.stop - lengths
        allowed = most.sums(np.full(len(first), position), first, first).constant[:, 0]
        by_longer = np.minimum.accumulate(np.append(np.inf, allowed[:-1]))
        yield lengths[(allowed < by_longer) & (lengths < span)].tolist()

"""A price on the highest power of each period."""

from functools import partial

import numpy as np

from energygraph.algebra.linear import Floats, Linear, Mask, Term
from energygraph.algebra.measured import Measured
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.limits.periods import Pieces, at_last_steps, periods_in, pieces_of, power_in, rank_among_equals
from energygraph.blocks.limits.weighted_sums import publish_metered, weighted_sum
from energygraph.blocks.members import Members
from energygraph.graph.selection import pick_flows, weights_of
from energygraph.graph.time import HOURS_PER_YEAR


def build(block: Block, charges: Members) -> None:
    add_peak_charge(block, charges)


def add_peak_charge(block: Block, charges: Members) -> None:
    r"""``above`` keeps the ``peak`` of a period above the ``metered`` power in each ``marked`` step that it touches.

    .. math:: P_p \ge \sum_i w_{i,t} \, f_{i,t}, \qquad P_0 \ge P_{reached}

    It costs the ``price``. The highest power that earlier windows kept is free, and money is booked to the steps in
    which the peak rises. Where one step touches several periods, its further rows have a number in their key.
    """
    time, system = block.time, block.system
    power = weighted_sum(block, "_flows", charges, lambda charge: weights_of(system, charge.flows, pick_flows))
    marked = charges.marked > 1 / 2
    metered = block.expression("metered", charges, power.where(marked))
    periods = periods_in(time, charges, [charge.per for charge in charges.parts])
    owners = [charges.parts[at] for at in periods.parents]
    price = np.array([[_in(period.number, owner.price)] for period, owner in zip(periods.parts, owners, strict=True)])

    paid = np.zeros(len(periods))
    past = pieces_of(time, periods, 0, time.start)
    reached = charges.reached[periods.parents, 0] * (periods.number[:, 0] == 0)
    if time.start:
        paid = reached.copy()
        np.maximum.at(paid, past.periods, power_in(past, metered, periods).constant[:, 0])
    floor = np.maximum(paid, reached)
    peak = block.variable("peak", periods, lower=floor[:, None], per_step=False)
    block.publish("peak", "_peak")

    pieces = pieces_of(time, periods, time.start, time.stop)
    rows, peak_by_step, touched = _by_step(block, charges, periods, pieces, peak)
    holds = touched & np.broadcast_to(marked, (len(charges), len(time)))[rows.parents]
    block.rows("above", rows, peak_by_step >= metered.take(rows.parents), where=holds)

    if time.weights is None:
        bill = at_last_steps(time, (peak - paid[:, None]) * price, periods, len(charges))
        block.cost("peak", charges, Measured(bill, partial(_rises, metered, periods, pieces, floor, paid, price[:, 0])))
    else:
        money = block.expression(
            "_peak_money", periods, peak * (price * _bills(block, charges, periods)), per_step=False
        )
        block.cost("peak", periods, money, per_step=False, bearers=[key[:1] for key in periods.keys])
    publish_metered(block, "peak", charges, metered)
    block.expression("_reached", charges, charges.reached, per_step=False)
    block.publish("_reached", "_rule_reached")


def _bills(block: Block, charges: Members, periods: Members) -> Floats:
    """In a plan, a period pays as many bills as its hours would fill at the mean weight, and a part of one in full."""
    weight = block.time.run_years * HOURS_PER_YEAR / block.time.run.real.elapsed[-1]
    is_run = charges.each(lambda charge: charge.per == "run")[periods.parents]
    return np.where(is_run, 1, np.maximum(min(weight, 1), weight * periods.coverage))


def _in(period: int, value: float | list[float]) -> float:
    return value[period] if isinstance(value, list) else value


def _by_step(
    block: Block, charges: Members, periods: Members, pieces: Pieces, peak: Linear
) -> tuple[Members, Linear, Mask]:
    """A member for each period that one step can touch, the peak of that period by step, and where there is one."""
    owners, positions, width = periods.parents[pieces.periods], pieces.steps - block.time.start, len(block.time)
    layers = rank_among_equals(owners * width + positions)
    depths = np.zeros(len(charges), dtype=np.intp)
    np.maximum.at(depths, owners, layers + 1)
    depth_of = dict(zip(charges.keys, depths.tolist(), strict=True))
    rows = charges.expand(lambda key, _: [((*key, at + 1) if at else key, None) for at in range(depth_of[key])])
    cells = (np.cumsum(depths) - depths)[owners] + layers, positions
    [(_, peaks, _)] = peak.terms
    columns, touched = np.full((len(rows), width), peaks[0, 0]), np.zeros((len(rows), width))
    columns[cells], touched[cells] = peaks[pieces.periods, 0], 1
    return rows, Linear(len(rows), [Term(np.arange(len(rows)), columns, touched)]), touched == 1


def _rises(
    metered: Quantity, periods: Members, pieces: Pieces, floor: Floats, paid: Floats, price: Floats, solution: Floats
) -> Floats:
    """By charge and step, the price of what the peak rises by. The variable cannot tell, as it covers the overlap."""
    time, owners = metered.time, pieces.periods
    cells = periods.parents[owners], pieces.steps - time.start
    power = np.maximum(metered.evaluate(solution, len(time))[cells], floor[owners])
    is_first = np.diff(owners, prepend=-1) > 0
    highest = np.concatenate([np.maximum.accumulate(own) for own in np.split(power, np.flatnonzero(is_first)[1:])])
    money = np.zeros((metered.size, len(time)))
    np.add.at(money, cells, (highest - np.where(is_first, paid[owners], np.roll(highest, 1))) * price[owners])
    return money

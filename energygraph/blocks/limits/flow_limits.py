"""Limits on a weighted sum of flows, as a power or as the energy of each period."""

from itertools import compress
from typing import Any

import numpy as np

from energygraph.algebra.families import Expression
from energygraph.algebra.linear import Floats, Linear, Mask, Operand, Relation, between
from energygraph.algebra.measured import Measured
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.section import left_of
from energygraph.blocks.block import Block
from energygraph.blocks.limits.periods import at_last_steps, calendar, counted_hours, energy_in, periods_in, pieces_of
from energygraph.blocks.limits.weighted_sums import bounds_of, inequalities, publish_metered, split_share, weighted_sum
from energygraph.blocks.members import Members
from energygraph.graph.selection import pick_flows, weights_of
from energygraph.graph.sum_limits import bound_by_period


def build(block: Block, limits: Members) -> None:
    rows = inequalities(limits)
    share, lower, upper = _bounds_by_step(block, rows)
    net = add_flow_sums(block, limits, rows, share)
    if by_step := rows.where(lambda row: row[0].per == "step"):
        add_power_limit(block, by_step, net.of(by_step), lower[by_step.parents], upper[by_step.parents])
    if hard := rows.where(lambda row: row[0].per == "run" and row[0].penalty is None):
        bounds = _bounds_by_period(block, hard, [(row, 0) for row in range(len(hard))])
        add_run_limit(block, "run_limit", add_energy(block, hard, net.of(hard)), *bounds)
    if others := rows.where(lambda row: row[0].per != "step" and (row[0].per != "run" or row[0].penalty is not None)):
        add_period_limit(block, others, net.of(others))


def add_flow_sums(block: Block, limits: Members, rows: Members, share: Floats) -> Quantity:
    r"""``power`` is the sum of a limit's ``flows`` and ``contents``, and ``base`` that of its ``share_of``.

    .. math:: S_t = \sum_i w_{i,t} \, f_{i,t}

    A bound :math:`s` on a share is a bound of 0 on :math:`S_t - s \, B_t`, which then stands for :math:`S_t` below.
    """
    system = block.system
    power = weighted_sum(block, "_flows", limits, lambda limit: weights_of(system, limit.flows, pick_flows))
    if limits.having("contents"):
        power += weighted_sum(
            block, "_content", limits, lambda limit: {(label,): weight for label, weight in limit.contents.items()}
        )
    base = weighted_sum(block, "_flows", limits, lambda limit: weights_of(system, limit.share_of or {}, pick_flows))
    block.expression("power", limits, power)
    publish_metered(block, "power", limits, power)
    shares = limits.having("share_of")
    publish_metered(block, "base", shares, block.expression("base", shares, base.take(shares.parents)))
    return block.expression("_net", rows, power.take(rows.parents) - base.take(rows.parents) * share)


def add_power_limit(block: Block, limits: Members, power: Linear, lower: Floats, upper: Floats) -> None:
    r"""``power_limit`` holds in each step. With a ``penalty`` it may be missed, at that cost for each unit of energy.

    .. math:: L_t \le S_t + s^{short}_t - s^{excess}_t \le U_t
    """
    if soft := limits.where(lambda row: row[0].penalty is not None):
        least, most = lower[soft.parents], upper[soft.parents]
        short = block.variable("power_short", soft, upper=_room(least))
        excess = block.variable("power_excess", soft, upper=_room(most))
        missed = _miss(power.take(soft.parents), least, most, short + excess, len(block.time))
        power += (short - excess).sum_into(soft.parents, len(limits))
        block.expression("power_missed", soft, missed)
        block.publish("power_missed", "_step_rule_missed")
        penalty = soft.each(lambda row: row[0].penalty) * block.time.hours
        block.cost("penalty", soft, (short + excess) * penalty, bearers=[key[:1] for key in soft.keys])
    block.rows("power_limit", limits, between(np.minimum(lower, upper), power, upper))
    block.publish("power_limit", "_step_rule_prices")


def add_energy(block: Block, limits: Members, power: Linear) -> Quantity:
    r"""A limit on the run sums the energy :math:`\tau \, S_t` of each step."""
    return block.expression("_energy", limits, power * block.time.hours)


def add_run_limit(block: Block, name: str, amount: Quantity, lower: Operand, upper: Operand) -> None:
    r"""``run_limit`` bounds the energy of the whole run. For an emission limit the row is ``emission_limit``.

    .. math:: L \le \sum_t \tau \, S_t \le U
    """
    block.total(name, amount, lower=lower, upper=upper)
    block.publish(name, "shadow_prices")


def add_period_limit(block: Block, limits: Members, power: Quantity) -> None:
    r"""``period_limit`` bounds the energy of each period :math:`p`, of which step :math:`t` has :math:`h_{p,t}` hours.

    .. math:: L_p \le \sum_t h_{p,t} \, S_t + s^{short}_p - s^{excess}_p \le U_p

    A window gets its share, by hours, of what earlier ones left of a period. In a plan, the hours and the bounds of a
    period of the calendar count by their weight.
    """
    time = block.time
    periods = periods_in(time, limits, [limit.per for limit, _ in limits.parts])
    numbered = list(zip(periods.parents.tolist(), (period.number for period in periods.parts), strict=True))
    used = energy_in(power, periods, 0, time.start).constant
    bounds = _bounds_by_period(block, limits, numbered)
    lower, upper = (left_of(Linear(len(periods), (), bound), used).constant for bound in bounds)
    energy = energy_in(power, periods, time.start, time.stop)
    if time.weights is None:
        since, until = np.maximum(periods.begin, time.run.elapsed[time.start]), time.run.elapsed[time.stop]
        share = (np.minimum(periods.end, until) - since) / (periods.end - since)
    else:  # the rows of the slices of a run are added up
        block.program.run_sums["limits.period_limit"] = Expression(
            "limits.period_limit", periods.keys, False, 1, energy
        )
        part, share = _part_of_slice(block, limits, periods), np.ones((len(periods), 1))
        lower, upper = (bound * np.where(np.isfinite(bound), part, 1) for bound in (lower, upper))
    slack = add_period_penalty(block, limits, periods, between(lower, energy, upper), share == 1)
    block.share("period_limit", periods, between(lower, energy + slack, upper), share)
    block.publish("period_limit", "shadow_prices")


def add_period_penalty(block: Block, limits: Members, periods: Members, bounded: Relation, ends: Mask) -> Linear:
    r"""With a ``penalty`` :math:`c`, a period may miss its bounds for :math:`c \, (s^{short}_p + s^{excess}_p)`.

    That steers every window, but is booked only once, in the period's last step.
    """
    time, penalty = block.time, limits.each(lambda row: row[0].penalty)[periods.parents]
    soft = periods.within(compress(periods.keys, ~np.isnan(penalty[:, 0])))
    if not soft:
        return Linear(len(periods))
    lower, upper = bounded.lower[soft.parents], bounded.upper[soft.parents]
    short = block.variable("energy_short", soft, upper=_room(lower), per_step=False)
    excess = block.variable("energy_excess", soft, upper=_room(upper), per_step=False)
    money, missed = (short + excess) * penalty[soft.parents], short + excess
    if time.run.stands_for is None:
        missed = _miss(bounded.body.take(soft.parents), lower, upper, missed, 1)
    if time.weights is None:
        missed = _only(missed, soft.end <= time.run.elapsed[time.kept_stop])
        block.program.add_to_objective(money * ~ends[soft.parents], 1)
        paying = limits.where(lambda row: row[0].penalty is not None)
        booked = at_last_steps(time, money.sum_into(soft.parents, len(periods)) * ends, periods, len(limits))
        block.cost("penalty", paying, booked.take(paying.parents), bearers=[key[:1] for key in paying.keys])
    else:
        block.expression("_penalty_money", soft, money, per_step=False)
        block.cost("penalty", soft, money, per_step=False, bearers=[key[:1] for key in soft.keys])
    block.expression("energy_missed", soft, missed, per_step=False)
    block.publish("energy_missed", "_rule_missed")
    return (short - excess).sum_into(soft.parents, len(periods)) * time.share_of_run


def _part_of_slice(block: Block, limits: Members, periods: Members) -> Floats:
    """The factor on each period's bounds in a slice of a plan."""
    pieces = pieces_of(block.time, periods, 0, len(block.time))
    hours = np.bincount(pieces.periods, counted_hours(block.time, pieces), len(periods))[:, None]
    is_run = limits.each(lambda row: row[0].per == "run")[periods.parents]
    return np.where(is_run, block.time.share_of_run, hours / (periods.end - periods.begin))


def _bounds_by_step(block: Block, rows: Members) -> tuple[Floats, Floats, Floats]:
    """The share that moves to the left side, and the bounds of a limit per step."""

    def by_step(row: Any, side: int) -> Any:
        bound = bounds_of(*row)[side]
        if not isinstance(bound, list):
            return bound
        if len(set(bound)) == 1 or not row[0].share_of:
            return bound[0]
        edges = calendar(block.time, row[0].per).edges
        return np.array(bound)[edges.searchsorted(block.time.run.elapsed[:-1], side="right") - 1]

    lower, upper = rows.each(lambda row: by_step(row, 0)), rows.each(lambda row: by_step(row, 1))
    return split_share(rows.each(lambda row: bool(row[0].share_of)) == 1, lower, upper)


def _bounds_by_period(block: Block, limits: Members, numbered: list[tuple[int, int]]) -> tuple[Floats, Floats]:
    """For pairs of a limit's position and the number of one of its periods."""
    bounds = []
    for limit, side in limits.parts:
        coverage = calendar(block.time, limit.per).coverage
        own = (bound_by_period(bound, coverage) for bound in bounds_of(limit, side))
        bounds.append(split_share(bool(limit.share_of), *own)[1:])
    lower, upper = (np.array([[bounds[row][side][number]] for row, number in numbered]) for side in (0, 1))
    return np.minimum(lower, upper), upper


def _room(bound: Floats) -> Floats:
    """Only a bound that is there can be missed."""
    return np.where(np.isfinite(bound), np.inf, 0)


def _miss(amount: Linear, lower: Floats, upper: Floats, slack: Linear, width: int) -> Measured:
    """At a penalty of 0 the slack may be more than that."""

    def measure(solution: Floats) -> Floats:
        values = amount.evaluate(solution, width)
        return np.maximum(lower - values, values - upper).clip(0)

    return Measured(slack, measure)


def _only(amount: Linear, known: Any) -> Measured:
    return Measured(amount, lambda solution: np.where(known, amount.evaluate(solution, 1), np.nan))

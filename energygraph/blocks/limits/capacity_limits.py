"""Limits on a weighted sum of capacities."""

from energygraph.algebra.linear import Linear, Mask, Relation, between
from energygraph.blocks.block import Block
from energygraph.blocks.limits.weighted_sums import bounds_of, inequalities, split_share, weighted_sum
from energygraph.blocks.members import Members
from energygraph.graph.selection import pick_capacities, weights_of
from energygraph.graph.sum_limits import is_chosen


def build(block: Block, limits: Members) -> None:
    total, base = add_capacity_sums(block, limits)
    system, rows = block.system, inequalities(limits)
    upper = rows.each(lambda row: bounds_of(*row)[1])
    lower = rows.each(lambda row: min(bounds_of(*row)))
    share, lower, upper = split_share(rows.each(lambda row: bool(row[0].share_of)) == 1, lower, upper)
    net = total.take(rows.parents) - base.take(rows.parents) * share
    chosen = rows.each(lambda row: is_chosen(row[0], system)) == 1
    add_capacity_limit(block, "capacity_limit", rows, between(lower, net, upper), chosen)


def add_capacity_sums(block: Block, limits: Members) -> tuple[Linear, Linear]:
    r"""``capacity_sum`` is that of a limit's ``capacities``, and ``capacity_base`` that of its ``share_of``.

    .. math:: S = \sum_i w_i \, C_i

    A bound :math:`s` on a share is a bound of 0 on :math:`S - s \, B`, which then stands for :math:`S` below.
    """
    system, shares = block.system, limits.having("share_of")
    total = weighted_sum(block, "_capacity", limits, lambda rule: weights_of(system, rule.capacities, pick_capacities))
    base = weighted_sum(block, "_capacity", shares, lambda rule: weights_of(system, rule.share_of, pick_capacities))
    block.expression("capacity_sum", limits, total, per_step=False)
    block.publish("capacity_sum", "_rule_value")
    base = block.expression("capacity_base", shares, base, per_step=False).sum_into(shares.parents, len(limits))
    block.publish("capacity_base", "_rule_base")
    return total, base


def add_capacity_limit(block: Block, name: str, limits: Members, bounded: Relation, chosen: Mask | bool = True) -> None:
    r"""``capacity_limit`` bounds such a sum. For an investment budget the row is ``investment_budget``.

    .. math:: L \le S \le U

    Where all its capacities are given there is no row, since the input check has tried it.
    """
    block.rows(name, limits, bounded, where=chosen, per_step=False)
    block.publish(name, "shadow_prices")

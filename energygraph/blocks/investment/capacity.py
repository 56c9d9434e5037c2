"""Capacity as one expression, whether it is given or chosen. Flows, storages and lines all use it."""

import math

import numpy as np

from energygraph.algebra.linear import Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.investment.cost_curves import add_investment_curve
from energygraph.blocks.members import Members
from energygraph.graph.investment import (
    Investment,
    existing_capacity,
    is_invested,
    largest,
    may_stay_unbuilt,
    unit_costs,
)


def add_capacity(block: Block, members: Members) -> Quantity:
    r"""``capacity`` is the ``nominal_capacity``, or what exists plus ``invest``; ``standing`` caps it.

    .. math:: C = C_{existing} + C_{inherited} + I \le C_{maximum\_standing}, \qquad I_{minimum} \le I \le I_{maximum}

    Only in a plan is there the variable ``inherited``, for what earlier periods added.
    """
    sized = members.having("nominal_capacity")
    plans = sized.where(is_invested).part("nominal_capacity")
    least = np.where(plans.nonconvex, 0, np.minimum(plans.minimum, plans.maximum))
    invest = block.variable("invest", plans, lower=least, upper=plans.maximum, per_step=False)
    block.publish("invest", "investments")
    standing = Linear(len(sized), (), sized.each(lambda part: existing_capacity(part.nominal_capacity)))
    if plans:
        add_capacity_costs(block, plans, invest)
        add_build_decision(block, plans.having("nonconvex"), invest)
        add_modules(block, plans.having("module_size"), invest)
        if curved := plans.having("cost_curve"):
            add_investment_curve(block, curved, invest)
        standing = invest.among(sized) + standing
    if heirs := plans.where(_inherits):
        standing += block.variable("inherited", heirs, per_step=False).among(sized)
        block.publish("inherited", "_inherited")
    capacity = block.expression("capacity", sized, standing, per_step=False)
    block.publish("capacity", "_capacity")
    if capped := plans.having("maximum_standing"):
        block.rows("standing", capped, capacity.of(capped) <= capped.maximum_standing, per_step=False)
    add_presence(block, heirs.where(_is_decided), capacity)
    return capacity


def add_capacity_costs(block: Block, plans: Members, invest: Quantity) -> None:
    r"""A unit added costs ``ep_costs``, and for the :math:`Y` years of the run the annuity and the ``fixed_costs``.

    .. math:: a = c_{ep} + Y \left( c_{overnight} \frac{i}{1 - (1 + i)^{-n}} + c_{fixed} \right)

    :math:`i` is the ``interest_rate`` and :math:`n` the ``lifetime``; without interest the fraction is :math:`1 / n`.
    A year has 8760 hours. An existing unit costs :math:`Y` times its own ``fixed_costs``.
    """
    years = block.time.run_years
    block.cost("investment", plans, invest * plans.each(lambda plan: unit_costs(plan, years)), per_step=False)
    if kept := plans.having("existing_units"):
        yearly = kept.each(lambda plan: sum(unit.capacity * unit.fixed_costs for unit in plan.existing_units))
        block.cost("existing", kept, yearly * years, per_step=False)


def add_build_decision(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``size``: a ``nonconvex`` investment is nothing unless the binary ``built`` is 1, which costs ``offset``.

    .. math:: b \, I_{minimum} \le I \le b \, I_{maximum}
    """
    if plans:
        built = block.variable("built", plans, upper=1, integer=True, per_step=False)
        block.publish("built", "_sizing")
        size = between(built * plans.minimum, invest.of(plans), built * plans.maximum)
        block.rows("size", plans, size, per_step=False)
        block.cost("investment", plans, built * plans.offset, per_step=False)


def add_modules(block: Block, plans: Members, invest: Quantity) -> None:
    r"""``whole_modules``: what is added is a whole number of ``modules`` of the ``module_size`` :math:`m`.

    .. math:: I = m \, k
    """
    if plans:
        modules = block.variable("modules", plans, integer=True, per_step=False)
        block.publish("modules", "_sizing")
        block.rows("whole_modules", plans, invest.of(plans) == modules * plans.module_size, per_step=False)


def add_presence(block: Block, heirs: Members, capacity: Quantity) -> None:
    r"""``presence``: in a plan, the binary ``present`` says whether any period's ``nonconvex`` investment stands.

    .. math:: p \, \min_v I_{minimum,v} \le C \le p \, \bar C
    """
    if heirs:
        present = block.variable("present", heirs, upper=1, integer=True, per_step=False)
        block.publish("present", "_sizing")
        least = heirs.each(lambda plan: min(plan._inheritance.least, plan.minimum if plan.maximum else math.inf))
        size = between(present * least, capacity.of(heirs), present * heirs.each(largest))
        block.rows("presence", heirs, size, per_step=False)


def existence(block: Block, owner: str, members: Members) -> Linear:
    """1 for what has a capacity and 0 for what has none; a binary of the block ``owner`` where that is decided."""
    certain = members.each(lambda part: largest(part.nominal_capacity) > 0)
    decided = members.where(lambda part: _is_decided(part.nominal_capacity))
    if not decided:
        return Linear(len(members), (), certain)
    built = block[f"{owner}.built"].of(decided).among(members, otherwise=certain)
    return block.find(f"{owner}.present", members, otherwise=built)


def _is_decided(plan: Investment) -> bool:
    return may_stay_unbuilt(plan) and plan.nonconvex and largest(plan) < math.inf


def _inherits(plan: Investment) -> bool:
    return plan._inheritance.most > 0

"""Two cases of the limits on sums, whose weights the system already has."""

import math

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.limits.capacity_limits import add_capacity_limit
from energygraph.blocks.limits.flow_limits import add_run_limit
from energygraph.blocks.limits.weighted_sums import weighted_sum
from energygraph.blocks.members import Members
from energygraph.graph.investment import unit_costs
from energygraph.graph.limits import EmissionLimit, InvestmentBudget
from energygraph.graph.snapshot import Key


def build(block: Block, limits: Members) -> None:
    if caps := limits.where(lambda limit: isinstance(limit, EmissionLimit)):
        add_run_limit(block, "emission_limit", add_emission_sum(block, caps), -math.inf, caps.limit)
    if budgets := limits.where(lambda limit: isinstance(limit, InvestmentBudget)):
        add_capacity_limit(block, "investment_budget", budgets, add_spending(block, budgets) <= budgets.limit)


def add_emission_sum(block: Block, limits: Members) -> Quantity:
    r"""An emission limit is a limit on the run with :math:`U` = ``limit``, whose weights are the emission factors.

    .. math:: \tau \, S_t = \sum_i \tau \, e_{i,t} \, f_{i,t}

    These are its ``emissions``.
    """
    emitted = weighted_sum(block, "_emissions", limits, lambda limit: dict.fromkeys(limit.counted(block.system), 1.0))
    emissions = block.expression("emissions", limits, emitted)
    block.publish("emissions", "_rule_amount")
    return emissions


def add_spending(block: Block, budgets: Members) -> Quantity:
    r"""An investment budget is a limit on the capacities that are added, with :math:`U` = ``limit``.

    .. math:: S = \sum_i a_i \, I_i

    The weights are the costs :math:`a` of a unit for the run, so the sum is what is ``spent``.
    """
    system, years = block.system, block.time.run_years

    def costs(budget: InvestmentBudget) -> dict[Key, float]:
        return {key: unit_costs(system.parts[key].nominal_capacity, years) for key in budget.counted(system)}

    spent = block.expression("spent", budgets, weighted_sum(block, "investments", budgets, costs), per_step=False)
    block.publish("spent", "_rule_value")
    return spent

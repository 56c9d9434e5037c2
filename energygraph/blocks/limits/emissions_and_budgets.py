"""Limits on sums over many flows and the whole run."""

from energygraph.algebra.linear import Linear
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.limits import EmissionLimit, InvestmentBudget


def build(block: Block, limits: Members) -> None:
    if caps := limits.where(lambda limit: isinstance(limit, EmissionLimit)):
        add_emission_limit(block, caps)
    if budgets := limits.where(lambda limit: isinstance(limit, InvestmentBudget)):
        add_investment_budget(block, budgets)


def add_emission_limit(block: Block, limits: Members) -> None:
    r"""``emission_limit`` caps the ``emissions`` of the run.

    .. math:: \sum_{flows} \sum_t \tau \, e_t \, f_t \le L
    """
    flows = _counted(block, limits)
    emitted = _published(block, "_emissions", flows).sum_into(flows.parents, len(limits))
    block.total("emission_limit", block.expression("emissions", limits, emitted), upper=limits.limit)
    block.publish("emission_limit", "shadow_prices")


def add_investment_budget(block: Block, budgets: Members) -> None:
    r"""``investment_budget`` caps what is ``spent`` on capacity.

    .. math:: \sum c_{ep} \, I \le L
    """
    counted = _counted(block, budgets)
    invest = _published(block, "investments", counted)
    money = (invest * counted.part("nominal_capacity").ep_costs).sum_into(counted.parents, len(budgets))
    spent = block.expression("spent", budgets, money, per_step=False)
    block.rows("investment_budget", budgets, spent <= budgets.limit, per_step=False)
    block.publish("investment_budget", "shadow_prices")


def _published(block: Block, table: str, members: Members) -> Linear:
    return sum((block.find(name, members) for name in block.program.published_to(table)), Linear(len(members)))


def _counted(block: Block, limits: Members) -> Members:
    system = block.system
    return limits.expand(lambda _, limit: ((key, system.parts[key]) for key in limit.counted(system)))

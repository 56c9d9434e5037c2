"""Two limits on weighted sums whose weights the system already has."""

from energygraph.blocks.block import Block
from energygraph.blocks.limits.weighted_sums import weighted_sum
from energygraph.blocks.members import Members
from energygraph.graph.investment import unit_costs
from energygraph.graph.limits import EmissionLimit, InvestmentBudget
from energygraph.graph.snapshot import Key


def build(block: Block, limits: Members) -> None:
    if caps := limits.where(lambda limit: isinstance(limit, EmissionLimit)):
        add_emission_limit(block, caps)
    if budgets := limits.where(lambda limit: isinstance(limit, InvestmentBudget)):
        add_investment_budget(block, budgets)


def add_emission_limit(block: Block, limits: Members) -> None:
    r"""``emission_limit`` caps the ``emissions`` of the run.

    .. math:: \sum_{flows} \sum_t \tau \, e_t \, f_t \le L
    """
    emitted = weighted_sum(block, "_emissions", limits, lambda limit: dict.fromkeys(limit.counted(block.system), 1.0))
    block.total("emission_limit", block.expression("emissions", limits, emitted), upper=limits.limit)
    block.publish("emission_limit", "shadow_prices")


def add_investment_budget(block: Block, budgets: Members) -> None:
    r"""``investment_budget`` caps what is ``spent`` on capacity, at the costs :math:`a` of a unit for the run.

    .. math:: \sum a \, I \le L
    """
    system, years = block.system, block.time.run_years

    def costs(budget: InvestmentBudget) -> dict[Key, float]:
        return {key: unit_costs(system.parts[key].nominal_capacity, years) for key in budget.counted(system)}

    money = weighted_sum(block, "investments", budgets, costs)
    spent = block.expression("spent", budgets, money, per_step=False)
    block.rows("investment_budget", budgets, spent <= budgets.limit, per_step=False)
    block.publish("investment_budget", "shadow_prices")

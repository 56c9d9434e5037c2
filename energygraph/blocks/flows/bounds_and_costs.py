"""The power on every edge."""

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.investment.capacity import add_capacity
from energygraph.blocks.members import Members
from energygraph.graph.flow import power_at, share_range
from energygraph.graph.investment import is_invested
from energygraph.graph.nodes import Source


def build(block: Block, flows: Members) -> None:
    capacity = add_capacity(block, flows)
    add_flow(block, flows, capacity)
    add_variable_costs(block, flows.having("variable_costs"))
    add_emissions(block, flows.having("emission_factor"))
    add_curtailment(block, flows.having("maximum"), capacity)
    add_full_load_time(block, flows.having("full_load_time_min", "full_load_time_max"), capacity)


def add_flow(block: Block, flows: Members, capacity: Quantity) -> None:
    r"""``flow`` lies between its ``minimum`` and ``maximum``, which are both ``fix`` if that is given.

    .. math:: m_t \, C \le f_t \le M_t \, C

    These are the variable's bounds. Where they move with a decision, the Pyomo block ``headroom`` states them as rows.
    An ``integer`` flow takes whole numbers only.
    """
    lower, upper = shares(flows)
    given = flows.each(lambda flow: flow.nominal_capacity if isinstance(flow.nominal_capacity, float) else 1.0)
    lower *= given
    upper[given[:, 0] == 0] = 0
    upper *= given
    invested = flows.where(is_invested).parents
    lower[invested] = np.where(lower[invested] < 0, -np.inf, 0)
    committed = flows.having("commitment").parents
    lower[committed], upper[committed] = np.minimum(lower[committed], 0), np.maximum(upper[committed], 0)
    upper[invested] = np.where(upper[invested] > 0, np.inf, 0)
    before = capacity.among(flows) * flows.get("initial_output", 0) if flows.having("initial_output") else 0.0
    block.variable("flow", flows, lower=lower, upper=upper, integer=flows.integer != 0, before=before)
    block.publish("flow", "_flows")


def add_variable_costs(block: Block, flows: Members) -> None:
    r"""Energy costs :math:`\tau \, c_t \, f_t`, with the ``variable_costs`` :math:`c`."""
    block.cost("variable", flows, block.flow(flows) * (block.time.hours * flows.variable_costs))


def add_emissions(block: Block, flows: Members) -> None:
    r"""``emissions`` are :math:`\tau \, e_t \, f_t`, with the ``emission_factor`` :math:`e`."""
    block.expression("emissions", flows, block.flow(flows) * (block.time.hours * flows.emission_factor))
    block.publish("emissions", "_emissions")


def add_curtailment(block: Block, flows: Members, capacity: Quantity) -> None:
    r"""``curtailment`` is the unused power :math:`M_t C - f_t` of a source with a ``maximum`` and no commitment."""
    from_sources = [key for key in flows.keys if isinstance(block.system.nodes[key[0]], Source)]
    flows = flows.within(from_sources).where(lambda flow: flow.commitment is None)
    limited = np.isfinite(flows.maximum)
    unused = capacity.of(flows) * np.where(limited, flows.maximum, 0) - block.flow(flows)
    block.expression("curtailment", flows, unused if limited.all() else unused.where(limited))
    block.publish("curtailment", "curtailment")


def add_full_load_time(block: Block, flows: Members, capacity: Quantity) -> None:
    r"""``full_load_time_min`` and ``full_load_time_max`` bound the sum of ``energy`` over the run.

    .. math:: T_{min} \, C \le \sum_t \tau f_t \le T_{max} \, C
    """
    if flows:
        energy = block.expression("energy", flows, block.flow(flows) * block.time.hours)
        floored, capped = flows.having("full_load_time_min"), flows.having("full_load_time_max")
        least, most = capacity.of(floored) * floored.full_load_time_min, capacity.of(capped) * capped.full_load_time_max
        block.total("full_load_time_min", energy.of(floored), lower=least, later=_later_energy(block, floored, "min"))
        block.total("full_load_time_max", energy.of(capped), upper=most, later=_later_energy(block, capped, "max"))


def _later_energy(block: Block, flows: Members, name: str) -> tuple[Floats, Floats] | None:
    """The least and the most that the bounds of each flow allow after the window."""
    time = block.time
    if not flows or time.stop == len(time.run):
        return None

    def to_come() -> list[Floats]:
        whole = flows.over_run()
        least, most = (power_at(share, whole.nominal_capacity) * time.run.hours for share in shares(whole))
        least = np.where(whole.each(lambda flow: flow.commitment is None), least, np.minimum(least, 0))
        return [energy[:, ::-1].cumsum(axis=1)[:, ::-1] for energy in (least, most)]

    least, most = time.once(f"flows.energy_to_come_{name}", to_come)
    return least[:, [time.stop]], most[:, [time.stop]]


def shares(flows: Members) -> tuple[Floats, Floats]:
    """The least and the most flow while on, as shares of capacity."""
    return flows.each(lambda flow: share_range(flow)[0]), flows.each(lambda flow: share_range(flow)[1])

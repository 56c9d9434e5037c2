"""Planned outages, whose times the optimiser chooses."""

from energygraph.algebra.linear import Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import OperatingState
from energygraph.blocks.members import Members
from energygraph.errors import InputError
from energygraph.graph.flow import stated_range
from energygraph.graph.investment import largest


def build(block: Block, flows: Members) -> None:
    if len(block.time) < len(block.time.run):
        raise InputError(
            f"{block.system.describe(flows.keys[0])}: maintenance is placed in the whole run, so it cannot roll; "
            "solve in one piece, and give the outages as a maximum"
        )
    unit = OperatingState(block, flows)
    withdrawn = add_withdrawn_capacity(block, unit, add_schedule(block, flows.part("maintenance")))
    add_remaining_range(block, unit, unit.online - withdrawn * flows.part("maintenance").share)


def add_schedule(block: Block, plans: Members) -> Quantity:
    r"""``count``: the binary ``begin`` is 1 in so many steps as there are ``events``. A flow is ``out`` for the
    ``duration`` :math:`D` after each, and ``no_overlap`` keeps the outages apart and where they are ``allowed``.

    An outage counts once, whatever the weight of its steps.

    .. math:: \sum_t b_t = events, \qquad o_t = \sum_{s > t - D} b_s \le allowed_t
    """
    time = block.time
    fits = time.elapsed + plans.duration <= time.run.elapsed[-1] + HOURS_TOLERANCE
    begin = block.variable("begin", plans, upper=fits, integer=True)
    once = begin if time.weights is None else block.expression("_once", plans, begin / time.weights)
    block.total("count", once, lower=plans.events, upper=plans.events)
    out = block.expression("out", plans, begin.trailing(plans.duration))
    block.rows("no_overlap", plans, out <= plans.allowed.round())
    return out


def add_withdrawn_capacity(block: Block, unit: OperatingState, out: Quantity) -> Linear:
    r"""``withdrawn`` is the product :math:`z = C u \, o`, held by the rows ``switch`` and ``size``.

    .. math:: 0 \le z_t \le \bar C o_t, \qquad C u_t - \bar C (1 - o_t) \le z_t \le C u_t
    """
    flows = unit.flows
    top = flows.each(lambda flow: largest(flow.nominal_capacity))
    withdrawn = block.variable("withdrawn", flows)
    block.rows("switch", flows, withdrawn <= out * top)
    block.rows("size", flows, between((out - 1) * top, withdrawn - unit.online, 0))
    return withdrawn


def add_remaining_range(block: Block, unit: OperatingState, remaining: Linear) -> None:
    r"""``minimum`` and ``maximum`` hold for the capacity that is left when its ``share`` :math:`\alpha` is out.

    .. math:: m_t (C u_t - \alpha z_t) + r^{below}_t \le f_t \le M_t (C u_t - \alpha z_t) - r^{above}_t
    """
    flows = unit.flows
    least, most = flows.each(lambda flow: stated_range(flow)[0]), flows.each(lambda flow: stated_range(flow)[1])
    block.rows("minimum", flows, unit.flow >= remaining * least + unit.below)
    block.rows("maximum", flows, unit.flow <= remaining * most - unit.above)

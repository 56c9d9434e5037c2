"""Whether a flow is on, and when it starts and stops."""

import numpy as np

from energygraph.algebra.linear import Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.blocks.block import Block
from energygraph.blocks.commitment.startup_costs import add_startup_costs_by_downtime, add_switching_costs
from energygraph.blocks.members import Members
from energygraph.graph.investment import is_invested, largest


def build(block: Block, flows: Members) -> None:
    units = flows.part("commitment")
    status, start, stop = add_switching(block, units)
    add_minimum_times(block, units, status, start, stop)
    add_start_count(block, units.having("maximum_startups"), start)
    add_stop_count(block, units.having("maximum_shutdowns"), stop)
    add_switching_costs(block, units, status, start, stop)
    if cooling := units.having("startup_costs_by_downtime"):
        add_startup_costs_by_downtime(block, cooling, start, stop)
    for name, switch in {"online": status, "started": start, "stopped": stop}.items():
        add_switched_capacity(block, flows, name, switch)


def add_switching(block: Block, units: Members) -> tuple[Quantity, Quantity, Quantity]:
    r"""``switching`` ties the binaries ``status``, ``start`` and ``stop``; a stop is the first step off.

    .. math:: u_t - u_{t-1} = v_t - w_t

    The status is held at 1 where ``must_run`` is, and at ``initial_status`` until its minimum time is served.
    """
    was_on, whole = units.initial_status, units.relaxed == 0
    owed = np.where(was_on, units.minimum_uptime, units.minimum_downtime) - units.initial_hours
    held = block.time.elapsed < owed - HOURS_TOLERANCE
    lower, upper = np.maximum(units.must_run, held * was_on), np.where(held, was_on, 1)
    status = block.variable("status", units, lower=lower, upper=upper, integer=whole, before=was_on)
    start = block.variable("start", units, upper=1, integer=whole)
    stop = block.variable("stop", units, upper=1, integer=whole)
    block.rows("switching", units, status - status.previous == start - stop)
    block.publish("status", "_commitment")
    return status, start, stop


def add_minimum_times(block: Block, units: Members, status: Quantity, start: Quantity, stop: Quantity) -> None:
    r"""``uptime`` and ``downtime`` sum over the steps that began less than the minimum time ago.

    .. math:: \sum_{s > t - T_{up}} v_s \le u_t, \qquad \sum_{s > t - T_{down}} w_s \le 1 - u_t
    """
    block.rows("uptime", units, start.trailing(units.minimum_uptime) <= status)
    block.rows("downtime", units, stop.trailing(units.minimum_downtime) + status <= 1)


def add_start_count(block: Block, units: Members, start: Quantity) -> None:
    r"""``maximum_startups`` holds over the run: :math:`\sum_t v_t \le N`. For fractions it is ``relaxed_startups``."""
    whole, relaxed = units.where(lambda unit: not unit.relaxed), units.having("relaxed")
    block.total("maximum_startups", start.of(whole), upper=whole.maximum_startups, integer=True)
    block.total("relaxed_startups", start.of(relaxed), upper=relaxed.maximum_startups)


def add_stop_count(block: Block, units: Members, stop: Quantity) -> None:
    r"""``maximum_shutdowns`` is the same for stops: :math:`\sum_t w_t \le N`, or ``relaxed_shutdowns``."""
    whole, relaxed = units.where(lambda unit: not unit.relaxed), units.having("relaxed")
    block.total("maximum_shutdowns", stop.of(whole), upper=whole.maximum_shutdowns, integer=True)
    block.total("relaxed_shutdowns", stop.of(relaxed), upper=relaxed.maximum_shutdowns)


def add_switched_capacity(block: Block, flows: Members, name: str, switch: Quantity) -> None:
    r"""``online``, ``started`` and ``stopped`` are the capacity times status, start and stop.

    For an investment of at most :math:`\bar C`, the product :math:`x = C u` is a variable such as
    ``online_investment``, held by the rows ``online_switch``, ``started_switch``, ``stopped_switch`` and
    ``online_size``, ``started_size``, ``stopped_size``:

    .. math:: 0 \le x_t \le \bar C u_t, \qquad C - \bar C (1 - u_t) \le x_t \le C
    """
    most = flows.each(lambda flow: largest(flow.nominal_capacity))
    value: Linear = switch * most
    capacity = block["flows.capacity"].of(flows)
    if invested := flows.where(is_invested):
        size, top, on = capacity.of(invested), most[invested.parents], switch.of(invested)
        product = block.variable(f"{name}_investment", invested)
        block.rows(f"{name}_switch", invested, product <= on * top)
        block.rows(f"{name}_size", invested, between((on - 1) * top, product - size, 0))
        value = product.among(flows, otherwise=value)
    block.expression(name, flows, value, before=capacity * switch.before.constant)

"""Whether a flow is on, and when it starts and stops."""

from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear, Mask, between
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.blocks.block import Block
from energygraph.blocks.commitment.outages import always_ends_uptime, latest_outage, must_run
from energygraph.blocks.commitment.startup_costs import add_startup_costs_by_downtime, add_switching_costs
from energygraph.blocks.investment.capacity import existence
from energygraph.blocks.members import Members
from energygraph.graph.commitment import costs_at_no_size
from energygraph.graph.flow import Flow, is_clustered, outage_of
from energygraph.graph.investment import is_invested, largest
from energygraph.graph.rounding import exceeds

#: The rules and costs that a unit avoids by staying on.
_ON_SWITCHING = (
    "minimum_uptime",
    "minimum_downtime",
    "maximum_startups",
    "maximum_shutdowns",
    "startup_costs",
    "startup_costs_by_downtime",
    "shutdown_costs",
)


def build(block: Block, flows: Members) -> None:
    units = flows.part("commitment")
    duty, resumed = must_run(flows, block.time)
    status, start, stop = add_switching(block, flows, duty)
    add_minimum_times(block, flows, status, start, stop)
    chosen_starts = add_chosen_switches(block, flows, "maximum_startups", start, resumed)
    add_start_count(block, units.having("maximum_startups"), chosen_starts)
    chosen_stops = add_chosen_switches(block, flows, "maximum_shutdowns", stop, flows.each(outage_of))
    add_stop_count(block, units.having("maximum_shutdowns"), chosen_stops)
    add_switching_costs(block, units, status, start, stop)
    if cooling := units.having("startup_costs_by_downtime"):
        add_startup_costs_by_downtime(block, cooling, start, stop)
    for name, switch in {"online": status, "started": start, "stopped": stop}.items():
        add_switched_capacity(block, flows, name, switch, _initially_on(units) if switch is status else 0.0)
    if free := flows.where(_can_idle):
        add_idling(block, free, status.of(free), duty[free.parents])


def add_switching(block: Block, flows: Members, duty: Floats) -> tuple[Quantity, Quantity, Quantity]:
    r"""``switching`` ties the binaries ``status``, ``start`` and ``stop``; a stop is the first step off.

    .. math:: u_t - u_{t-1} = v_t - w_t

    The status is held at 1 where ``must_run`` is, and at ``initial_status`` until its minimum time is served. An
    outage ends both duties. A unit that is not built is off, which the rows ``status_lower`` and ``status_upper`` say.
    With a ``unit_size``, all three are whole numbers up to the number of units :math:`n = C / size`.
    """
    units = flows.part("commitment")
    was_on, whole, count = _initially_on(units), units.relaxed == 0, _unit_count(block, flows)
    lower: Any = np.maximum(duty, _held_on(block, flows))
    upper: Any = count * np.where(_held(block, units), units.initial_status, 1)
    before: Any = was_on
    if paying := flows.where(lambda flow: costs_at_no_size(flow.commitment)):
        exists = 1 - (1 - existence(block, "flows", paying)).sum_into(paying.parents, len(flows))
        lower, before = exists * lower, exists * was_on
        upper -= (1 - exists) * upper.constant
    status = block.variable("status", units, lower=lower, upper=upper, integer=whole, before=before)
    start = block.variable("start", units, upper=count, integer=whole)
    stop = block.variable("stop", units, upper=count, integer=whole)
    block.rows("switching", units, status - status.previous == start - stop)
    block.publish("status", "_commitment")
    block.publish("start", "_starts")
    return status, start, stop


def add_minimum_times(block: Block, flows: Members, status: Quantity, start: Quantity, stop: Quantity) -> None:
    r"""``uptime`` and ``downtime`` sum over the steps that began less than the minimum time ago.

    .. math:: \sum_{s > t - T_{up}} v_s \le u_t, \qquad \sum_{s > t - T_{down}} w_s \le n - u_t

    An outage ends the up time of a start that could not be avoided: one in an earlier window, or with ``must_run``.
    """
    units, time = flows.part("commitment"), block.time
    unavoidable = np.where(flows.each(always_ends_uptime), time.steps, time.start)
    first = np.maximum(time.first_within(units.minimum_uptime), np.minimum(latest_outage(flows) + 1, unavoidable))
    owing = _held_on(block, flows) * flows.each(is_clustered) if units.having("unit_size") else 0.0
    block.rows("uptime", units, start.sum_since(first) + owing <= status)
    block.rows("downtime", units, stop.trailing(units.minimum_downtime) + status <= _unit_count(block, flows))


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


def add_switched_capacity(block: Block, flows: Members, name: str, switch: Quantity, before: Any) -> None:
    r"""``online``, ``started`` and ``stopped`` are the capacity times status, start and stop.

    For an investment of at most :math:`\bar C`, the product :math:`x = C u` is a variable such as
    ``online_investment``, held by the rows ``online_switch``, ``started_switch``, ``stopped_switch`` and
    ``online_size``, ``started_size``, ``stopped_size``:

    .. math:: 0 \le x_t \le \bar C u_t, \qquad C - \bar C (1 - u_t) \le x_t \le C
    """
    most = flows.each(lambda flow: flow.commitment.unit_size or largest(flow.nominal_capacity))
    value: Linear = switch * most
    capacity = block["flows.capacity"].of(flows)
    if invested := flows.where(lambda flow: is_invested(flow) and not is_clustered(flow)):
        size, top, on = capacity.of(invested), most[invested.parents], switch.of(invested)
        product = block.variable(f"{name}_investment", invested)
        block.rows(f"{name}_switch", invested, product <= on * top)
        block.rows(f"{name}_size", invested, between((on - 1) * top, product - size, 0))
        value = product.among(flows, otherwise=value)
    block.expression(name, flows, value, before=capacity.where(flows.each(is_clustered) == 0, most) * before)


def add_idling(block: Block, flows: Members, status: Quantity, duty: Floats) -> None:
    """A unit without a minimum load may stay on at no output. The results warn where it does so by choice."""
    block.expression("_idle", flows, status * ((1 - duty) * (flows.get("maximum", 1) > 0)))
    block.publish("_idle", "_on_without_minimum")


def _unit_count(block: Block, flows: Members) -> Linear:
    sizes = flows.part("commitment").unit_size
    count = (block["flows.capacity"].of(flows) / sizes).where(~np.isnan(sizes), 1.0)
    whole = np.rint(count.constant)  # 0.3 holds three units of 0.1
    constant = np.where(exceeds(abs(count.constant - whole) + whole, whole), count.constant, whole)
    return Linear(count.size, count.terms if count.has_variables().any() else (), constant)


def _initially_on(units: Members) -> Floats:
    return units.initial_status * units.initial_units


def _held(block: Block, units: Members) -> Mask:
    """Where the minimum time of the initial status is not yet served."""
    owed = np.where(units.initial_status, units.minimum_uptime, units.minimum_downtime) - units.initial_hours
    return block.time.elapsed < owed - HOURS_TOLERANCE


def _held_on(block: Block, flows: Members) -> Floats:
    units = flows.part("commitment")
    return _held(block, units) * _initially_on(units) * (latest_outage(flows) < 0)


def add_chosen_switches(block: Block, flows: Members, limit: str, switch: Quantity, forced: Floats) -> Quantity:
    """The starts or stops that count towards a limit: all but those that an outage forces."""
    if not any(flow.commitment.is_given(limit) for flow in flows.having("maximum").parts):
        return switch
    return block.expression(f"_{limit}_used", flows, switch * (1 - forced))


def _can_idle(flow: Flow) -> bool:
    """Whether it has no minimum load, and so can avoid its rules on switching by staying on at no output."""
    rules = flow.commitment
    if rules is None or rules.relaxed or rules.unit_size or flow.fix is not None or np.any(flow.minimum):
        return False
    return any(map(rules.is_given, _ON_SWITCHING))

"""The content of a storage."""

from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear, between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.investment.capacity import add_capacity, existence
from energygraph.blocks.members import Members
from energygraph.graph.flow import power_at
from energygraph.graph.rounding import not_above
from energygraph.graph.storage import GenericStorage


def build(block: Block, storages: Members) -> None:
    capacity = add_capacity(block, storages)
    initial = add_initial_content(block, storages, capacity)
    content = add_content(block, storages, capacity, initial)
    block.publish("initial", "_initial_content")
    block.publish("content", "_content")
    add_balance(block, storages, capacity, content, add_natural_inflow(block, storages, content))
    add_round_trip(block, storages.where(lambda storage: storage.balanced), content, initial)
    add_margins(block, storages.within(block.keys_of("reserves.bid")), capacity, content)
    add_invest_relations(block, storages, capacity)


def add_initial_content(block: Block, storages: Members, capacity: Quantity) -> Quantity:
    r"""``initial`` is the ``initial_content``, the ``initial_storage_level`` times the capacity, or else the variable
    ``free_initial``."""
    free = storages.where(lambda storage: storage._chooses_start())
    lower = _energy(capacity.of(free), free.each(lambda storage: np.ravel(least_level(storage))[0]))
    upper = _energy(capacity.of(free), free.each(lambda storage: np.ravel(storage.max_storage_level)[0]))
    chosen = block.variable("free_initial", free, lower=lower, upper=upper, per_step=False)
    given = _energy(capacity, storages.get("initial_storage_level", 0)) + storages.get("initial_content", 0)
    return block.expression("initial", storages, chosen.among(storages, otherwise=given), per_step=False)


def add_content(block: Block, storages: Members, capacity: Quantity, initial: Quantity) -> Quantity:
    r"""``content`` at the end of a step keeps within the storage levels, and costs ``storage_costs`` per hour.

    .. math:: l^{min}_t \, C \le E_t \le l^{max}_t \, C

    The ``overdraft`` is taken off :math:`l^{min}`.
    """
    lower, upper = _energy(capacity, storages.each(least_level)), _energy(capacity, storages.max_storage_level)
    content = block.variable("content", storages, lower=lower, upper=upper, before=initial)
    paying = storages.having("storage_costs")
    block.cost("storage", paying, content.of(paying) * (paying.storage_costs * block.time.hours))
    return content


def add_natural_inflow(block: Block, storages: Members, content: Quantity) -> Linear:
    r"""Of the ``natural_inflow`` :math:`n_t`, the ``spill`` :math:`0 \le s_t \le n_t` is lost, at ``spill_costs``."""
    fed = storages.having("natural_inflow")
    spill = block.variable("spill", fed, upper=fed.natural_inflow)
    if fed:
        block.program.losses.append((spill, content.of(fed)))
    paying = fed.having("spill_costs")
    block.cost("spill", paying, spill.of(paying) * (paying.spill_costs * block.time.hours))
    return storages.get("natural_inflow", 0) - spill.among(storages)


def add_balance(block: Block, storages: Members, capacity: Quantity, content: Quantity, arriving: Linear) -> None:
    r"""``balance``: content follows from the step before, less losses, plus net charge and inflow.

    .. math:: E_t = E_{t-1} (1 - \beta)^\tau + \tau (\eta_i f_i - f_o / \eta_o + n - s - \gamma C - \delta)

    :math:`\beta` is the ``loss_rate``, :math:`\gamma` and :math:`\delta` are the relative and absolute fixed losses.
    The latter is 0 for a storage that is not built. Reserve that is called counts as inflow or outflow.
    """
    hours = block.time.hours
    stored = (block.inflow(storages) + block.find("reserves.called_down", storages)) * storages.inflow_conversion_factor
    drawn = (block.outflow(storages) + block.find("reserves.called_up", storages)) / storages.outflow_conversion_factor
    lost = _energy(capacity, storages.fixed_losses_relative)
    if storages.having("fixed_losses_absolute"):
        lost += existence(block, "storages", storages) * storages.fixed_losses_absolute
    gained = (stored - drawn + arriving - lost) * hours
    block.rows("balance", storages, content.previous * retention(storages, hours) + gained - content == 0)


def add_round_trip(block: Block, storages: Members, content: Quantity, initial: Quantity) -> None:
    r"""``round_trip``: a ``balanced`` storage ends the run as it began, :math:`E_{N-1} = E_{initial}`."""
    if block.time.reaches_end:
        block.rows("round_trip", storages, content.of(storages).at(-1) == initial.of(storages), per_step=False)


def add_margins(block: Block, storages: Members, capacity: Quantity, content: Quantity) -> None:
    r"""``margin``: a storage holds the energy, and has the room, to deliver its reserves for their duration.

    .. math:: l^{min}_t C + margin^{up}_t / \eta_o \le E_t \le l^{max}_t C - \eta_i \, margin^{down}_t
    """
    if storages:
        energy = block["reserves.margin_up"].of(storages) / storages.outflow_conversion_factor
        room = block["reserves.margin_down"].of(storages) * storages.inflow_conversion_factor
        size = capacity.of(storages)
        lower, upper = (
            _energy(size, storages.each(least_level)) + energy,
            _energy(size, storages.max_storage_level) - room,
        )
        block.rows("margin", storages, between(lower, content.of(storages), upper))


def add_invest_relations(block: Block, storages: Members, capacity: Quantity) -> None:
    r"""``input_capacity``, ``output_capacity`` and ``input_output`` hold the ``invest_relation_...`` :math:`k`.

    .. math:: C_{in} = k \, C, \qquad C_{out} = k \, C, \qquad C_{in} = k \, C_{out}
    """

    def size(of: str, related: Members) -> Linear:
        if of == "capacity":
            return capacity.of(related)
        return block["flows.capacity"].of(related.input_flows() if of == "input" else related.output_flows())

    for left, right in (("input", "capacity"), ("output", "capacity"), ("input", "output")):
        if related := storages.having(field := f"invest_relation_{left}_{right}"):
            relation = size(left, related) == size(right, related) * related.get(field)
            block.rows(f"{left}_{right}", related, relation, per_step=False)


def retention(storages: Members, hours: Floats) -> Floats:
    """The share of the content that outlasts each step."""
    return (1 - storages.loss_rate) ** hours


def least_level(storage: GenericStorage) -> Any:
    return not_above(storage.min_storage_level, storage.max_storage_level) - storage.overdraft


def _energy(capacity: Linear, share: Floats) -> Linear:
    """That share of a capacity that may be infinite."""
    return Linear(
        capacity.size, (Linear(capacity.size, capacity.terms) * share).terms, power_at(share, capacity.constant)
    )

"""Nodes that hold energy from one step to the next."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.flow import Flow, share_range
from energygraph.graph.investment import Investment, largest
from energygraph.graph.nodes import Node
from energygraph.graph.part import Fault
from energygraph.graph.rounding import ROUNDING, exceeds, is_neither_0_nor_1
from energygraph.graph.values import (
    Amount,
    Amounts,
    Depths,
    Efficiencies,
    Levels,
    Limit,
    Number,
    Numbers,
    OptionalLimit,
    Positive,
    Share,
    Shares,
)

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot

INVEST_RELATIONS = ("invest_relation_input_capacity", "invest_relation_output_capacity", "invest_relation_input_output")


class GenericStorage(Node):
    """A battery, tank or reservoir. Its inputs charge it and its outputs discharge it.

    :param nominal_capacity: An energy, ``inf`` for no limit, or an :class:`Investment`.
    :param initial_storage_level: Content at the start, as a share of capacity. If None, the optimiser chooses it.
    :param initial_content: Content at the start as an energy, in place of a level. It may lie outside the levels.
    :param balanced: The run ends with the content that it began with.
    :param min_storage_level: Least content, as a share of capacity. A series holds at the start of each step; its last
        value also holds at the end, unless it has N+1 values.
    :param max_storage_level: Most content, likewise.
    :param overdraft: Share of capacity that is taken off the least level, so that the content can be negative.
    :param loss_rate: Share of the content lost per hour.
    :param fixed_losses_relative: Share of the capacity lost per hour.
    :param fixed_losses_absolute: Energy lost per hour, unless the storage has no capacity or is not built.
    :param inflow_conversion_factor: Efficiency of charging.
    :param outflow_conversion_factor: Efficiency of discharging.
    :param storage_costs: Cost per hour of each unit of content at the end of a step.
    :param natural_inflow: Power that arrives by itself. Any part of it can be spilled.
    :param spill_costs: Cost per unit of energy spilled.
    :param exclusive: Forbid charging and discharging in one step, with a binary variable. A series of 0 and 1 forbids
        it in some steps only. ``"where_needed"`` gives the same optimum as True, but has no binary in steps in which a
        :class:`Market` on its bus makes doing both a loss. It cannot see constraints that you add yourself.
    :param shared_power_limit: Most power for charging, discharging and all reserves together.
    :param throughput_costs: Cost per unit of throughput: the energy that the outputs and called reserves deliver.
    :param initial_throughput: Throughput before the run. If given, results have the ``cumulative_throughput``.
    :param throughput_limit: Most throughput by the end of the run, with the initial one.
    :param annual_throughput_limit: Most throughput per 8760 hours. The run, or each window of a rolling one, gets its
        share, and loses what it leaves unused.
    :param invest_relation_input_capacity: Capacity of the input per unit of storage capacity.
    :param invest_relation_output_capacity: Capacity of the output per unit of storage capacity.
    :param invest_relation_input_output: Capacity of the input per unit of output capacity.
    :param cash_flows: A list of :class:`CashFlow` on the content.
    """

    nominal_capacity: Limit | Investment | None = None
    initial_storage_level: Share | None = None
    initial_content: Number | None = None
    balanced: bool = True
    min_storage_level: Levels = 0
    max_storage_level: Levels = 1
    overdraft: Depths = 0
    loss_rate: Shares = 0
    fixed_losses_relative: Shares = 0
    fixed_losses_absolute: Amounts = 0
    inflow_conversion_factor: Efficiencies = 1
    outflow_conversion_factor: Efficiencies = 1
    storage_costs: Numbers = 0
    natural_inflow: Amounts | None = None
    spill_costs: Numbers = 0
    exclusive: Shares | bool | Literal["where_needed"] = False
    shared_power_limit: OptionalLimit | None = None
    throughput_costs: Numbers = 0
    initial_throughput: Amount | None = None
    throughput_limit: OptionalLimit | None = None
    annual_throughput_limit: OptionalLimit | None = None
    invest_relation_input_capacity: Positive | None = None
    invest_relation_output_capacity: Positive | None = None
    invest_relation_input_output: Positive | None = None
    cash_flows: Sequence[CashFlow] = ()

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(self.nominal_capacity is None, "nominal_capacity is missing")
        yield Fault(not self.inputs and not self.outputs, "it has neither inputs nor outputs")
        yield Fault(
            exceeds(self.min_storage_level, self.max_storage_level), "min_storage_level is above max_storage_level"
        )
        if self.initial_storage_level is not None:
            low, high = np.ravel(self.min_storage_level)[0], np.ravel(self.max_storage_level)[0]
            low -= np.ravel(self.overdraft)[0]
            yield Fault(self.initial_content is not None, "initial_storage_level and initial_content are both given")
            inside = low - ROUNDING <= self.initial_storage_level <= high + ROUNDING
            yield Fault(not inside, f"initial_storage_level is outside the storage levels {low:g} to {high:g}")
        yield Fault(self.is_given("spill_costs") and self.natural_inflow is None, "spill_costs needs a natural_inflow")
        if self.throughput_limit is not None and self.initial_throughput is not None:
            yield Fault(
                exceeds(self.initial_throughput, self.throughput_limit), "initial_throughput is above throughput_limit"
            )
        if not isinstance(self.exclusive, str):
            yield Fault(is_neither_0_nor_1(self.exclusive), "exclusive is neither 0 nor 1")
        if self.is_given("exclusive") and self.shared_power_limit is None:
            flows = [*self.inputs.values(), *self.outputs.values()]
            unlimited = any(
                largest(flow.nominal_capacity) == math.inf or np.isinf(share_range(flow)[1]).any() for flow in flows
            )
            yield Fault(unlimited, "exclusive needs a finite nominal_capacity on each input and output")
        if self.nominal_capacity == math.inf:
            for name in ("initial_storage_level", "min_storage_level", "fixed_losses_relative", *INVEST_RELATIONS[:2]):
                yield Fault(bool(np.any(getattr(self, name))), f"{name} needs a nominal_capacity that is finite")
        yield from self._relation_faults()

    def _chooses_start(self) -> bool:
        return self.initial_storage_level is None and self.initial_content is None

    def _relation_faults(self) -> Iterator[Fault]:
        inputs, outputs = list(self.inputs.values()), list(self.outputs.values())
        relations: dict[str, tuple[Sequence[Flow | GenericStorage], ...]] = {
            "invest_relation_input_capacity": (inputs, [self]),
            "invest_relation_output_capacity": (outputs, [self]),
            "invest_relation_input_output": (inputs, outputs),
        }
        for name in filter(self.is_given, relations):
            capacities = [side[0].nominal_capacity if len(side) == 1 else None for side in relations[name]]
            if None in capacities:
                yield Fault(True, f"{name} needs exactly one such flow, with a nominal_capacity such as Investment()")
            elif not any(isinstance(capacity, Investment) for capacity in capacities):
                yield Fault(True, f"{name} relates two fixed capacities; make one an Investment, or leave it out")

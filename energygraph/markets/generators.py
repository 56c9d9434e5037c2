"""Generators and storages in the terms of PowNet. Each stands for a few built-in nodes."""

import dataclasses
import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import EnergyGraphWarning
from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.commitment import Commitment
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import CurtailableSource, Node, NodeName, Source
from energygraph.graph.part import label_of
from energygraph.graph.rounding import exceeds
from energygraph.graph.storage import GenericStorage
from energygraph.graph.values import Amount, Amounts, Efficiency, Limit, Numbers, OptionalLimit, Positive, Share, Shares
from energygraph.markets.template import Template
from energygraph.results.results import Results


class StorageUnit(Template):
    """A storage that never charges and discharges at once, and may end the run at any level.

    Add it to a system, or attach it to a generator as its ``storage``: it then charges from that generator alone.

    :param label: The label of its :class:`~energygraph.GenericStorage`.
    :param carrier: The ``carrier`` of its node.
    :param bus: Where it discharges, and charges unless it is attached. If attached, the generator's bus by default.
    :param energy_capacity: Most content.
    :param max_charge: Most power in.
    :param max_discharge: Most power out.
    :param charge_efficiency: Share of the power in that is stored.
    :param discharge_efficiency: Share of the energy drawn that reaches the bus.
    :param self_discharge_rate: Share of the content lost per hour.
    :param initial_content: Content at the start, as an energy.
    :param discharge_cost: Cost per unit of energy discharged, reported as ``discharge``.
    """

    label: str = dataclasses.field(kw_only=False)
    carrier: str | None = None
    bus: NodeName | None = None
    energy_capacity: Positive
    max_charge: Amount
    max_discharge: Amount
    charge_efficiency: Efficiency = 1
    discharge_efficiency: Efficiency = 1
    self_discharge_rate: Share = 0
    initial_content: Amount = 0
    discharge_cost: Numbers = 0

    def _check(self) -> None:
        self._refuse(exceeds(self.initial_content, self.energy_capacity), "initial_content is above energy_capacity")

    def __iter__(self) -> Iterator[Node]:
        self._refuse(self.bus is None, "it needs a bus, unless it is the storage of a generator")
        yield self._between(self.bus, self.bus)

    def _between(self, source: Any, target: Any) -> GenericStorage:
        discharge = Flow(nominal_capacity=self.max_discharge, cash_flows=_costs(discharge=self.discharge_cost))
        return GenericStorage(
            self.label,
            carrier=self.carrier,
            inputs={source: Flow(nominal_capacity=self.max_charge)},
            outputs={target: discharge},
            nominal_capacity=self.energy_capacity,
            initial_storage_level=self.initial_content / self.energy_capacity,
            balanced=False,
            loss_rate=self.self_discharge_rate,
            inflow_conversion_factor=self.charge_efficiency,
            outflow_conversion_factor=self.discharge_efficiency,
            exclusive=True,
        )


class _Generator(Template):
    label: str = dataclasses.field(kw_only=False)
    carrier: str | None = None
    bus: NodeName
    must_take: bool = False
    storage: StorageUnit | Sequence[StorageUnit] | None = None

    def parts(self, results: Results) -> pd.DataFrame:
        """Power by step: ``dispatched`` to the bus, ``curtailed``, ``charged`` into its storage and ``discharged``."""
        bus = label_of(self.bus)
        details = results.details(self.label) if self._is_split else results.details(self.label, bus)
        parts = {"dispatched": results.flows[self.label, bus], "curtailed": details.get("curtailment", 0.0)}
        parts["charged"] = sum((results.flows[self.label, unit.label] for unit in self._storages), 0.0)
        parts["discharged"] = sum(
            (results.flows[unit.label, label_of(unit.bus or bus)] for unit in self._storages), 0.0
        )
        return pd.DataFrame(parts)

    def costs(self, results: Results) -> pd.Series:
        """Money over the run by kind, with that of its storage. Kinds on which nothing was spent are left out."""
        self.parts(results)  # refuses results that it is not in
        labels = [self.label, *(unit.label for unit in self._storages)]
        total = results.costs.reindex(labels).sum().rename(self.label)
        return total[total != 0]

    @property
    def _storages(self) -> Sequence[StorageUnit]:
        return [self.storage] if isinstance(self.storage, StorageUnit) else self.storage or []

    @property
    def _is_split(self) -> bool:
        return bool(self.must_take or self.storage)

    def _nodes(self, dispatch: Flow, available: Any, price: Any) -> Iterator[Node]:
        outputs = {self.bus: dispatch}
        if self._is_split:
            owed = price if self.must_take else 0
            yield CurtailableSource(
                self.label, carrier=self.carrier, outputs=outputs, available=available, curtailment_costs=owed
            )
        else:
            yield Source(self.label, carrier=self.carrier, outputs=outputs)
        for unit in self._storages:
            yield unit._between(self.label, unit.bus or self.bus)


class DispatchableUnit(_Generator):
    """A thermal unit that is switched on and off. Powers are absolute, not shares, and times are in hours.

    Its costs are reported as ``fuel``, ``operating``, ``activity`` (the fixed cost), ``startup`` and ``curtailment``.

    :param label: The label of its source, whose flow to the bus has a :class:`~energygraph.Commitment`.
    :param carrier: The ``carrier`` of its node.
    :param bus: Where it feeds in.
    :param max_capacity: Most output.
    :param min_capacity: Least output while on.
    :param derated_capacity: Most output in each step, if less than ``max_capacity``.
    :param heat_rate: Fuel per unit of energy.
    :param fuel_price: Cost per unit of fuel.
    :param operating_cost: Other cost per unit of energy.
    :param fixed_cost_per_mw: Cost of an hour on, per unit of ``max_capacity``.
    :param startup_cost_per_mw: Cost of a start, per unit of ``max_capacity``.
    :param ramp_up: Most rise per hour.
    :param ramp_down: Most fall per hour.
    :param startup_limit: Most output in the first step on. Without it any, whatever ``ramp_up`` is.
    :param shutdown_limit: Most output, with its upward reserve, in the last step on.
    :param min_up_time: Hours that it stays on after a start.
    :param min_down_time: Hours that it stays off after a stop.
    :param initial_on: Whether it is on before the first step.
    :param initial_output: Its output then. Without it, a unit that is on may begin at any output.
    :param initial_hours_in_state: Time already spent on or off. The default is long enough to be free.
    :param must_run: True, or 1 in the steps in which it must be on. An outage releases it.
    :param must_take: Take or pay: fuel and operating cost are also due on the capacity that is curtailed.
    :param storage: A :class:`StorageUnit`, or a list of them, that charges free of cost from what would be
        curtailed. Needs ``must_take``.
    """

    max_capacity: Positive
    min_capacity: Amount = 0
    derated_capacity: Amounts | None = None
    heat_rate: Amount = 0
    fuel_price: Numbers = 0
    operating_cost: Numbers = 0
    fixed_cost_per_mw: Amounts = 0
    startup_cost_per_mw: Amounts = 0
    ramp_up: OptionalLimit | None = None
    ramp_down: OptionalLimit | None = None
    startup_limit: Limit | None = None
    shutdown_limit: Limit | None = None
    min_up_time: Amount = 0
    min_down_time: Amount = 0
    initial_on: bool = False
    initial_output: Amount | None = None
    initial_hours_in_state: Limit = math.inf
    must_run: Shares | bool = False

    def _check(self) -> None:
        for name in filter(self.is_given, ("min_capacity", "derated_capacity", "initial_output")):
            self._refuse(np.any(exceeds(getattr(self, name), self.max_capacity)), f"{name} is above max_capacity")
        for name in filter(self.is_given, ("startup_limit", "shutdown_limit")):
            self._refuse(exceeds(self.min_capacity, getattr(self, name)), f"{name} is below min_capacity")
        self._refuse(bool(self.initial_output) and not self.initial_on, "initial_output needs initial_on=True")
        self._refuse(self.is_given("fuel_price") and not self.heat_rate, "fuel_price needs a heat_rate")
        self._refuse(self.storage and not self.must_take, "storage needs must_take=True; or put the storage on the bus")
        self._warn_of_jumps()

    def _warn_of_jumps(self) -> None:
        """Ramps hold only while it stays on, which those who give no limit for a start or stop may not expect."""
        for ramp, limit, deed in (("ramp_up", "startup_limit", "start"), ("ramp_down", "shutdown_limit", "stop")):
            if not self.is_given(ramp) or self.is_given(limit):
                continue
            if exceeds(self.max_capacity, reach := self.min_capacity + getattr(self, ramp)):
                text = (
                    f"{self._name()}: {ramp} does not hold across a {deed}, so it may {deed} at full power; give "
                    f"{limit}={reach:g} for min_capacity and an hour's ramp, or {limit}=inf if that is meant"
                )
                warnings.warn(text, EnergyGraphWarning, stacklevel=5)

    def __iter__(self) -> Iterator[Node]:
        fuel: Any = np.multiply(self.fuel_price, self.heat_rate)
        dispatch = Flow(
            nominal_capacity=self.max_capacity,
            minimum=self._share(self.min_capacity),
            maximum=self._share(self.derated_capacity),
            positive_gradient_limit=self._share(self.ramp_up),
            negative_gradient_limit=self._share(self.ramp_down),
            initial_output=self._share(self.initial_output),
            commitment=self._commitment(),
            cash_flows=_costs(fuel=fuel, operating=self.operating_cost),
        )
        available = self.max_capacity if self.derated_capacity is None else self.derated_capacity
        price = self._sum(fuel, self.operating_cost, "fuel_price and operating_cost") if self.must_take else 0
        return self._nodes(dispatch, available, price)

    def _commitment(self) -> Commitment:
        return Commitment(
            minimum_uptime=self.min_up_time,
            minimum_downtime=self.min_down_time,
            startup_costs=np.multiply(self.startup_cost_per_mw, self.max_capacity),
            activity_costs=np.multiply(self.fixed_cost_per_mw, self.max_capacity),
            startup_limit=self._capped_share(self.startup_limit),
            shutdown_limit=self._capped_share(self.shutdown_limit),
            must_run=self.must_run,
            initial_status=1 if self.initial_on else 0,
            initial_hours=self.initial_hours_in_state,
        )

    def _share(self, power: Any) -> Any:
        return None if power is None else power / self.max_capacity

    def _capped_share(self, power: float | None) -> float | None:
        return None if power is None else min(power / self.max_capacity, 1.0)


class NonDispatchableUnit(_Generator):
    """Wind, sun or run of river, whose available power is dispatched, curtailed or charged into its storage.

    Its costs are reported as ``contract`` and ``curtailment``.

    :param label: The label of its source.
    :param carrier: The ``carrier`` of its node.
    :param bus: Where it feeds in.
    :param available_capacity: The power on offer.
    :param contract_price: Cost per unit of energy dispatched. Energy that is charged pays none.
    :param must_take: Take or pay: the contract price is also due on what is curtailed.
    :param storage: A :class:`StorageUnit`, or a list of them, that charges from this unit alone.
    """

    available_capacity: Amounts
    contract_price: Numbers = 0

    def __iter__(self) -> Iterator[Node]:
        peak = float(np.max(self.available_capacity)) or 1.0
        dispatch = Flow(nominal_capacity=peak, cash_flows=_costs(contract=self.contract_price))
        if not self.storage:  # otherwise the flow's curtailment would count what is charged
            dispatch.maximum = np.divide(self.available_capacity, peak)
        return self._nodes(dispatch, self.available_capacity, self.contract_price)


def _costs(**prices: Any) -> list[CashFlow]:
    return [CashFlow(name, price=price, sign=-1) for name, price in prices.items() if np.any(price)]

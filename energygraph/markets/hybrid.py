"""The components of a hybrid plant, in the terms of DOVE. Each stands for one built-in node."""

import copy
import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.flow import Flow, power_at
from energygraph.graph.nodes import Bus, Node, NodeName, Sink, Source, Transformer
from energygraph.graph.part import label_of
from energygraph.graph.polynomial import PolynomialTransformer
from energygraph.graph.rounding import exceeds, peak
from energygraph.graph.storage import GenericStorage
from energygraph.graph.system import EnergySystem
from energygraph.graph.values import (
    Amount,
    Amounts,
    Efficiency,
    Limit,
    NetAmounts,
    OptionalLimit,
    Positive,
    Share,
    Shares,
    describe,
)
from energygraph.markets.template import Template


def hybrid_plant(
    timeindex: Any, *, resources: Iterable[str], components: Iterable[Any], end: Any = None
) -> EnergySystem:
    """A checked system with one bus for each resource. Its net cash flow is ``-results.objective``.

    :param timeindex: The starts of the steps, such as the index of the prices.
    :param resources: Names such as ``"power"`` and ``"steam"``.
    :param components: Any :class:`Producer`, :class:`Consumer`, :class:`Converter` and :class:`Store`, and ordinary
        nodes such as a :class:`~energygraph.Market`.
    :param end: The end of the last step. Needed if the steps are uneven.
    """
    if isinstance(resources, str) or not isinstance(resources, Iterable):
        raise InputError(f"resources must be a list of names, not {describe(resources)}")
    system = EnergySystem(timeindex, end=end)
    system.add(map(Bus, resources), components)
    system.check()
    return system


class _Component(Template):
    """Limits, ramps and cash flows all act on one flow, the activity."""

    label: str = dataclasses.field(kw_only=False)
    carrier: str | None = None
    max_capacity: OptionalLimit | None = None
    min_capacity: Amounts = 0
    capacity_factor: Shares | None = None
    fixed_profile: NetAmounts | None = None
    ramp_limit: OptionalLimit | None = None
    ramp_frequency: Positive | None = None
    cash_flows: Sequence[CashFlow] = ()

    def _check(self) -> None:
        if self.max_capacity is None:
            for name in filter(self.is_given, ("min_capacity", "capacity_factor", "ramp_limit", "ramp_frequency")):
                self._refuse(True, f"{name} needs a max_capacity")
        else:
            self._refuse(np.any(exceeds(self.min_capacity, self.max_capacity)), "min_capacity is above max_capacity")
        if self.fixed_profile is not None:
            for name in filter(self.is_given, ("min_capacity", "capacity_factor")):
                self._refuse(True, f"fixed_profile and {name} cannot both be given")
            self._refuse(self.max_capacity == 0 and np.any(self.fixed_profile), "fixed_profile needs a max_capacity")
            above = self.max_capacity is not None and exceeds(peak(np.asarray(self.fixed_profile)), self.max_capacity)
            self._refuse(above, "fixed_profile is above max_capacity")

    def _activity(self) -> Flow:
        capacity, profile = self.max_capacity, self.fixed_profile
        if capacity is None and profile is not None:
            capacity = peak(np.asarray(profile))
        return Flow(
            nominal_capacity=capacity,
            minimum=np.divide(self.min_capacity, capacity or 1),
            maximum=self.capacity_factor,
            fix=None if profile is None else np.divide(profile, capacity or 1),
            positive_gradient_limit=self.ramp_limit,
            negative_gradient_limit=self.ramp_limit,
            ramp_frequency=self.ramp_frequency,
            cash_flows=copy.deepcopy(self.cash_flows),
        )


class Producer(_Component):
    """Supplies a resource. Powers are absolute, not shares, and there is no off state.

    :param label: The label of its :class:`~energygraph.Source`.
    :param carrier: The ``carrier`` of its node.
    :param resource: What it supplies.
    :param max_capacity: Most power; no limit if not given.
    :param min_capacity: Least power.
    :param capacity_factor: The share of ``max_capacity`` that is available.
    :param fixed_profile: The power itself, in place of ``min_capacity`` and ``capacity_factor``.
    :param ramp_limit: Most change per hour, up or down, as a share of ``max_capacity``.
    :param ramp_frequency: The power changes at most once in any span of so many hours.
    :param cash_flows: A list of :class:`~energygraph.CashFlow` on the power.
    """

    resource: NodeName

    def __iter__(self) -> Iterator[Node]:
        yield Source(self.label, carrier=self.carrier, outputs={self.resource: self._activity()})


class Consumer(_Component):
    """Takes a resource. It stands for a :class:`~energygraph.Sink`, and has the arguments of :class:`Producer`."""

    resource: NodeName

    def __iter__(self) -> Iterator[Node]:
        yield Sink(self.label, carrier=self.carrier, inputs={self.resource: self._activity()})


class Converter(_Component):
    """Turns resources into others. It also has the limits, ramps and cash flows of :class:`Producer`.

    :param label: The label of its :class:`~energygraph.Transformer` or :class:`~energygraph.PolynomialTransformer`.
    :param carrier: The ``carrier`` of its node.
    :param consumes: A list of the resources that go in.
    :param produces: A list of the resources that come out.
    :param capacity_resource: The resource on whose flow the limits, ramps and cash flows act.
    :param ratios: ``{resource: ratio}`` for all of them; ``{"gas": 1, "power": 0.4}`` makes 0.4 power of 1 gas.
    :param terms: In place of ``ratios``, the terms of a :class:`~energygraph.PolynomialTransformer`.
    """

    consumes: Sequence[NodeName]
    produces: Sequence[NodeName]
    capacity_resource: NodeName | None = None
    ratios: Mapping[NodeName, Amounts] | None = None
    terms: Sequence[Any] | None = None

    def _check(self) -> None:
        super()._check()
        for name in ("consumes", "produces"):
            given = getattr(self, name)
            self._refuse(not isinstance(given, list | tuple) or not given, f"{name} must be a list of resources")
        resources = [label_of(resource) for resource in (*self.consumes, *self.produces)]
        for resource in resources:
            self._refuse(resources.count(resource) > 1, f"{resource!r} is in consumes and produces more than once")
        if self.capacity_resource is None:
            for field in dataclasses.fields(_Component)[1:]:
                self._refuse(self.is_given(field.name), f"{field.name} needs a capacity_resource")
        elif (chosen := label_of(self.capacity_resource)) not in resources:
            self._refuse(True, f"capacity_resource is {chosen!r}, which it neither consumes nor produces")
        self._refuse((self.ratios is None) == (self.terms is None), "give either ratios or terms")
        if self.ratios is not None:
            is_complete = isinstance(self.ratios, Mapping) and set(map(label_of, self.ratios)) == set(resources)
            self._refuse(not is_complete, f"ratios must be a dict with exactly {', '.join(map(repr, resources))}")
            for resource, ratio in self.ratios.items():
                self._refuse(not np.any(ratio), f"ratios of {label_of(resource)!r} is 0 in every step")

    def __iter__(self) -> Iterator[Node]:
        chosen = label_of(self.capacity_resource)
        inputs, outputs = (
            {resource: self._activity() if label_of(resource) == chosen else Flow() for resource in side}
            for side in (self.consumes, self.produces)
        )
        if self.ratios is not None:
            yield Transformer(
                self.label, carrier=self.carrier, inputs=inputs, outputs=outputs, conversion_factors=dict(self.ratios)
            )
        else:
            yield PolynomialTransformer(
                self.label, carrier=self.carrier, inputs=inputs, outputs=outputs, terms=copy.copy(self.terms or ())
            )


class Store(Template):
    """Holds a resource. Charge and discharge are measured outside it, and each loses the root of the round trip.

    :param label: The label of its :class:`~energygraph.GenericStorage`.
    :param carrier: The ``carrier`` of its node.
    :param resource: What it holds.
    :param max_capacity: Most content.
    :param round_trip_efficiency: The share of what is charged that can be discharged.
    :param max_charge_rate: Most charge per hour, as a share of ``max_capacity``.
    :param max_discharge_rate: Most discharge per hour, likewise.
    :param initial_stored: Content at the start, as a share of ``max_capacity``.
    :param periodic_level: The run ends with the content that it began with.
    :param cash_flows: A list of :class:`~energygraph.CashFlow` on the content at the end of each step.
    """

    label: str = dataclasses.field(kw_only=False)
    carrier: str | None = None
    resource: NodeName
    max_capacity: Amount
    round_trip_efficiency: Efficiency = 1
    max_charge_rate: Limit = 1
    max_discharge_rate: Limit = 1
    initial_stored: Share = 0
    periodic_level: bool = True
    cash_flows: Sequence[CashFlow] = ()

    def __iter__(self) -> Iterator[Node]:
        one_way = math.sqrt(self.round_trip_efficiency)
        yield GenericStorage(
            self.label,
            carrier=self.carrier,
            inputs={self.resource: Flow(nominal_capacity=float(power_at(self.max_charge_rate, self.max_capacity)))},
            outputs={self.resource: Flow(nominal_capacity=float(power_at(self.max_discharge_rate, self.max_capacity)))},
            nominal_capacity=self.max_capacity,
            initial_storage_level=self.initial_stored,
            balanced=self.periodic_level,
            inflow_conversion_factor=one_way,
            outflow_conversion_factor=one_way,
            cash_flows=copy.deepcopy(self.cash_flows),
        )

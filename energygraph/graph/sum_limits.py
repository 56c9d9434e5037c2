"""Limits on a weighted sum of flows or of capacities, which may be a share of another such sum."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from energygraph.graph.calendar_periods import Per, calendar_of, length_fault
from energygraph.graph.field_checks import by_period
from energygraph.graph.investment import is_invested
from energygraph.graph.nodes import NodeName
from energygraph.graph.part import Fault, Item
from energygraph.graph.rounding import exceeds, peak
from energygraph.graph.selection import (
    CapacityWeights,
    FlowWeights,
    Picker,
    pick_capacities,
    pick_flows,
    selection_faults,
    weights_of,
)
from energygraph.graph.storage import GenericStorage
from energygraph.graph.values import Amount, Numbers, Numeric, SignedLimit, Varying

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot

#: The share by which capacities that a solver chose may miss a limit, and the share of the largest that stands for 0.
_SOLVED_TO, _NOISE = 1e-6, 1e-12


class FlowLimit(Item):
    """Bounds a weighted sum of flows: its power in each step, or its energy in each period of the calendar.

    :param flows: What is summed: a flow as ``(source, target)``, a node, a carrier, a list of these, or a dict that
        gives each a weight. A weight has either sign, and may be a series.
    :param per: ``"step"`` for a power. ``"day"``, ``"week"``, ``"month"``, ``"year"`` or ``"run"`` for an energy.
    :param lower: The least. One number is for a whole period, and shrinks for one that the run covers in part. A list
        has a value for each period, or for each step, and is taken as it is.
    :param upper: The most, likewise.
    :param share_of: Other flows, given like ``flows``. The bounds are then shares of their sum.
    :param penalty: Cost per unit of energy by which a bound is missed. Without it the bounds must be met.
    :param contents: ``{storage: weight}`` for contents at the end of each step, which the sum takes like a power.
    """

    flows: FlowWeights = ()
    per: Per
    lower: Annotated[Varying, by_period(Numeric(series=True, negative_infinite=True))] = -math.inf
    upper: Annotated[Varying, by_period(Numeric(series=True, infinite=True))] = math.inf
    share_of: FlowWeights | None = None
    penalty: Amount | None = None
    contents: Mapping[NodeName, Numbers] = dataclasses.field(default_factory=dict)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from _sum_faults(self, system, "flows", pick_flows)
        for label in self.contents:
            yield Fault(
                not isinstance(system.nodes[label], GenericStorage), f"contents names {label!r}, which is no storage"
            )
        yield Fault(bool(self.contents and system.time.stands_for), "contents cannot go with typical periods")
        bounds = {"lower": self.lower, "upper": self.upper}
        lengths = [length_fault(name, bound, system.time, self.per) for name, bound in bounds.items()]
        if any(fault.where for fault in lengths):
            yield from lengths
            return
        if self.per == "step":
            yield Fault(exceeds(self.lower, self.upper), "lower is above upper")
            return
        calendar = calendar_of(system.time, self.per)
        whole = np.ones(len(calendar.keys)) if self.share_of else calendar.coverage
        crossed = exceeds(*(bound_by_period(bound, whole) for bound in bounds.values()))
        for period in np.flatnonzero(crossed)[:1]:
            yield Fault(True, " for ".join(["lower is above upper", *calendar.keys[period]]))
        if self.share_of and any(isinstance(bound, list) and len(set(bound)) > 1 for bound in bounds.values()):
            if system.time.stands_for:
                yield Fault(True, f"a share that differs by {self.per} cannot go with typical periods")
                return
            straddled = not np.isin(calendar.edges, system.time.elapsed).all()
            yield Fault(straddled, f"a share that differs by {self.per} needs steps that each lie within one")


class CapacityLimit(Item):
    """Bounds a weighted sum of capacities, given or chosen: a shared roof, a capacity margin, a fixed ratio.

    :param capacities: What is summed: a flow as ``(source, target)``, a node, a carrier, a list of these, or a dict
        that gives each a weight. A storage counts with its energy.
    :param lower: The least.
    :param upper: The most.
    :param share_of: Other capacities, given like ``capacities``. The bounds are then multiples of their sum.
    """

    capacities: CapacityWeights
    lower: Annotated[float, Numeric(negative_infinite=True)] = -math.inf
    upper: SignedLimit = math.inf
    share_of: CapacityWeights | None = None

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        faults = list(_sum_faults(self, system, "capacities", pick_capacities))
        faults.append(Fault(exceeds(self.lower, self.upper), "lower is above upper"))
        yield from faults if any(fault.where for fault in faults) else self._given_faults(system)

    def _given_faults(self, system: "Snapshot") -> Iterator[Fault]:
        """Where no capacity is chosen, the limit can only be checked."""
        if is_chosen(self, system):
            return
        sums = _capacity_sums(self, system)
        terms, base = ([weight * system.parts[key].nominal_capacity for key, weight in own.items()] for own in sums)
        sizes = [getattr(part, "nominal_capacity", None) for part in system.parts.values()]
        rounding = _NOISE * peak([size for size in sizes if isinstance(size, float)])
        for name, sign in (("lower", -1), ("upper", 1)):
            if math.isfinite(bound := getattr(self, name)):
                bound *= sum(base) if base else 1
                missed = sign * (sum(terms) - bound) > _SOLVED_TO * peak([*terms, bound]) + rounding
                yield Fault(missed, f"its capacities are all given, and come to {sum(terms):g}; {name} asks {bound:g}")


def is_chosen(limit: CapacityLimit, system: "Snapshot") -> bool:
    """Whether any capacity in it is an investment."""
    return any(is_invested(system.parts[key]) for weights in _capacity_sums(limit, system) for key in weights)


def _capacity_sums(limit: CapacityLimit, system: "Snapshot") -> list[dict["Key", Any]]:
    return [weights_of(system, selectors or {}, pick_capacities) for selectors in (limit.capacities, limit.share_of)]


def bound_by_period(bound: Any, coverage: Any) -> Any:
    """One number is for a whole period; a list is taken as it is."""
    return np.array(bound) if isinstance(bound, list) else bound * coverage


def _sum_faults(limit: FlowLimit | CapacityLimit, system: "Snapshot", field: str, picker: Picker) -> Iterator[Fault]:
    if getattr(limit, field) or not getattr(limit, "contents", None):
        yield from selection_faults(system, field, getattr(limit, field), picker)
    if limit.share_of is not None:
        yield from selection_faults(system, "share_of", limit.share_of, picker)

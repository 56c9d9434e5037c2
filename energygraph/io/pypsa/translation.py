"""What the components of one network share while they are converted."""

from collections import Counter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from energygraph.graph.part import Item
from energygraph.graph.sum_limits import FlowLimit
from energygraph.io.pypsa.tables import CAPACITIES, Component, compact, read_components
from energygraph.io.pypsa.timeline import SnapshotAxis

Added = TypeVar("Added", bound=Item)


class TiedPeriodsError(Exception):
    """The periods share more than their capacities, and so cannot be the systems of a plan."""


class Counterpart(NamedTuple):
    """The flow or node that stands for a power or capacity of PyPSA, and is ``scale`` times as large."""

    key: Any
    scale: float = 1.0


class Translation:
    """One scenario of a network in one period or in all, and the items made of it so far."""

    def __init__(self, network: Any, scenario: str | None, period: int | None) -> None:
        self.network, snapshots = network, network.snapshots
        if period is not None:
            snapshots = snapshots[snapshots.get_level_values(0) == period]
        self.tables = read_components(network, scenario, snapshots)
        self.time = SnapshotAxis(network, snapshots, period, self.tables)
        #: By label, the limits that hold for all periods together.
        self.budgets: dict[str, float] = {}
        self.buses = {bus.name: bus for bus in self.tables["Bus"]}
        self.carriers = {carrier.name: carrier for carrier in self.tables["Carrier"]}
        self.items: list[Item] = []
        self.faults: list[str] = []
        #: What the global constraints sum: chosen capacities, the power of generators and the fuel that they burn.
        self.capacities: dict[Component, Counterpart] = {}
        self.outputs: dict[Component, Counterpart] = {}
        self.fuels: dict[Component, tuple[Any, Any]] = {}
        #: For each storage, its nodes with the steps that each serves.
        self.contents: dict[Component, list[tuple[str, Any]]] = {}
        named = [one for kind in ("Bus", "Load", *CAPACITIES, "GlobalConstraint") for one in self.tables[kind]]
        uses = Counter(one.name for one in named)
        self._taken = set(uses)
        self._labels = {
            one: one.name if one.kind == "Bus" or uses[one.name] == 1 else self.new_label(f"{one.kind} {one.name}")
            for one in named
        }

    def active(self, kind: str) -> list[Component]:
        only = self.time.only
        return [one for one in self.tables[kind] if one["active"] and only in (None, *self.time.periods_of(one))]

    def spans_periods(self, component: Component) -> None:
        """Say that what a component does in one period depends on what it does in the others."""
        if self.time.only is not None and len(self.time.periods_of(component)) > 1:
            raise TiedPeriodsError

    def label(self, component: Component) -> str:
        """Its name, with its kind in front if another component has that name too. A bus always keeps its name."""
        return self._labels[component]

    def new_label(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "'"
        self._taken.add(wanted)
        return wanted

    def add(self, item: Added) -> Added:
        self.items.append(item)
        return item

    def carrier(self, component: Component) -> str | None:
        """Lines, links and stores without one take that of their bus."""
        carrier = component.get("carrier", "")
        if not carrier and component.kind in ("Line", "Link", "Store") and (bus := self.buses.get(bus_of(component))):
            carrier = bus["carrier"]
        return carrier if isinstance(carrier, str) and carrier.strip() else None

    def refuse(self, component: Component, attribute: str, reason: str, where: Any = True) -> bool:
        """Note that an attribute cannot be converted, if ``where`` holds at all or in any step."""
        if where is False or not np.any(where):
            return False
        when = f" (first at {self.time.snapshots[int(np.argmax(where))]})" if np.ndim(where) else ""
        self.faults.append(f"{component}: {attribute} {reason}{when}")
        return True

    def bound(self, component: Component, attribute: str, lower: Any, upper: Any, **summed: Any) -> None:
        """Keep a sum of flows or contents within bounds in each step. NaN is no bound."""
        lower, upper = np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
        if np.isfinite(lower).any() or np.isfinite(upper).any():
            label = self.new_label(f"{self.label(component)} {attribute}")
            self.add(FlowLimit(label, per="step", lower=compact(lower), upper=compact(upper), **summed))

    def hold(self, component: Component, attribute: str, active: Any, **summed: Any) -> None:
        """Keep a sum at the set point that an attribute gives."""
        target = component.get(attribute, np.nan)
        if not (isinstance(target, float) and np.isnan(target)):
            target = np.where(active, target, np.nan)
            self.bound(component, attribute, target, target, **summed)


def bus_of(component: Component) -> str:
    """The bus at which PyPSA counts a component."""
    return str(component.get("bus", component.get("bus0")))


def masked(values: Any, active: Any, otherwise: Any = 0.0) -> Any:
    return values if active is True else compact(np.where(active, values, otherwise))

"""The energy system: a time axis and a graph."""

import copy
from collections.abc import Iterable, Iterator
from os import PathLike
from typing import TYPE_CHECKING, Any

import networkx as nx
import pandas as pd

from energygraph.errors import InputError, UnknownLabelError, did_you_mean
from energygraph.graph.coarse_copy import CoarseCopy
from energygraph.graph.flow import Flow
from energygraph.graph.lengths import cuts_every
from energygraph.graph.nodes import Node
from energygraph.graph.part import Item, label_of
from energygraph.graph.snapshot import Snapshot, wire
from energygraph.graph.summary import as_html, items_by_type, span
from energygraph.graph.time import TimeAxis

if TYPE_CHECKING:
    from energygraph.planning.plan import Plan


class EnergySystem:
    """Nodes, the flows between them, and limits and reserves over them.

    :param timeindex: The starts of the steps, with or without a time zone.
    :param end: The end of the last step. Needed if the steps are uneven.
    """

    def __init__(self, timeindex: Any, *, end: Any = None) -> None:
        self._time = TimeAxis(timeindex, end)
        self._items: dict[str, Item] = {}

    @property
    def timeindex(self) -> pd.DatetimeIndex:
        """The starts of the steps."""
        return self._time.starts

    @property
    def end(self) -> pd.Timestamp:
        """The end of the last step."""
        return self._time.boundaries[-1]

    @property
    def graph(self) -> nx.DiGraph:
        """The system as it is now, with labels as nodes. Each holds its object as ``"node"``, each edge its ``"flow"``.

        The graph is frozen: change the objects, not the graph. A node that is connected but not yet added is left out.
        """
        return nx.freeze(wire(self._items)[0])

    def add(self, *items: Item | Iterable[Item]) -> None:
        """Add nodes, limits and reserves, or lists of them. If one is refused, none is added."""
        added: dict[str, Item] = {}
        for item in _flatten(items):
            if item.label in self._items or item.label in added:
                raise InputError(f"{item.describe()}: the system already has that label")
            added[label_of(item)] = item
        self._items.update(added)

    def remove(self, *items: Item | str) -> None:
        """Take out nodes, limits or reserves, with the edges that were given at them."""
        for label in {self[item].label for item in items}:
            del self._items[label]

    def __getitem__(self, name: Any) -> Any:
        """``system[label]`` is a node, limit or reserve, and ``system[source, target]`` a flow."""
        if isinstance(name, tuple) and len(name) == 2:
            return self._flow(self[name[0]], self[name[1]])
        label = label_of(name)
        if label not in self._items:
            raise UnknownLabelError(f"the system has nothing labelled {label!r}{did_you_mean(label, self._items)}")
        return self._items[label]

    def _flow(self, source: Item, target: Item) -> Flow:
        for end in (source, target):
            for origin, destination, flow in end.edges() if isinstance(end, Node) else ():
                if (label_of(origin), label_of(destination)) == (source.label, target.label):
                    return flow
        raise UnknownLabelError(f"the system has no flow from {source.label!r} to {target.label!r}")

    def __contains__(self, label: object) -> bool:
        return label_of(label) in self._items

    def __iter__(self) -> Iterator[Any]:
        """The nodes, limits and reserves, in the order in which they were added."""
        return iter(self._items.values())

    def __repr__(self) -> str:
        nodes = sum(isinstance(item, Node) for item in self)
        return f"<EnergySystem: {nodes} nodes, {len(self._time)} steps from {self._time.stamp(0)}>"

    def _repr_html_(self) -> str:
        return as_html("EnergySystem", {"Steps": span(self._time)}, items_by_type(self))

    def check(self) -> None:
        """Raise an :class:`InputError` that lists every fault in the inputs. Building a model does this too."""
        snapshot_of(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Check the system and write it as a folder of CSV tables, or as a workbook if ``path`` ends in ``.xlsx``.

        An earlier save is replaced; any other file, or folder that is not empty, is refused.
        """
        from energygraph.io.systems.saving import save_system

        save_system(self, path)

    def coarsened(self, step: Any) -> "EnergySystem":
        """A copy in longer steps, for a quick study. Each series is its mean over them, so energy is conserved.

        :param step: A count of steps, a duration such as ``"6h"``, or ``"day"``, ``"week"`` or ``"month"`` of the
            calendar. The last step may be short.
        """
        coarse = CoarseCopy(snapshot_of(self), cuts_every(step, "step", self._time))
        system = EnergySystem(coarse.time.starts, end=self.end)
        system.add(coarse.items().values())
        try:
            system.check()
        except InputError as error:
            raise InputError(f"in steps of {step!r}, {error}") from None
        return system

    def typical_periods(self, count: int | None = None, length: Any = "1D", **options: Any) -> "Plan":
        """A :class:`Plan` of this system on a few typical days or weeks; see :meth:`Plan.typical_periods`."""
        from energygraph.planning.plan import Plan

        return Plan(self).typical_periods(count, length, **options)

    def copy(self) -> "EnergySystem":
        """A copy that shares nothing with this system that could be changed."""
        # Copying the nodes side by side keeps a long chain of them from exhausting the stack.
        twins: dict[int, Any] = {id(item): object.__new__(type(item)) for item in self}
        for item in self:
            vars(twins[id(item)]).update(copy.deepcopy(vars(item), twins))
        return copy.deepcopy(self, twins)


def snapshot_of(system: EnergySystem) -> Snapshot:
    """The checked, private copy from which models are built."""
    if not isinstance(system, EnergySystem):
        hint = "; take one of its systems, such as plan[period, scenario]" * (type(system).__name__ == "Plan")
        raise InputError(f"expected an EnergySystem, not {type(system).__name__}{hint}")
    return Snapshot(system._time, system._items)


def _flatten(items: Iterable[Any]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Item):
            yield item
        elif isinstance(item, Iterable) and not isinstance(item, str):
            yield from _flatten(item)
        else:
            raise InputError(f"only nodes, limits and reserves can be added to a system, not {item!r}")

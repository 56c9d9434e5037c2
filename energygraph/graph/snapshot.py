"""A checked, private copy of a system. Blocks read this and never the user's objects."""

from collections.abc import Container, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.field_checks import Checker
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Node, Sink, Source, Transformer
from energygraph.graph.part import Fault, Item, Part, label_of
from energygraph.graph.time import TimeAxis

#: ``(label,)`` names a node, limit or reserve, and ``(source, target)`` a flow.
Key: TypeAlias = tuple[Any, ...]

#: Flows times steps. Solving takes 200 bytes or more for each, so this is far beyond real use.
MOST_FLOW_VALUES = 500_000_000


class Snapshot:
    """Every number is a float, every series an array over the whole run, and every reference a label.

    The ``inputs`` and ``outputs`` of a node hold all its edges, at whichever end they were given.
    """

    def __init__(self, time: TimeAxis, items: Mapping[str, Item]) -> None:
        self.time = time
        self.graph, wiring_faults = wire(items)
        _refuse_huge(self.graph.number_of_edges(), len(time))
        originals: dict[Key, Part] = {(label,): item for label, item in items.items()}
        originals.update({(source, target): flow for source, target, flow in self.graph.edges(data="flow")})
        checker = Checker(time, dict(self.graph.nodes(data="node")))
        checked = {key: checker.take(part) for key, part in originals.items()}

        self.parts: dict[Key, Any] = {key: copies[0][1] for key, (copies, _) in checked.items()}
        self.nodes: dict[str, Any] = {label: self.parts[label,] for label in self.graph}
        self.flows: dict[Key, Flow] = {edge: self.parts[edge] for edge in self.graph.edges}
        self.buses = {label for label, node in self.nodes.items() if isinstance(node, Bus)}
        self._put_copies_in_graph()
        #: What the selectors of rules were found to stand for.
        self.picked: dict[tuple[Any, Any], dict[Key, float]] = {}

        faults = [*wiring_faults, *self._faults(checked, wired=not wiring_faults)]
        if not self.flows and not faults:
            faults.append("the system has no flows")
        if faults:
            listing = f"{len(faults)} faults in the input:\n- " + "\n- ".join(faults)
            raise InputError(faults[0] if len(faults) == 1 else listing)

    @cached_property
    def carriers(self) -> dict[str, list[str]]:
        """The labels of the nodes that have each carrier."""
        found: dict[str, list[str]] = {}
        for label, node in self.nodes.items():
            if node.carrier is not None:
                found.setdefault(node.carrier, []).append(label)
        return found

    def _put_copies_in_graph(self) -> None:
        for label, node in self.nodes.items():
            self.graph.nodes[label]["node"] = node
            vars(node).update(inputs={}, outputs={})
        for source, target, attributes in self.graph.edges(data=True):
            flow = attributes["flow"] = self.flows[source, target]
            self.nodes[source].outputs[target] = self.nodes[target].inputs[source] = flow

    def _faults(self, checked: dict[Key, tuple[list[tuple[str, Any]], list[str]]], wired: bool) -> Iterator[str]:
        """Rules between fields are tried only where all that they may read is sound."""
        unsound = {label for key, (_, complaints) in checked.items() if complaints for label in key}
        for key, (copies, complaints) in checked.items():
            yield from (f"{self.describe(key)}: {complaint}" for complaint in complaints)
            if len(key) == 2:
                readable = not complaints
            else:
                readable = wired and (key[0] not in unsound if key[0] in self.nodes else not unsound)
            if readable:
                for path, part in copies:
                    yield from self.broken_rules(key, path, part)

    def broken_rules(self, key: Key, path: str, part: Part) -> Iterator[str]:
        for fault in (*part.faults(self), *self._faults_by_ends(key, part)):
            if fault.where is not False and np.any(fault.where):
                when = "" if fault.first_step is None else f" at {self.time.stamp(fault.first_step)}"
                yield f"{self.describe(key)}: {path}{fault.text}{when}"

    def _faults_by_ends(self, key: Key, part: Part) -> Iterator[Fault]:
        """The options of a flow that depend on the nodes it joins."""
        if not isinstance(part, Flow) or len(key) != 2:
            return
        if part.delay and not isinstance(source := self.nodes[key[0]], Transformer):
            yield Fault(True, f"delay is for the output of a Transformer, not of {source.describe()}")
        if part.fix is not None or part.is_given("reverse_maximum"):  # run backwards, losses would be gains
            for node in (self.nodes[label] for label in key):
                kind = next(base for base in type(node).__mro__ if base.__module__.startswith("energygraph."))
                if part.fix is None:
                    plain = kind in (Bus, Sink, Source, Transformer)
                    yield Fault(not plain, f"reverse_maximum cannot be given on a flow of {node.describe()}")
                elif kind not in (Bus, Sink, Source):
                    yield Fault(np.less(part.fix, 0), f"fix cannot be negative on a flow of {node.describe()}, but is")

    def describe(self, key: Key) -> str:
        """A node or flow, as messages name it."""
        if len(key) == 2:
            return f"flow {key[0]!r} -> {key[1]!r}"
        return str(self.parts[key].describe())

    def owner(self, key: Key) -> str:
        return owner_of(key, self.buses)


def owner_of(key: Key, buses: Container[str]) -> str:
    """The node that bears the costs of a node or flow: a flow's source, unless only that end is a bus."""
    return str(key[1] if len(key) == 2 and key[0] in buses and key[1] not in buses else key[0])


def wire(items: Mapping[str, Item]) -> tuple[nx.DiGraph, list[str]]:
    """The graph that the nodes describe, and what is wrong with its edges."""
    nodes = {label: item for label, item in items.items() if isinstance(item, Node)}
    graph, faults = nx.DiGraph(), []
    graph.add_nodes_from((label, {"node": node}) for label, node in nodes.items())
    for label, item in items.items():
        if item.label != label:
            raise InputError(f"{item.describe()} was added as {label!r}; a label cannot change afterwards")
    for node in nodes.values():
        for source, target, flow in node.edges():
            edge = label_of(source), label_of(target)
            if problem := _edge_problem(target if source is node else source, node, nodes):
                faults.append(f"{node.describe()} is connected to {problem}")
            elif graph.has_edge(*edge) and graph.edges[edge]["flow"] is not flow:
                faults.append(f"{node.describe()}: the flow {edge[0]!r} -> {edge[1]!r} is given twice")
            else:
                graph.add_edge(*edge, flow=flow)
    return graph, faults


def _edge_problem(other: Any, node: Node, nodes: Mapping[str, Node]) -> str | None:
    label = label_of(other)
    if label not in nodes:
        hint = did_you_mean(label, nodes) if isinstance(other, str) else ""
        return f"{label!r}, which was not added to the system{hint}"
    if isinstance(other, Node) and other is not nodes[label]:
        return f"a {other.describe()} that is not the one added to the system under that label"
    return "itself" if label == node.label else None


def _refuse_huge(flows: int, steps: int) -> None:
    if flows * steps > MOST_FLOW_VALUES:
        raise InputError(
            f"the system has {flows:,} flows and {steps:,} steps, which is more than the limit of "
            f"{MOST_FLOW_VALUES:,} flow values; use longer steps, fewer nodes or a shorter run"
        )

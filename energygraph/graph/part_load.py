"""Transformers whose efficiency depends on their load."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import field
from typing import TYPE_CHECKING

import numpy as np

from energygraph.graph.curves import bends, curve_faults
from energygraph.graph.flow import share_range
from energygraph.graph.investment import largest
from energygraph.graph.nodes import NodeName, Transformer, far_end, flows_of, is_delayed
from energygraph.graph.part import Fault
from energygraph.graph.values import Amount, Amounts, Numbers

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class OffsetTransformer(Transformer):
    """A transformer with part-load efficiency: each flow is a slope times the reference flow, plus an offset while on.

    The reference is the one flow that has a :class:`Commitment`.

    :param conversion_factors: ``{node: slope}`` for the other flows. The default is 1.
    :param normed_offsets: ``{node: offset}`` for the other flows, as a share of the reference flow's capacity.
    """

    conversion_factors: Mapping[NodeName, Amounts] = field(default_factory=dict)
    normed_offsets: Mapping[NodeName, Numbers] = field(default_factory=dict)

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from super().faults(system)
        committed = [key for key, flow in flows_of(self).items() if flow.commitment]
        if len(committed) != 1:
            yield Fault(True, f"exactly one of its flows needs a commitment, not {len(committed)}")
            return
        yield Fault(is_delayed(self, committed[0]), "its flow with the commitment is the reference, and takes no delay")
        for name in ("conversion_factors", "normed_offsets"):
            reference = far_end(self, committed[0])
            yield Fault(
                reference in getattr(self, name),
                f"{name} names {reference!r}, whose flow is the reference for the rest",
            )
        for label in self.normed_offsets:
            single = (label in self.inputs) != (label in self.outputs)
            yield Fault(not single, f"normed_offsets names {label!r}, which is not one input or output")


class PiecewiseTransformer(Transformer):
    """A transformer with part-load efficiency, whose flows follow a reference flow along curves given by points.

    The reference is the one flow that neither ``curves`` nor ``conversion_factors`` names. It needs a capacity.

    :param curves: ``{node: [(reference flow, this flow), ...]}``, both as shares of the reference flow's capacity.
    :param conversion_factors: ``{node: factor}`` for flows that are a multiple of the reference flow.
    :param exact: Use a binary at every bend. Otherwise there is none where an input is convex and an output concave,
        and results warn if the plan gains by wasting energy there.
    """

    curves: Mapping[NodeName, Sequence[tuple[Amount, Amount]]]
    exact: bool = False

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        faults = [*super().faults(system), *self._naming_faults()]
        if not any(fault.where for fault in faults):
            faults = list(self._reference_faults(system))
        yield from faults

    def _naming_faults(self) -> Iterator[Fault]:
        yield Fault(not self.curves, "curves is empty")
        for label, points in self.curves.items():
            single = (label in self.inputs) != (label in self.outputs)
            yield Fault(not single, f"curves names {label!r}, which is not one input or output")
            yield Fault(label in self.conversion_factors, f"both curves and conversion_factors name {label!r}")
            yield Fault(not points, f"curves[{label!r}] has no points")
        free = len(_unnamed(self))
        yield Fault(free != 1, f"curves and conversion_factors must leave out one flow as the reference, not {free}")

    def _reference_faults(self, system: "Snapshot") -> Iterator[Fault]:
        key = reference_of(self)
        flow, name = system.flows[key], f"its reference, the {system.describe(key)},"
        if flow.nominal_capacity is None:
            yield Fault(True, f"{name} needs a nominal_capacity")
            return
        yield Fault(is_delayed(self, key), f"{name} takes no delay")
        shared = isinstance(system.nodes[far_end(self, key)], PiecewiseTransformer)
        yield Fault(shared, f"{name} joins two such transformers; put a bus between them")
        least, most = share_range(flow)
        if not flow.commitment and not np.any(flow.minimum):  # without a minimum, 0 is a load and no outage
            most = np.maximum(most, np.finfo(float).tiny)
        faults = [
            fault
            for label, points in self.curves.items()
            for fault in curve_faults(f"curves[{label!r}]", points, least, most)
        ]
        yield from faults
        if not any(np.any(fault.where) for fault in faults) and any(corners(self).values()):
            for option in ("relaxed", "unit_size"):
                given = bool(flow.commitment and flow.commitment.is_given(option))
                yield Fault(given, f"its curves need binaries, so {name} cannot have commitment.{option}")
            unbounded = largest(flow.nominal_capacity) == math.inf
            yield Fault(unbounded, f"its curves need binaries, so {name} needs a maximum on the Investment")


def reference_of(node: Transformer) -> "Key":
    """The flow from which the others follow."""
    if isinstance(node, PiecewiseTransformer):
        return _unnamed(node)[0]
    flows = flows_of(node)
    if isinstance(node, OffsetTransformer):
        return next(key for key in flows if flows[key].commitment)
    prompt = (key for key in flows if not is_delayed(node, key))
    factors = ((key, node.conversion_factors.get(far_end(node, key), 1.0)) for key in prompt)
    return next(key for key, factor in factors if (factor if isinstance(factor, float) else np.all(factor)))


def _unnamed(node: PiecewiseTransformer) -> list["Key"]:
    return [key for key in flows_of(node) if far_end(node, key) not in {*node.curves, *node.conversion_factors}]


def corners(node: PiecewiseTransformer) -> dict[float, bool]:
    """The ends of the range that all curves cover and the shares at which any bends; true where that takes a binary."""
    first = max(points[0][0] for points in node.curves.values())
    last = min(points[-1][0] for points in node.curves.values())
    found = {first: False, last: False}
    for label, points in node.curves.items():
        harmless = 1 if label in node.inputs else -1
        for (share, _), turn in zip(points[1:-1], bends(points), strict=True):
            if turn and first < share < last:
                found[share] = found.get(share, False) or node.exact or bool(turn != harmless)
    return dict(sorted(found.items()))

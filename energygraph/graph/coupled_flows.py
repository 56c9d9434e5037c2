"""Which other flows must change if one flow does."""

from typing import TYPE_CHECKING, Any

import numpy as np

from energygraph.graph.extraction import ExtractionTurbineCHP, fuel_needs, fuel_power_heat
from energygraph.graph.nodes import Node, Transformer, far_end, flows_of
from energygraph.graph.part_load import PiecewiseTransformer
from energygraph.graph.polynomial import PolynomialTransformer

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot


class UndecidedError(Exception):
    """A flow does not settle how the other flows of a transformer change. The argument is that one's label."""


def coupled_flows(flow: "Key", system: "Snapshot") -> dict["Key", Any]:
    """A flow and those that follow it through transformers, with the most rise of each per unit of its own."""
    moved: dict[Key, Any] = {flow: 1.0}
    waiting, passed = [flow], set[str]()
    for key in waiting:
        for label in sorted(set(key) - passed):
            passed.add(label)
            for other, ratio in _moving_with(system.nodes[label], key).items():
                if other not in moved:
                    moved[other] = moved[key] * ratio
                    waiting.append(other)
    return moved


def _moving_with(node: Node, flow: "Key") -> dict["Key", Any]:
    if isinstance(node, ExtractionTurbineCHP):
        fuel = fuel_power_heat(node)[0]
        if flow == fuel:
            raise UndecidedError(node.label)
        return {fuel: fuel_needs(node)[flow]}
    if isinstance(node, PolynomialTransformer):
        raise UndecidedError(node.label)
    if not isinstance(node, Transformer):
        return {}
    slopes = {key: _slopes(node, far_end(node, key)) for key in flows_of(node)}
    flattest, _ = slopes.pop(flow)
    if np.any(flattest <= 0) or any(np.any(least < 0) for least, _ in slopes.values()):
        raise UndecidedError(node.label)
    return {key: steepest / flattest for key, (_, steepest) in slopes.items()}


def _slopes(node: Transformer, label: str) -> tuple[Any, Any]:
    """The least and the most that the flow from or to a node rises along with the others."""
    if isinstance(node, PiecewiseTransformer) and label in node.curves:
        widths, rises = np.diff(node.curves[label], axis=0).T
        return (min(rises / widths), max(rises / widths)) if len(widths) else (1.0, 1.0)
    factor = node.conversion_factors.get(label, 1.0)
    return factor, factor

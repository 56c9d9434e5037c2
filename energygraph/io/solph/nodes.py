"""The nodes of solph, without their flows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from energygraph.graph.extraction import ExtractionTurbineCHP
from energygraph.graph.nodes import Bus, Node, Sink, Source, Transformer
from energygraph.graph.part_load import OffsetTransformer, PiecewiseTransformer
from energygraph.graph.sum_limits import FlowLimit
from energygraph.io.solph.generic_chp import convert_generic_chp
from energygraph.io.solph.original import Original, class_path, solph_class
from energygraph.io.solph.storages import convert_storage

#: What building a solph model leaves on an extraction turbine. All of it follows from the factors.
_LEFT_BY_A_MODEL = (
    "inflow",
    "main_flow",
    "main_output",
    "tapped_output",
    "conversion_factor_full_condensation_sq",
    "flow_relation_index",
    "main_flow_loss_index",
)


def convert_node(original: Original) -> dict[tuple[str, str] | None, Node]:
    """The node under None or, for a link, one for each of its directions. Nothing if it is refused."""
    kind, node = solph_class(original.thing), original.thing
    converted: dict[Any, Node] = {}
    if kind == "Link":
        converted = _link(original)
    elif kind in _CONVERTERS:
        converted = {None: _CONVERTERS[kind](original)}
    elif _only_groups(node):
        return {None: Bus(str(node), balanced=False)}
    else:
        known = ", ".join(name for name in (*_CONVERTERS, "Link") if name and "Transformer" not in name)
        original.refuse("the class", f"{class_path(node)} cannot be converted, only solph's own {known}")
        return {}
    original.finish()
    return converted


def _only_groups(node: Any) -> bool:
    """Whether it has neither flows nor maths, as a node that only holds subnodes."""
    is_node = any(kind.__module__.startswith("oemof.network.") for kind in type(node).__mro__)
    has_maths = getattr(node, "constraint_group", lambda: None)() is not None
    return is_node and not (has_maths or node.inputs or node.outputs)


def _converter(original: Original) -> Node:
    node, factors = original.thing, original.by_node("conversion_factors")
    # We cannot name the factor of a bus that is on both sides, but only ratios matter.
    for label in set(map(str, node.inputs)) & set(map(str, node.outputs)):
        if np.all(scale := factors.get(label, 1)):
            factors = {other: factor / scale for other, factor in factors.items()}
    return Transformer(str(node), conversion_factors=_unless(1, factors))


def _offset_converter(original: Original) -> Node:
    node = original.thing
    slopes, offsets = original.by_node("conversion_factors"), original.by_node("normed_offsets")
    if (coefficients := original.take("coefficients")) is not None:
        slopes, offsets = _from_coefficients(original, coefficients)
    return OffsetTransformer(str(node), conversion_factors=_unless(1, slopes), normed_offsets=_unless(0, offsets))


def _from_coefficients(original: Original, coefficients: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """Up to 0.5.2, output = slope * input + offset, with the offset per unit of output capacity from 0.5.1 on."""
    offset, slope = (original.in_steps("coefficients", value) for value in coefficients)
    node = original.thing
    if (len(node.inputs), len(node.outputs)) != (1, 1) or not np.all(slope):
        original.refuse("coefficients", "needs one input, one output and a slope that is never 0")
        return {}, {}
    ((source, flow),), (target,) = node.inputs.items(), node.outputs
    if original.version >= (0, 5, 1):
        return {str(source): 1 / slope}, {str(source): -offset / slope}
    original.refuse("coefficients", "needs a nominal_value on the input", not flow.nominal_value)
    return {str(target): slope}, {str(target): offset / (flow.nominal_value or 1)}


def _extraction_turbine(original: Original) -> Node:
    factors = original.by_node("conversion_factors")
    for fuel in map(str, original.thing.inputs):
        original.leave("conversion_factors", f"for {fuel!r}, the fuel, is not applied", factors.pop(fuel, 1) != 1)
    original.take(*_LEFT_BY_A_MODEL)
    condensing = original.by_node("conversion_factor_full_condensation")
    return ExtractionTurbineCHP(
        str(original.thing), conversion_factors=factors, conversion_factor_full_condensation=condensing
    )


def _piecewise_converter(original: Original) -> Node:
    """The breakpoints also bound the input, and the values at the outer two the output."""
    inputs = sorted(set(original.take("in_breakpoints")))
    outputs = list(map(original.take("conversion_function"), inputs))
    original.take("pw_repn")
    node = PiecewiseTransformer(str(original.thing), curves={}, exact=True)
    source, target = (str(next(iter(side))) for side in (original.thing.inputs, original.thing.outputs))

    def scale_to_capacity() -> None:
        flow = node.inputs.get(source)
        if flow is None or not isinstance(size := flow.nominal_capacity, float) or not size:
            original.refuse("inputs", "must be a flow from a bus, with a fixed nominal_capacity above 0")
            return
        node.curves = {target: [(x / size, float(y) / size) for x, y in zip(inputs, outputs, strict=True)]}
        original.refuse("in_breakpoints", "begin above 0, so it cannot go off", inputs[0] > 0 and bool(flow.commitment))
        if flow.fix is None and inputs[0] > 0:
            flow.minimum = np.maximum(flow.minimum, inputs[0] / size)
        if flow.maximum is not None:
            flow.maximum = np.minimum(flow.maximum, inputs[-1] / size)

    original.conversion.when_connected.append(scale_to_capacity)
    if (min(outputs), max(outputs)) != (outputs[0], outputs[-1]):
        bounds = {"lower": float(outputs[0]), "upper": float(outputs[-1])}
        limit = FlowLimit(f"{node.label} output", flows=[(node.label, target)], per="step", **bounds)  # type: ignore[arg-type]
        original.conversion.additions.append(limit)
    return node


def _link(original: Original) -> dict[Any, Node]:
    """Each direction has flows with options of their own, which an Interconnector cannot hold."""
    link, factors = original.thing, original.by_node("conversion_factors")
    pairs = [key for key in factors if isinstance(key, tuple) and len(key) == 2]
    sides = [sorted(map(str, side)) for side in (link.inputs, link.outputs)]
    if len(pairs) < max(len(factors), 1) or [sorted(ends) for ends in zip(*pairs, strict=True)] != sides:
        original.refuse("conversion_factors", "must pair each input with exactly one output")
        return {}
    return {
        (source, target): Transformer(f"{link}: {source} -> {target}", conversion_factors=_unless(1, {target: factor}))
        for (source, target), factor in factors.items()
    }


def _unless(default: float, by_label: dict[str, Any]) -> dict[str, Any]:
    return {label: value for label, value in by_label.items() if np.any(value != default)}


_CONVERTERS: dict[str | None, Callable[[Original], Node]] = {
    "Bus": lambda original: Bus(str(original.thing), balanced=bool(original.take("balanced"))),
    "Source": lambda original: Source(str(original.thing)),
    "Sink": lambda original: Sink(str(original.thing)),
    "Converter": _converter,
    "Transformer": _converter,
    "OffsetConverter": _offset_converter,
    "OffsetTransformer": _offset_converter,
    "ExtractionTurbineCHP": _extraction_turbine,
    "GenericStorage": convert_storage,
    "GenericCHP": convert_generic_chp,
    "PiecewiseLinearConverter": _piecewise_converter,
    "PiecewiseLinearTransformer": _piecewise_converter,
}

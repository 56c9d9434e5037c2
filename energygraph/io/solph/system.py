"""A whole energy system of solph: its time axis and its graph."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from energygraph.errors import EnergyGraphWarning, InputError
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Node, Sink, Source, Transformer
from energygraph.graph.part import Item
from energygraph.graph.system import EnergySystem
from energygraph.io.solph.flows import convert_flow
from energygraph.io.solph.nodes import convert_node
from energygraph.io.solph.original import Conversion, Original, class_path, solph_class, solph_version
from energygraph.io.solph.plans import as_plan, fit_into_plan
from energygraph.io.solph.timeline import periods_of

#: Attributes of the system that the time axis covers, or that solph derives or fills in when it solves.
_BOOKKEEPING = (
    *("timeindex", "timeincrement", "periods", "tsa_parameters"),
    *("end_year_of_optimization", "periods_years", "periods_matrix", "results"),
)
#: That of ``solph.Model``.
_DISCOUNT_RATE = 0.02


def from_oemof(system: Any, *, ignore: Iterable[str] = (), discount_rate: float | None = None) -> Any:
    """Convert an energy system of oemof.solph 0.5 or 0.6 into an :class:`EnergySystem` with the same optimum.

    One with ``periods`` or ``tsa_parameters`` becomes a :class:`Plan`. A node's new label is ``str(node)``. All that
    cannot be carried over is listed in one :class:`InputError`, and a warning says where the optimum may differ.

    :param system: A ``solph.EnergySystem``. It is not changed.
    :param ignore: Names of attributes to leave behind. This works only for those that solph does not apply either,
        such as custom ones.
    :param discount_rate: For a system with periods, the one that you give ``solph.Model``; 0.02 as there if not given.
    """
    _refuse_other_kinds(system)
    ignored = frozenset([ignore] if isinstance(ignore, str) else ignore)
    periods = periods_of(system, _checked_rate(system, discount_rate))
    conversions = [Conversion(solph_version(), period, ignored) for period in periods]
    systems = {conversion.period.year: _convert(system, conversion) for conversion in conversions}
    converted = as_plan(systems, conversions) if periods[0].calendar or periods[0].order else systems[None]
    _warn_of_differences(conversions)
    return converted


def _convert(system: Any, conversion: Conversion) -> EnergySystem:
    _check_settings(Original(system, "the system", conversion))
    graph = _convert_graph(list(system.nodes), conversion)
    for step in conversion.when_connected:
        step()
    if conversion.period.calendar or conversion.period.order:
        fit_into_plan([*graph, *(item for item in conversion.additions if isinstance(item, Node))], conversion)
    items: list[Item] = [*graph, *conversion.additions, *_bearers_of_constant_costs(conversion)]
    for label, count in Counter(item.label for item in items).items():
        if count > 1:
            conversion.faults.append(f"{count} nodes would have the label {label!r}; rename one")
    conversion.raise_faults()

    converted = EnergySystem(conversion.time.starts, end=conversion.time.boundaries[-1])
    converted.add(items)
    try:
        converted.check()
    except InputError as error:
        raise InputError(f"energygraph does not accept the converted system: {error}") from None
    return converted


def _warn_of_differences(conversions: list[Conversion]) -> None:
    for difference in dict.fromkeys(text for conversion in conversions for text in conversion.differences):
        names = dict.fromkeys(name for one in conversions for name in one.differences.get(difference, ()))
        message = f"{difference}, so its optimum may differ. This concerns {', '.join(names)}"
        warnings.warn(message, EnergyGraphWarning, stacklevel=3)


def _refuse_other_kinds(system: Any) -> None:
    if solph_class(system) != "EnergySystem":
        hint = "; pass its .es, and add constraints of your own again" if solph_class(system) == "Model" else ""
        raise InputError(f"from_oemof takes an oemof.solph.EnergySystem, not a {class_path(system)}{hint}")
    for name in ("periods", "tsa_parameters"):
        if getattr(system, name, None) is not None and solph_version() < (0, 6):
            raise InputError(f"the system has {name}, which can be converted only from solph 0.6 on")


def _checked_rate(system: Any, rate: Any) -> float:
    if rate is None:
        return _DISCOUNT_RATE
    if getattr(system, "periods", None) is None:
        raise InputError("discount_rate needs a system with periods")
    if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 <= float(rate) < 1:
        raise InputError(f"discount_rate must be a share such as 0.04, not {rate!r}")
    return float(rate)


def _check_settings(original: Original) -> None:
    original.take(*_BOOKKEEPING)
    if original.conversion.period.calendar:
        original.take("use_remaining_value")
    original.leave_multi_period("use_remaining_value")
    # solph makes a block of any group that asks for it. Reading the groups fills a cache, so avoid that if possible.
    if len(original.thing._groupings) > len(sys.modules["oemof.solph"].GROUPINGS) + 1:
        for group in original.thing.groups:
            foreign = hasattr(group, "CONSTRAINT_GROUP") and not group.__module__.startswith("oemof.solph.")
            original.refuse("groupings", f"adds the constraints of {getattr(group, '__name__', group)}", foreign)
    original.finish()


def _convert_graph(members: list[Any], conversion: Conversion) -> list[Node]:
    parts: dict[int, dict[Any, Node]] = {id(node): {} for node in members}
    for node in members:
        original = Original(node, f"{type(node).__name__} {str(node)!r}", conversion)
        original.refuse("label", "is empty", not str(node).strip())
        parts[id(node)] = convert_node(original) if str(node).strip() else {}
        for other in (*node.inputs, *node.outputs):
            if id(other) not in parts:
                original.refuse("is connected to", f"{str(other)!r}, which was not added to the system")
    for source in members:
        for target, flow in source.outputs.items():
            original = Original(flow, f"flow {str(source)!r} -> {str(target)!r}", conversion)
            if solph_class(flow) != "Flow":
                original.refuse("the class", f"{class_path(flow)} cannot be converted, only solph's own Flow")
                continue
            forward, backward = convert_flow(original)
            if not (parts[id(source)] and parts.get(id(target))):
                continue
            if source is target and isinstance(bus := parts[id(source)].get(None), Bus):
                conversion.additions += _loops(bus, forward, backward)
                continue
            if backward is not None and _make_two_way(source, target, parts, original):
                _connect(parts[id(target)][None], parts[id(source)][None], backward)
            _connect(_part(parts[id(source)], 1, target), _part(parts[id(target)], 0, source), forward)
    return [node for converted in parts.values() for node in converted.values()]


def _loops(bus: Bus, forward: Flow, backward: Flow | None) -> list[Item]:
    """A flow from a bus to itself leads through a transformer, since our edges join two nodes."""
    flows = {"loop": forward, "loop backward": backward}
    return [
        Transformer(f"{bus.label}: {name}", inputs={bus.label: flow}, outputs={bus.label: Flow()})
        for name, flow in flows.items()
        if flow is not None
    ]


def _part(converted: dict[Any, Node], side: int, neighbour: Any) -> Node:
    """The node itself, or the direction of a link that has this neighbour as its input (0) or output (1)."""
    return next(node for ends, node in converted.items() if ends is None or ends[side] == str(neighbour))


def _make_two_way(source: Any, target: Any, parts: dict[int, dict[Any, Node]], original: Original) -> bool:
    """A source or sink that power passes both ways is a bus without a balance."""
    if any(solph_class(end) not in ("Bus", "Source", "Sink") for end in (source, target)) or source in target.outputs:
        reason = "(a flow below 0) can be converted only between buses, sources and sinks with no flow the other way"
        original.refuse("bidirectional", reason)
        return False
    for end in (source, target):
        if not isinstance(node := parts[id(end)][None], Bus):
            parts[id(end)][None] = Bus(node.label, inputs=node.inputs, outputs=node.outputs, balanced=False)
    return True


def _connect(source: Node, target: Node, flow: Flow) -> None:
    if isinstance(source, Bus) and not isinstance(target, Bus):
        target.inputs[source.label] = flow
    else:
        source.outputs[target.label] = flow


def _bearers_of_constant_costs(conversion: Conversion) -> list[Node]:
    """Our objective has no constant of its own, so a fixed flow apart from the rest pays it."""
    if not np.any(conversion.constant_costs):
        return []
    costs = conversion.constant_costs / conversion.period.weight  # solph does not discount them
    flow = Flow(nominal_capacity=1, fix=1, variable_costs=costs / conversion.time.hours)
    return [Source("constant_costs", outputs={"constant_costs_sink": flow}), Sink("constant_costs_sink")]

"""How a rule picks flows and capacities: by ``(source, target)``, by node or by carrier."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from energygraph.errors import did_you_mean
from energygraph.graph.field_checks import AS_CARRIER, AS_NODE, SELECTOR, Rule
from energygraph.graph.flow import TwoWayFlow
from energygraph.graph.investment import is_invested
from energygraph.graph.lines import Interconnector
from energygraph.graph.market import Market
from energygraph.graph.nodes import Bus, Source, flows_of
from energygraph.graph.part import Fault
from energygraph.graph.values import Numeric

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot

#: One selector or a list of them.
Selectors = Annotated[Any, Rule("list", SELECTOR)]
#: The same, or ``{selector: weight}``. The checked copy always has the dict.
FlowWeights = Annotated[Any, Rule("mapping", (SELECTOR, Rule("numeric", Numeric(series=True))))]
CapacityWeights = Annotated[Any, Rule("mapping", (SELECTOR, Rule("numeric", Numeric())))]

#: What a selector stands for: flows or nodes, each with the sign by which it counts.
Picked: TypeAlias = dict["Key", float]
Picker: TypeAlias = Callable[["Snapshot", Any], Picked]


class SelectionError(Exception):
    """Says why a selector cannot be used, as the end of a sentence that names it."""


def weights_of(system: "Snapshot", selectors: Any, picker: Picker) -> dict["Key", Any]:
    """By flow or node, its weight. The selectors must be without faults."""
    weights = selectors if isinstance(selectors, Mapping) else dict.fromkeys(selectors, 1.0)
    return {
        key: weight if sign == 1 else sign * weight
        for selector, weight in weights.items()
        for key, sign in _picked(system, selector, picker).items()
    }


def selection_faults(system: "Snapshot", field: str, selectors: Any, picker: Picker) -> Iterator[Fault]:
    yield Fault(not selectors, f"{field} is empty")
    pickers: dict[Key, Any] = {}
    for selector in selectors:
        try:
            keys = _picked(system, selector, picker)
        except SelectionError as error:
            yield Fault(True, f"{field} names {selector!r}, {error}")
            continue
        for key in [key for key in keys if key in pickers][:1]:
            yield Fault(True, f"{field} picks {system.describe(key)} twice, by {pickers[key]!r} and by {selector!r}")
        pickers |= dict.fromkeys(keys, selector)


def _picked(system: "Snapshot", selector: Any, picker: Picker) -> Picked:
    if (picker, selector) not in system.picked:
        system.picked[picker, selector] = picker(system, selector)
    return system.picked[picker, selector]


def pick_flows(system: "Snapshot", selector: Any) -> Picked:
    """A node stands for what it delivers, or for what it takes if it has no outputs."""
    if isinstance(selector, tuple):
        return flows_between(system, *selector)
    picked = {key: sign for node in nodes_named(system, selector) for key, sign in _power_of(node).items()}
    if not picked:
        raise SelectionError("which has no flows")
    return picked


def pick_capacities(system: "Snapshot", selector: Any) -> Picked:
    """A storage or line stands for its own capacity, and any other node for that of its flows."""
    keys = _sized(system, selector)
    for key in keys:
        if system.parts[key].nominal_capacity is None:
            raise SelectionError(f"but {system.describe(key)} has no nominal_capacity that is finite")
    return dict.fromkeys(keys, 1.0)


def pick_investments(system: "Snapshot", selector: Any) -> Picked:
    """Of all the capacities that a selector stands for, those that are chosen."""
    if not (keys := [key for key in _sized(system, selector, is_invested) if is_invested(system.parts[key])]):
        raise SelectionError("which has no Investment")
    return dict.fromkeys(keys, 1.0)


def pick_emitters(system: "Snapshot", selector: Any) -> Picked:
    """Of all the flows into and out of a node, those that have an emission factor."""
    if isinstance(selector, tuple):
        keys = list(flows_between(system, *selector))
    else:
        keys = [key for node in nodes_named(system, selector) for key in flows_of(node)]
    keys = [key for key in keys if system.flows[key].emission_factor is not None or _is_emitting_purchase(system, key)]
    if not keys:
        raise SelectionError("which has no emission_factor")
    return dict.fromkeys(keys, 1.0)


def emitting(system: "Snapshot") -> list["Key"]:
    """The flows that have an emission factor, and then the purchases at markets that have one."""
    own = [key for key, flow in system.flows.items() if flow.emission_factor is not None]
    return own + [key for key in system.flows if _is_emitting_purchase(system, key)]


def _is_emitting_purchase(system: "Snapshot", key: "Key") -> bool:
    return isinstance(source := system.nodes[key[0]], Market) and source.emission_factor is not None


def _power_of(node: Any) -> Picked:
    if isinstance(node, Interconnector):
        return {(node.source, node.label): 1.0, (node.target, node.label): -1.0}
    if isinstance(node, Bus) and any(isinstance(flow, TwoWayFlow) for flow in flows_of(node).values()):
        raise SelectionError(f"but bus {node.label!r} has lines, so what it delivers is no sum of flows; name those")
    if isinstance(node, Bus) and not node.outputs:
        raise SelectionError(f"but bus {node.label!r} has no outputs")
    keys = [(node.label, other) for other in node.outputs] or [(other, node.label) for other in node.inputs]
    if len(node.outputs) > 1 and not isinstance(node, Source | Bus):
        raise SelectionError(f"but {node.describe()} has several outputs; name the one that is meant, as {keys[0]!r}")
    return dict.fromkeys(keys, 1.0)


def _has_capacity(part: Any) -> bool:
    return part.nominal_capacity is not None


def _sized(system: "Snapshot", selector: Any, qualifies: Callable[[Any], bool] = _has_capacity) -> list["Key"]:
    if isinstance(selector, tuple):
        return list(flows_between(system, *selector))
    keys: list[Key] = []
    for node in nodes_named(system, selector):
        if isinstance(node, Bus):
            raise SelectionError(f"but bus {node.label!r} has no capacity")
        if hasattr(node, "nominal_capacity"):
            keys.append((node.label,))
            continue
        flows = flows_of(node)
        own = [key for key, flow in flows.items() if qualifies(flow)] or list(flows)[-1:]
        if len(own) > 1 and node.inputs and node.outputs:
            raise SelectionError(f"but {node.describe()} has several capacities; name one, as {own[-1]!r}")
        keys += own if node.inputs and node.outputs else flows
    return keys


def flows_between(system: "Snapshot", source: str, target: str) -> Picked:
    """That flow, or else all from nodes with the one label or carrier to nodes with the other."""
    if (ends := (_label_in(system, source), _label_in(system, target))) in system.flows:
        return {ends: 1.0}
    sources, targets = (dict.fromkeys(_labels(system, name)) for name in (source, target))
    keys = [(label, other) for label in sources for other in system.nodes[label].outputs if other in targets]
    if not keys:
        hint = "; a tuple is one flow, so give several nodes or carriers as a list" * bool(sources and targets)
        unknown = [name for name, found in ((source, sources), (target, targets)) if not found]
        raise SelectionError(f"which is no flow of the system{_hint(system, unknown[0]) if unknown else hint}")
    return dict.fromkeys(keys, 1.0)


def nodes_named(system: "Snapshot", name: str) -> list[Any]:
    """A carrier picks buses only if nothing else has it, since their flows are those of the other nodes again."""
    label, carried = _label_in(system, name), _carried(system, name)
    carried = [other for other in carried if other not in system.buses] or carried
    if label and carried and carried != [label]:
        raise SelectionError(f"which is both a label and a carrier; write {AS_NODE + name!r} or {AS_CARRIER + name!r}")
    if not label and not carried:
        raise SelectionError(f"which is neither a node nor a carrier{_hint(system, name)}")
    return [system.nodes[other] for other in carried or _labels(system, name)]


def _labels(system: "Snapshot", name: str) -> list[str]:
    label = _label_in(system, name)
    return [*([label] if label else []), *_carried(system, name)]


def _label_in(system: "Snapshot", name: str) -> str | None:
    return next((label for label in (name, name.removeprefix(AS_NODE)) if label in system.nodes), None)


def _carried(system: "Snapshot", name: str) -> list[str]:
    return system.carriers.get(name) or system.carriers.get(name.removeprefix(AS_CARRIER), [])


def _hint(system: "Snapshot", name: str) -> str:
    return did_you_mean(name, [*system.nodes, *system.carriers])

"""Capacity that is held ready instead of being used."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Literal

from energygraph.graph.coupled_flows import UndecidedError, coupled_flows
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.lines import Connection
from energygraph.graph.nodes import CurtailableSource, FlowName, NodeName
from energygraph.graph.part import Fault, Item
from energygraph.graph.storage import GenericStorage
from energygraph.graph.values import Amount, Amounts, Numbers, OptionalDelay, Shares

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Key, Snapshot

_ONE_WAY = {"up": ("duration_up", "deployed_up"), "down": ("duration_down", "deployed_down")}


class Reserve(Item):
    """A reserve or regulation product. It has a ``requirement`` to meet, a ``price`` to earn, or both.

    :param direction: ``"up"`` is readiness to feed in more or take less, ``"down"`` the opposite. With ``"both"``, one
        bid covers the two.
    :param providers: Flows as ``(source, target)``, and storages. Other nodes stand for their only output, and a
        sink for its only input. A transformer's other flows must have room to follow.
    :param requirement: Power to hold ready. More is held only if there is a ``price``.
    :param shortfall_costs: Cost per unit missing for an hour. Without it the requirement must be met.
    :param price: Paid per unit held for an hour.
    :param response_time: Hours in which it must be delivered; a flow gives no more than its gradient allows in them.
    :param duration_up: Hours for which a storage must hold the energy to deliver its bid.
    :param duration_down: Hours for which a storage must have the room to take in its bid.
    :param deployed_up: Share of a storage's bid that is called, and leaves the storage without passing a bus.
    :param deployed_down: Share of a storage's bid that is called, and enters the storage likewise.
    :param deployed_energy_price: Price at which called energy is sold or bought.
    """

    direction: Literal["up", "down", "both"] = "up"
    providers: Sequence[NodeName | FlowName]
    requirement: Amounts | None = None
    shortfall_costs: Amounts | None = None
    price: Numbers | None = None
    response_time: OptionalDelay | None = None
    duration_up: Amount = 1
    duration_down: Amount = 1
    deployed_up: Shares = 0
    deployed_down: Shares = 0
    deployed_energy_price: Numbers | None = None

    def provider_keys(self, system: "Snapshot") -> list["Key"]:
        """``(label,)`` for each storage and ``(source, target)`` for each flow."""
        keys: list[Key] = []
        for provider in self.providers:
            if isinstance(provider, tuple):
                keys.append(provider)
                continue
            node = system.nodes[provider]
            flows = [(provider, other) for other in node.outputs] or [(other, provider) for other in node.inputs]
            keys.append(flows[0] if len(flows) == 1 and not isinstance(node, GenericStorage) else (provider,))
        return keys

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(self.requirement is None and self.price is None, "it needs a requirement or a price")
        yield Fault(
            self.requirement is None and self.shortfall_costs is not None, "shortfall_costs needs a requirement"
        )
        for way, names in _ONE_WAY.items():
            for name in filter(self.is_given, names):
                yield Fault(self.direction not in (way, "both"), f"{name} does not fit direction={self.direction!r}")
        deployed = self.is_given("deployed_up") or self.is_given("deployed_down")
        keys = self.provider_keys(system)
        yield Fault(not keys, "providers is empty")
        yield Fault(len(set(keys)) < len(keys), "providers names the same flow or storage twice")
        for key in keys:
            if problem := _provider_problem(key, system, deployed):
                yield Fault(True, f"providers names {system.describe(key)}, {problem}")


def _provider_problem(key: "Key", system: "Snapshot", deployed: bool) -> str | None:
    part = system.parts.get(key)
    if part is None:
        return "which does not exist"
    if any(isinstance(system.nodes.get(label), Connection) for label in key):
        return "which is part of the network, and no plant, load or storage"
    if isinstance(part, GenericStorage):
        flows = [*part.inputs.values(), *part.outputs.values()]
        if any(
            flow.commitment or flow.positive_gradient_limit is not None or flow.negative_gradient_limit is not None
            for flow in flows
        ):
            return "whose flows have a commitment or gradient limit, which a storage's bid cannot respect"
        if any(flow.ramp_frequency is not None for flow in flows):
            return "but a ramp_frequency keeps it from changing when it is called"
        for label in (*part.inputs, *part.outputs):
            if label not in system.buses:
                link = "charges from" if label in part.inputs else "discharges into"
                return f"which {link} {label!r} and not a bus, so its bid might not reach one"
        if part.shared_power_limit is None and any(flow.nominal_capacity is None for flow in flows):
            return "which needs a shared_power_limit or a nominal_capacity on each flow"
        return None
    if len(key) == 1:
        return "which has no single output; name the flow as (source, target)"
    if any(isinstance(system.nodes[label], GenericStorage) for label in key):
        return "which belongs to a storage; name the storage, so that its content counts"
    try:
        moved = coupled_flows(key, system)
    except UndecidedError as error:
        return f"which does not settle how the other flows of {error.args[0]!r} change"
    if any(system.flows[other].delay for other in moved):
        return "but a bid cannot respect the delay of a flow that changes with it"
    if any(isinstance(system.nodes[target], DemandResponse) for _, target in moved):
        return "but a bid cannot respect the capacities and delays of demand response"
    for label in sorted({label for other in moved for label in other} - set(key)):
        if isinstance(system.nodes[label], GenericStorage | CurtailableSource):
            return f"which depends on {label!r}, but its bid cannot respect the energy that is available there"
    if part.nominal_capacity is None:
        return "which has no nominal_capacity"
    if any(system.flows[other].ramp_frequency is not None for other in moved):
        return "but a ramp_frequency keeps it from changing when it is called"
    return "but deployed shares apply to storages only" if deployed else None

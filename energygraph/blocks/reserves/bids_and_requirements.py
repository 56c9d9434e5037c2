"""Bids for reserve products, what they earn, and the room that they need."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Linear, between
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import scaled
from energygraph.blocks.members import Members
from energygraph.graph.coupled_flows import coupled_flows
from energygraph.graph.snapshot import Key

_COMPLAINTS = ("reserve {member} is {amount} short", "")


@dataclass
class Bids:
    """One member for each product and provider. Its key is the product's label and the provider's key."""

    members: Members
    power: Linear
    providers: Members
    #: For each bid, the position of its provider.
    provider: Any

    def total(self, weight: Any) -> Linear:
        """A weighted sum for each provider."""
        return (self.power * weight).sum_into(self.provider, len(self.providers))

    def covers(self, direction: str) -> Floats:
        return self.members.each(lambda product: product.direction in (direction, "both"))


def build(block: Block, products: Members) -> None:
    of_flows, of_storages = add_bids(block, products, "flow_bid", 2), add_bids(block, products, "storage_bid", 1)
    add_requirement(block, products, [of_flows, of_storages])
    if of_flows.members:
        add_room_on_flows(block, of_flows)
    if of_storages.members:
        add_demands_on_storages(block, of_storages)


def add_bids(block: Block, products: Members, name: str, key_length: int) -> Bids:
    r"""``flow_bid`` and ``storage_bid`` are the power :math:`r_t \ge 0` held ready. It earns :math:`\tau p_t r_t`."""
    system = block.system
    members = products.expand(
        lambda key, product: [
            (key + other, product) for other in product.provider_keys(system) if len(other) == key_length
        ]
    )
    power = block.variable(name, members)
    block.publish(name, "_reserves")
    paid = members.having("price")
    earnings = power.of(paid) * (paid.price * block.time.hours)
    block.cost([key[0] for key in paid.keys], paid, -earnings, bearers=[key[1:] for key in paid.keys])
    return _gathered(block, members, power, [key[1:] for key in members.keys])


def add_requirement(block: Block, products: Members, all_bids: list[Bids]) -> None:
    r"""``requirement``: the bids ``held`` meet it, or a ``shortfall`` is paid for. The dual gives the reserve's price.

    .. math:: \sum_{providers} r_t + s_t = R_t

    A product with a ``price`` may exceed it. In others a surplus would bind its provider for nothing.
    """
    sums = [bids.power.sum_into(bids.members.parents, len(products)) for bids in all_bids]
    held = block.expression("held", products, sums[0] + sums[1])
    required, soft = products.having("requirement"), products.having("shortfall_costs")
    shortfall = block.variable("shortfall", soft)
    block.cost("shortfall", soft, shortfall * (soft.shortfall_costs * block.time.hours))
    most = np.where(np.isnan(required.price), required.requirement, np.inf)
    met = between(required.requirement, held.of(required) + shortfall.among(required), most)
    block.rows("requirement", required, met, complaints=_COMPLAINTS)
    block.publish("requirement", "reserve_prices")


def add_room_on_flows(block: Block, bids: Bids) -> None:
    r"""``above`` and ``below`` sum the bids that need room on either side of a flow; see ``headroom``.

    An upward bid needs room above a flow into a bus, and below a flow out of one. The other flows of a transformer
    need room in proportion. ``response_above`` and ``response_below`` limit all bids due within a ``response_time``
    :math:`T` by the gradient limit:

    .. math:: \sum_{T_i \le T} r_{i,t} \le T \, g_t \, C u_t
    """
    moves = _moves(block, bids)
    draws = np.array([[block.system.owner(key[1:]) != key[1]] for key in bids.members.keys])[moves.members.parents]
    up, down, flows = moves.covers("up"), moves.covers("down"), moves.providers
    online = block.find("commitment.online", flows, block["flows.capacity"].of(flows)).take(moves.provider)
    sides = {"above": (np.where(draws, down, up), "positive"), "below": (np.where(draws, up, down), "negative")}
    for side, (counts, sign) in sides.items():
        block.expression(side, flows, moves.total(counts))
        due = np.where(counts, moves.members.get("response_time", np.inf), np.inf)
        if (timed := np.isfinite(due)).any():
            gradient = flows.get(f"{sign}_gradient_limit", np.inf)[moves.provider]
            limit = scaled(online, gradient * np.where(timed, due, 1))
            block.rows(f"response_{side}", moves.members, _due_no_later(moves, due[:, 0]) <= limit, where=timed)


def add_demands_on_storages(block: Block, bids: Bids) -> None:
    r"""Sums over a storage's bids, which the block ``storages`` must honour.

    They are the power ``up``, ``down`` and ``bid`` in all; the energy ``margin_up`` and ``margin_down`` (bid times
    duration); and the power ``called_up`` and ``called_down`` (bid times deployed share). Called energy earns
    :math:`\tau p_t (called^{up}_t - called^{down}_t)` at the ``deployed_energy_price``.
    """
    products, storages = bids.members, bids.providers
    block.expression("bid", storages, bids.total(1.0))
    for way in ("up", "down"):
        block.expression(way, storages, bids.total(bids.covers(way)))
        block.expression(f"margin_{way}", storages, bids.total(bids.covers(way) * products.get(f"duration_{way}")))
        block.expression(f"called_{way}", storages, bids.total(products.get(f"deployed_{way}")))
        block.publish(way, f"_bid_{way}")
        block.publish(f"margin_{way}", f"_margin_{way}")
    paid = products.having("deployed_energy_price")
    bought = bids.power.take(paid.parents) * ((paid.deployed_down - paid.deployed_up) * block.time.hours)
    block.cost("deployed_energy", paid, bought * paid.deployed_energy_price, bearers=[key[1:] for key in paid.keys])


def _gathered(block: Block, members: Members, power: Linear, providers: list[Key]) -> Bids:
    positions: dict[Key, int] = {}
    provider = np.array([positions.setdefault(key, len(positions)) for key in providers], dtype=np.intp)
    return Bids(members, power, Members(((key, block.system.parts[key]) for key in positions), block.time), provider)


def _moves(block: Block, bids: Bids) -> Bids:
    """For each bid and each flow with a capacity that it would move, by how much. The key ends with that flow."""
    system = block.system

    def ratios(key: Key, _: object) -> list[tuple[Key, Any]]:
        moved = coupled_flows(key[1:], system).items()
        return [(key + flow, ratio) for flow, ratio in moved if system.flows[flow].nominal_capacity is not None]

    moves = bids.members.expand(ratios)
    products = Members(((key, system.parts[key[:1]]) for key in moves.keys), block.time, moves.parents)
    power = bids.power.take(moves.parents) * moves.each(lambda ratio: ratio)
    return _gathered(block, products, power, [key[-2:] for key in moves.keys])


def _due_no_later(bids: Bids, due: Floats) -> Linear:
    """For each bid, the sum of its provider's bids that are due no later."""
    by_provider: dict[int, list[int]] = {}
    for position, provider in enumerate(bids.provider):
        by_provider.setdefault(provider, []).append(position)
    pairs = [
        (own, other) for group in by_provider.values() for own in group for other in group if due[other] <= due[own]
    ]
    own, other = np.array(pairs).T
    return bids.power.take(other).sum_into(own, len(due))

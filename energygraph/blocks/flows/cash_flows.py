"""Named revenues and costs on flows and on storage content."""

import numpy as np

from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def build_for_flows(block: Block, flows: Members) -> None:
    add_cash_flows(block, flows, block.flow(flows), "flow_power")


def build_for_storages(block: Block, storages: Members) -> None:
    add_cash_flows(block, storages, block["storages.content"].of(storages), "content_power")


def add_cash_flows(block: Block, carriers: Members, activity: Quantity, name: str) -> None:
    r"""Each ``CashFlow`` earns money on the activity :math:`x`, which is a flow or a storage's content.

    .. math:: \tau \cdot sign \cdot price_t \cdot (x_t / reference)^{exponent}

    With an exponent other than 1, the power is the variable ``flow_power`` or ``content_power``, and is defined by the
    non-linear rows ``flow_power_definition`` or ``content_power_definition``.
    """
    entries = carriers.expand(lambda key, part: (((*key, at), entry) for at, entry in enumerate(part.cash_flows)))
    scale = activity.take(entries.parents) / entries.reference
    if curved := entries.having("exponent"):
        bases = [activity.take(entries.parents[[at]]) for at in curved.parents]
        monomials = [
            [(entry.reference**-entry.exponent, [(base, entry.exponent)])]
            for entry, base in zip(curved.parts, bases, strict=True)
        ]
        names = [
            f"the cash flow {entry.name!r} of {block.system.describe(key[:-1])}"
            for key, entry in zip(curved.keys, curved.parts, strict=True)
        ]
        scale = block.polynomial(name, curved, monomials, names).among(entries, otherwise=scale)
    money = scale * np.negative(entries.sign * entries.price * block.time.hours)
    block.cost([entry.name for entry in entries.parts], entries, money, bearers=[key[:-1] for key in entries.keys])

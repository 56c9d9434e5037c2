"""The balance of a bus."""

from energygraph.blocks.block import Block
from energygraph.blocks.members import Members

_COMPLAINTS = ("bus {member} is {amount} short", "bus {member} has {amount} too much")


def build(block: Block, buses: Members) -> None:
    add_balance(block, buses.where(lambda bus: bus.balanced and (bus.inputs or bus.outputs)))


def add_balance(block: Block, buses: Members) -> None:
    r"""``balance``: what enters a ``balanced`` bus leaves it. The dual, divided by :math:`\tau`, is the price.

    .. math:: \sum_{i \in inputs} f_{i,t} - \sum_{o \in outputs} f_{o,t} = 0
    """
    block.rows("balance", buses, block.inflow(buses) - block.outflow(buses) == 0, complaints=_COMPLAINTS)
    block.publish("balance", "prices")

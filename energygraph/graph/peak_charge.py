"""A price on the highest power of each month or year."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from energygraph.graph.calendar_periods import length_fault
from energygraph.graph.field_checks import by_period
from energygraph.graph.part import Fault, Item
from energygraph.graph.rounding import is_neither_0_nor_1
from energygraph.graph.selection import FlowWeights, pick_flows, selection_faults
from energygraph.graph.values import Amount, Numeric, Shares, Varying

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class PeakCharge(Item):
    """A demand charge: money for the highest power in each period. It is booked to its own label, as ``peak``.

    :param flows: What is metered, given as in a :class:`FlowLimit`. A :class:`Market` stands for what is bought.
    :param per: The billing period. One that the run covers in part pays in full.
    :param price: Money per unit of power: one number, or a list with one for each period.
    :param marked: 1 in the steps that count, and 0 in the others.
    :param reached: The peak that the first period had before the run. It is paid for too.
    """

    flows: FlowWeights
    per: Literal["day", "week", "month", "year", "run"]
    price: Annotated[Varying, by_period(Numeric(low=0, series=True))]
    marked: Shares = 1
    reached: Amount = 0

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield from selection_faults(system, "flows", self.flows, pick_flows)
        yield Fault(is_neither_0_nor_1(self.marked), "marked is neither 0 nor 1")
        yield length_fault("price", self.price, system.time, self.per)

"""A capacity that the optimiser chooses."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

from energygraph.graph.part import Fault, Part
from energygraph.graph.rounding import exceeds
from energygraph.graph.values import Amount, Limit, Number, OptionalLimit

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Investment(Part):
    """Stands in place of a ``nominal_capacity``, which is then ``existing`` plus what the optimiser adds.

    :param ep_costs: Cost per unit added, for the whole run. Scale an annuity to the run's length.
    :param minimum: Least to add. With ``nonconvex``, least to add if anything is added.
    :param maximum: Most to add.
    :param existing: Capacity that is there already, at no cost.
    :param nonconvex: Decide whether to build at all, with a binary variable. Needs a ``maximum``.
    :param offset: Cost of building at all. Needs ``nonconvex``.
    """

    ep_costs: Number = 0
    minimum: Amount = 0
    maximum: Limit = math.inf
    existing: Amount = 0
    nonconvex: bool = False
    offset: Number = 0

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(exceeds(self.minimum, self.maximum), "minimum is above maximum")
        yield Fault(self.nonconvex and self.maximum == math.inf, "nonconvex needs a finite maximum")
        yield Fault(self.offset != 0 and not self.nonconvex, "offset needs nonconvex=True")


Capacity: TypeAlias = OptionalLimit | Investment


def is_invested(part: object) -> bool:
    return isinstance(getattr(part, "nominal_capacity", None), Investment)


def largest(capacity: Capacity | None) -> float:
    """The most that a ``nominal_capacity`` can turn out to be."""
    if isinstance(capacity, Investment):
        return capacity.existing + capacity.maximum
    return math.inf if capacity is None else capacity


def may_stay_unbuilt(capacity: Capacity | None) -> bool:
    """Whether it is an investment that can come to no capacity at all."""
    if not isinstance(capacity, Investment) or capacity.existing or not capacity.maximum:
        return False
    return capacity.nonconvex or not capacity.minimum

"""A capacity that the optimiser chooses."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from energygraph.graph.curves import Points, rise
from energygraph.graph.part import Fault, Part
from energygraph.graph.rounding import ROUNDING, exceeds
from energygraph.graph.values import Amount, Limit, Number, OptionalDelay, OptionalLimit, Positive, Share

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class ExistingUnit(Part):
    """Capacity that is there, or decided on. In a :class:`Plan` it stands in the periods that begin in its life.

    :param capacity: Its size.
    :param build_year: The first year in which it stands.
    :param retirement_year: The first year in which it no longer stands.
    :param fixed_costs: Cost per unit and year while it stands.
    """

    capacity: Amount
    build_year: Number | None = None
    retirement_year: Number | None = None
    fixed_costs: Number = 0

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        if self.build_year is not None and self.retirement_year is not None:
            yield Fault(self.retirement_year <= self.build_year, "retirement_year is not after build_year")


class Inheritance(NamedTuple):
    """What the earlier periods of a plan may have left standing."""

    #: The least, if any of them built.
    least: float = math.inf
    most: float = 0.0


class Investment(Part):
    """Stands in place of a ``nominal_capacity``, which is then what exists plus what the optimiser adds.

    In a :class:`Plan` with periods, the costs, the lifetime, ``minimum`` and ``maximum`` are those of what is added in
    the period whose system holds the investment.

    :param ep_costs: Cost per unit added, for the whole run, however long that is.
    :param overnight_costs: Price per unit added. The run bears its share of the yearly annuity.
    :param interest_rate: The interest of that annuity, such as 0.07.
    :param lifetime: Its years, and in a plan the years for which an addition stands. Without it there is no end.
    :param fixed_costs: Cost per unit added and year. The run bears its share.
    :param cost_curve: Pairs of a size added and its cost for the whole run, from ``(0, 0)`` on. They are joined by
        straight lines and add to ``ep_costs``. No more than the last size can be added.
    :param minimum: Least to add. With ``nonconvex``, least to add if anything is added.
    :param maximum: Most to add.
    :param maximum_standing: Most capacity in all, with what exists and what earlier periods added.
    :param module_size: What is added is a whole multiple of this.
    :param existing: Capacity that is there already, at no cost.
    :param existing_units: A list of :class:`ExistingUnit`, for such capacity that retires or has fixed costs.
    :param nonconvex: Decide whether to build at all, with a binary variable. Needs a ``maximum``.
    :param offset: Cost of building at all, for the whole run. Needs ``nonconvex``.
    """

    ep_costs: Number = 0
    minimum: Amount = 0
    maximum: Limit = math.inf
    existing: Amount = 0
    nonconvex: bool = False
    offset: Number = 0
    overnight_costs: Number = 0
    interest_rate: Share = 0
    lifetime: OptionalDelay | None = None
    fixed_costs: Number = 0
    maximum_standing: OptionalLimit | None = None
    module_size: Positive | None = None
    existing_units: Sequence[ExistingUnit] = ()
    cost_curve: Points = ()

    #: A plan sets this on its own copies.
    _inheritance = Inheritance()

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        yield Fault(exceeds(self.minimum, self.maximum), "minimum is above maximum")
        yield Fault(self.nonconvex and self.maximum == math.inf, "nonconvex needs a finite maximum")
        yield Fault(self.offset != 0 and not self.nonconvex, "offset needs nonconvex=True")
        if points := self.cost_curve:
            sound = len(points) > 1 and points[0] == (0, 0) and rise(points)
            yield Fault(not sound, "cost_curve must begin at (0, 0), and its sizes must rise from there")
            yield Fault(exceeds(self.minimum, points[-1][0]), "cost_curve ends below minimum")
        if self.maximum_standing is not None:
            yield Fault(exceeds(self.existing, self.maximum_standing), "existing is above maximum_standing")
        if self.module_size is not None and not self.nonconvex:
            least = math.ceil(self.minimum / self.module_size * (1 - ROUNDING)) * self.module_size
            yield Fault(exceeds(least, self.maximum), "no multiple of module_size lies between minimum and maximum")


Capacity: TypeAlias = OptionalLimit | Investment


def is_invested(part: object) -> bool:
    return isinstance(getattr(part, "nominal_capacity", None), Investment)


def existing_capacity(capacity: Any) -> float:
    """What stands of a ``nominal_capacity`` whatever is decided."""
    if isinstance(capacity, Investment):
        return capacity.existing + sum(unit.capacity for unit in capacity.existing_units)
    return capacity


def largest(capacity: Capacity | None) -> float:
    """The most that a ``nominal_capacity`` can turn out to be."""
    if isinstance(capacity, Investment):
        most = existing_capacity(capacity) + capacity._inheritance.most + capacity.maximum
        return most if capacity.maximum_standing is None else min(most, capacity.maximum_standing)
    return math.inf if capacity is None else capacity


def may_stay_unbuilt(capacity: Capacity | None) -> bool:
    """Whether it is an investment that can come to no capacity at all."""
    if not isinstance(capacity, Investment) or existing_capacity(capacity) or not largest(capacity):
        return False
    return capacity.nonconvex or not capacity.minimum


def annuity(interest: float, years: float) -> float:
    """The share of a price that, paid in each of so many years, pays it off with interest."""
    return interest / -math.expm1(-years * math.log1p(interest)) if interest else 1 / years


def yearly_costs(investment: Investment) -> float:
    """For one unit added, the annuity and the fixed costs."""
    share = annuity(investment.interest_rate, investment.lifetime or math.inf)
    return investment.overnight_costs * share + investment.fixed_costs


def unit_costs(investment: Investment, years: float) -> float:
    """What one unit added costs in a run of so many years."""
    return investment.ep_costs + years * yearly_costs(investment)

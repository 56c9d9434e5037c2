"""The edges of the graph."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from energygraph.errors import InputError
from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.commitment import Commitment
from energygraph.graph.curves import Points, bends, curve_faults, rise
from energygraph.graph.investment import Capacity, Investment, largest
from energygraph.graph.maintenance import Maintenance
from energygraph.graph.part import Fault, Item, Part
from energygraph.graph.rounding import ROUNDING, exceeds, not_above
from energygraph.graph.step_ramps import StepRamps
from energygraph.graph.values import Amount, Amounts, Limits, NetAmounts, Numbers, OptionalLimit, Positive

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot

_NEED_A_CAPACITY = (
    "minimum",
    "maximum",
    "fix",
    "positive_gradient_limit",
    "negative_gradient_limit",
    "full_load_time_min",
    "full_load_time_max",
    "commitment",
    "ramp_frequency",
    "initial_output",
    "cost_curve",
    "reverse_minimum",
    "step_ramps",
    "maintenance",
)
_GRADIENTS = ("positive_gradient_limit", "negative_gradient_limit")
_SWITCH_LIMITS = ("startup_limit", "shutdown_limit")


class Flow(Part):
    """Power that goes from one node to another. It is negative only by its ``fix`` or ``reverse_maximum``.

    :param nominal_capacity: A power or an :class:`Investment`. Without it, or with ``inf``, there is no limit.
    :param variable_costs: Cost per unit of energy; negative for a revenue.
    :param quadratic_costs: Cost per hour of the square of the power, which adds ``2 * quadratic_costs * power`` to the
        marginal cost.
    :param cost_curve: Pairs of a share of capacity and the cost per hour there, from ``minimum`` to ``maximum``. They
        are joined by straight lines and add to ``variable_costs``. Nothing is paid while off, or at a capacity of 0.
    :param minimum: Least flow, as a share of capacity.
    :param maximum: Most flow, as a share of capacity; 1 if not given. With a commitment, the flow is off in steps in
        which this is below ``minimum``.
    :param fix: The flow itself, as a share of capacity, in place of ``minimum`` and ``maximum``. Between a bus and
        a plain source or sink it may be negative, as a net load is.
    :param reverse_maximum: Lets the flow be negative, down to this share of capacity; ``inf`` if it has no capacity.
        It is taken off ``minimum``. Costs and emissions change sign with the flow, and a transformer runs backwards.
    :param reverse_minimum: Least flow backwards, as a share of capacity. It is taken off ``maximum``.
    :param positive_gradient_limit: Most rise per hour, as a share of capacity; ``inf`` lifts it in a step.
    :param negative_gradient_limit: Most fall per hour, likewise.
    :param ramp_up_costs: Cost per unit of power by which the flow rises from one step to the next, starts included.
    :param ramp_down_costs: Cost per unit by which it falls, likewise.
    :param step_ramps: :class:`StepRamps`, another form of ramp limits.
    :param ramp_frequency: The flow changes at most once in any span of so many hours.
    :param initial_output: The flow before the first step, as a share of capacity. Without it that step is free.
    :param full_load_time_min: Least energy over the run, in hours at capacity.
    :param full_load_time_max: Most energy over the run, likewise.
    :param emission_factor: Emissions per unit of energy.
    :param integer: The flow is a whole number in every step.
    :param commitment: A :class:`Commitment`, which lets the flow be off.
    :param maintenance: A :class:`Maintenance`, which the optimiser schedules.
    :param cash_flows: A list of :class:`CashFlow`, each reported under its name.
    :param delay: On the output of a transformer, the hours after which it arrives. Its factor and all its options
        apply when it arrives. What would arrive after the run is lost.
    :param under_way: The power that arrives in the first ``delay`` hours of the run.
    :param cyclic_delay: What would arrive after the run arrives at its start instead.
    """

    nominal_capacity: Capacity | None = None
    variable_costs: Numbers = 0
    cost_curve: Points = ()
    minimum: Amounts = 0
    maximum: Limits | None = None
    fix: NetAmounts | None = None
    reverse_maximum: Limits = 0
    reverse_minimum: Amounts = 0
    positive_gradient_limit: Limits | None = None
    negative_gradient_limit: Limits | None = None
    step_ramps: StepRamps | None = None
    ramp_frequency: Positive | None = None
    initial_output: Amount | None = None
    full_load_time_min: Amount | None = None
    full_load_time_max: OptionalLimit | None = None
    emission_factor: Numbers | None = None
    integer: bool = False
    commitment: Commitment | None = None
    maintenance: Maintenance | None = None
    cash_flows: Sequence[CashFlow] = ()
    quadratic_costs: Amounts = 0
    ramp_up_costs: Amounts = 0
    ramp_down_costs: Amounts = 0
    delay: Amount = 0
    under_way: Amounts = 0
    cyclic_delay: bool = False

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        for name in () if self.delay else filter(self.is_given, ("under_way", "cyclic_delay")):
            yield Fault(True, f"{name} needs a delay")
        if self.delay and not self.cyclic_delay and system.time.stands_for:
            yield Fault(True, "with typical periods, a delay needs cyclic_delay=True, or each loses its last hours")
        if self.cyclic_delay and self.is_given("under_way"):
            yield Fault(True, "under_way cannot go with cyclic_delay, by which the end of the run feeds its start")
        if self.is_given("reverse_maximum") or self.is_given("reverse_minimum"):
            yield from self._two_way_faults()
        if self.nominal_capacity is None:
            for name in filter(self.is_given, _NEED_A_CAPACITY):
                yield Fault(True, f"{name} needs a nominal_capacity that is finite")
            return
        if self.fix is not None:
            for name in filter(self.is_given, ("minimum", "maximum", "reverse_maximum")):
                yield Fault(True, f"fix and {name} cannot both be given")
            yield from self._reversal_faults(np.less(self.fix, 0))
        elif self.is_given("minimum"):
            above = exceeds(*stated_range(self))
            if self.commitment is None or (
                above.all() and np.any(stated_range(self)[1])
            ):  # otherwise these steps are an outage
                unset = " (a share of the capacity, 1 if not given)" if self.maximum is None else ""
                yield Fault(above, f"minimum is above maximum{unset}")
        if self.full_load_time_min is not None and self.full_load_time_max is not None:
            yield Fault(
                exceeds(self.full_load_time_min, self.full_load_time_max),
                "full_load_time_min is above full_load_time_max",
            )
        if largest(self.nominal_capacity) == math.inf:
            for name in filter(self.is_given, ("commitment", "ramp_frequency", "maintenance")):
                yield Fault(name != "commitment" or not is_clustered(self), f"{name} needs a maximum on the Investment")
        if self.step_ramps and self.step_ramps.initial_power is not None:
            yield Fault(self.initial_output is not None, "initial_output and step_ramps.initial_power are both given")
        if self.maximum is not None:
            for name in filter(self.is_given, ("commitment", "ramp_frequency", "maintenance")):
                yield Fault(np.isinf(self.maximum), f"{name} needs a finite maximum")
        if self.integer and self.commitment is None and isinstance(self.nominal_capacity, float):
            least, most = (power_at(share, self.nominal_capacity) for share in share_range(self))
            none = (least <= most) & exceeds(np.ceil(least - ROUNDING * abs(least)), most)
            yield Fault(none, "integer is True, but its limits leave no whole number")
        if self.commitment is not None:
            yield from self._commitment_faults(self.commitment)
        if self.cost_curve:
            yield from self._cost_curve_faults()

    def _reversal_faults(self, negative: Any) -> Iterator[Fault]:
        names = list(filter(self.is_given, ("commitment", "ramp_frequency", "cost_curve", "quadratic_costs")))
        names += ["a cash flow with an exponent"] * any(entry.exponent != 1 for entry in self.cash_flows)
        yield from (Fault(negative, f"{name} cannot go with a fix that is negative") for name in names)

    def _two_way_faults(self) -> Iterator[Fault]:
        yield Fault(exceeds(self.reverse_minimum, self.reverse_maximum), "reverse_minimum is above reverse_maximum")
        if self.nominal_capacity is None:
            shares = np.isfinite(self.reverse_maximum) & np.not_equal(self.reverse_maximum, 0)
            yield Fault(shares, "reverse_maximum needs a nominal_capacity that is finite, or must be inf")
        else:
            yield Fault(np.isinf(self.reverse_maximum), "reverse_maximum must be finite beside a nominal_capacity")
        names = list(filter(self.is_given, ("ramp_frequency", "cost_curve")))
        names += ["a cash flow with an exponent"] * any(entry.exponent != 1 for entry in self.cash_flows)
        if self.commitment:
            names += [f"commitment with {name}" for name in _GRADIENTS if self.is_given(name)]
            names += [f"{name} of the commitment" for name in _SWITCH_LIMITS if self.commitment.is_given(name)]
        yield from (Fault(True, f"{name} cannot go with reverse_maximum") for name in names)

    def _cost_curve_faults(self) -> Iterator[Fault]:
        yield from curve_faults("cost_curve", self.cost_curve, *share_range(self))
        invested = isinstance(self.nominal_capacity, Investment)
        yield Fault(invested, "cost_curve is in money per hour for one size, so it cannot go with an Investment")
        if self.commitment and rise(self.cost_curve):
            for name in filter(self.commitment.is_given, ("relaxed", "unit_size")):
                falls = (bends(self.cost_curve) < 0).any()
                yield Fault(
                    falls, f"cost_curve is not convex and needs binaries, so it cannot go with commitment.{name}"
                )

    def _commitment_faults(self, commitment: Commitment) -> Iterator[Fault]:
        least = np.asarray(share_range(self)[0]) * (1 - ROUNDING)
        ceiling = max(1, np.max(share_range(self)[1]), self.initial_output or 0)
        if commitment.unit_size is not None:
            for name in filter(self.is_given, ("ramp_frequency", "initial_output")):
                yield Fault(True, f"{name} cannot go with commitment.unit_size")
        for name in filter(commitment.is_given, _SWITCH_LIMITS):
            never = np.all(getattr(commitment, name) < least)
            yield Fault(never, f"commitment.{name} is below minimum, so it could never switch")
            idle = np.all(exceeds(getattr(commitment, name), ceiling)) and np.isfinite(getattr(commitment, name)).any()
            yield Fault(idle, f"commitment.{name} is above 1, so it would limit nothing; it is a share of the capacity")
        if self.ramp_frequency is not None and commitment.is_given("must_run"):
            yield Fault(outage_of(self), "ramp_frequency and commitment.must_run cannot both hold through the outage")
        if self.initial_output is not None and not commitment.initial_status:
            yield Fault(self.initial_output > ROUNDING, "initial_output is above 0, but commitment.initial_status is 0")


class MadeFlow(Flow):
    """An edge that a node makes anew whenever it is asked, so that an option set on it would be lost."""

    @classmethod
    def by(cls, node: Item) -> Self:
        flow = cls()
        vars(flow)["_maker"] = node.describe()
        return flow

    def __setattr__(self, name: str, value: Any) -> None:
        if maker := vars(self).get("_maker"):
            raise InputError(f"{maker} makes its own flows, so {name} cannot be set on one; use the node's fields")
        super().__setattr__(name, value)


class TwoWayFlow(MadeFlow):
    """The edge of a line, whose flow is negative when power goes against its direction."""


def share_range(flow: Flow) -> tuple[Any, Any]:
    """The least and the most flow as shares of capacity (while on). Infinite where there is no capacity."""
    least, most = stated_range(flow)
    return (least, most) if flow.maintenance is None else (np.minimum(least, 0), np.maximum(most, 0))


def stated_range(flow: Flow) -> tuple[Any, Any]:
    """The same, as shares of the capacity that is not under maintenance."""
    if flow.fix is not None:
        return flow.fix, flow.fix
    if flow.nominal_capacity is None:
        return (-math.inf if isinstance(flow, TwoWayFlow) else 0.0 - flow.reverse_maximum), math.inf  # type: ignore[operator]
    most = 1.0 if flow.maximum is None else flow.maximum
    least = not_above(flow.minimum, most) if flow.is_given("minimum") else flow.minimum
    if flow.is_given("reverse_maximum"):
        return np.subtract(least, flow.reverse_maximum), np.subtract(most, flow.reverse_minimum)
    return least, most


def is_two_way(flow: Flow) -> bool:
    return isinstance(flow, TwoWayFlow) or flow.is_given("reverse_maximum")


def is_clustered(flow: Flow) -> bool:
    """Whether its status counts identical units."""
    return flow.commitment is not None and flow.commitment.unit_size is not None


def outage_of(flow: Flow) -> Any:
    """Where the ``maximum`` leaves a flow with a minimum load no way to run."""
    if flow.maximum is None or not np.any(flow.minimum):
        return False
    return exceeds(flow.minimum, flow.maximum) | np.equal(flow.maximum, 0)


def power_at(share: Any, capacity: Any) -> Any:
    """Their product, which is 0 if either is, even if the other is infinite."""
    return np.where(np.equal(capacity, 0), 0.0, share) * np.where(np.equal(share, 0), 0.0, capacity)

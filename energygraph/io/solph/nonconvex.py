"""solph's NonConvex, which counts in steps and has its own rules at both ends of the run."""

import math
from typing import Any

import numpy as np

from energygraph.graph.commitment import Commitment
from energygraph.graph.flow import Flow, share_range
from energygraph.graph.investment import Investment
from energygraph.io.solph.original import Original
from energygraph.io.step_counts import hours_spanning

#: From this version on, solph enforces minimum times in the first free step and in the last one.
STRICT = (0, 6, 5)
_LOOSE_MINIMUM_TIMES = (
    "solph before 0.6.5 lets a switch in the first free step break the minimum up or down time. energygraph does not"
)
_STATUS_WITHOUT_SIZE = "solph pays or earns the on/off costs of a unit that is not built. energygraph does not"


def add_commitment(flow: Flow, owner: Original, original: Original) -> None:
    unit = flow.commitment = Commitment(
        initial_status=1 if original.take("initial_status") else 0,
        maximum_startups=original.number("maximum_startups"),
        maximum_shutdowns=original.number("maximum_shutdowns"),
    )
    _add_costs(unit, original)
    _add_minimum_times(flow, unit, original)
    _limit_switching_by_gradients(flow, unit, original)
    if original.version >= (0, 6) and _unbuilt_status_has_costs(flow, unit):
        original.conversion.warn(_STATUS_WITHOUT_SIZE, original.name)
    if flow.fix is not None and not isinstance(flow.nominal_capacity, Investment):
        # solph fixes the flow itself, so that it cannot go off.
        unit.must_run = np.greater(flow.fix, 0) * 1.0
        owner.refuse("fix", "is above 1, which solph cannot meet beside a NonConvex", np.greater(flow.fix, 1))
    for name in ("positive_gradient_limit", "negative_gradient_limit"):
        original.leave(name, "limits nothing in solph, unlike that of the Flow", original.take(name) is not None)
    original.finish()


def _add_costs(unit: Commitment, original: Original) -> None:
    for name in ("startup_costs", "shutdown_costs"):
        costs = original.series(name, default=0)
        original.refuse(name, "is negative, which solph earns even without a switch", np.less(costs, 0))
        setattr(unit, name, costs)
    # To pay while off is to pay always, and to get it back while on.
    idle = original.series("inactivity_costs", default=0)
    unit.activity_costs = original.per_hour(original.series("activity_costs", default=0) - idle)
    original.conversion.add_constant(idle)


def _unbuilt_status_has_costs(flow: Flow, unit: Commitment) -> bool:
    """Whether being on pays, or a unit that starts on may be unable to stop for free."""
    if not (isinstance(flow.nominal_capacity, Investment) and flow.nominal_capacity.nonconvex):
        return False
    stop_is_dear = np.any(unit.shutdown_costs) or (unit.maximum_shutdowns == 0 and np.any(unit.activity_costs))
    return bool(np.any(np.less(unit.activity_costs, 0)) or (unit.initial_status and stop_is_dear))


def _add_minimum_times(flow: Flow, unit: Commitment, original: Original) -> None:
    up, down = _steps(original, "minimum_uptime"), _steps(original, "minimum_downtime")
    unit.minimum_uptime = _hours(original, "minimum_uptime", up)
    unit.minimum_downtime = _hours(original, "minimum_downtime", down)
    own, other = (up, down) if unit.initial_status else (down, up)
    first_free = int(original.take("first_flexible_timestep") or 0)
    original.refuse(
        "first_flexible_timestep",
        "does not agree with the minimum times; make a new NonConvex rather than change one",
        first_free not in (0, own),
    )
    held = first_free and original.thing.initial_status is not None
    if held and not isinstance(flow.nominal_capacity, Investment):
        unit.initial_hours, own = 0, 0
    if original.version < STRICT and max(own, other) > 1:
        original.conversion.warn(_LOOSE_MINIMUM_TIMES, original.name)
    period = original.conversion.period
    if up > 1 and not (period.has_others or period.order):
        _forbid_late_starts(flow, unit, original, up, first_free)


def _steps(original: Original, name: str) -> int:
    steps = np.ravel(original.series(name, default=0))
    original.refuse(name, "must be one whole number of steps for the whole run", (steps != np.floor(steps[0])).any())
    if original.version < (0, 5, 2):
        original.refuse(name, "also fixes the status at the end of the run before solph 0.5.2; upgrade", steps.any())
    return int(steps[0]) if np.isfinite(steps[0]) else 0


def _hours(original: Original, name: str, steps: int) -> float:
    hours = hours_spanning(original.time, steps)
    original.refuse(name, f"is {steps} uneven steps, which no one number of hours matches", hours is None)
    return hours or 0


def _forbid_late_starts(flow: Flow, unit: Commitment, original: Original, up: int, first_free: int) -> None:
    """solph allows no start that the run's end would cut short. A ``startup_limit`` below the minimum does that."""
    steps = np.arange(len(original.time))
    late = steps + up > len(steps)
    if original.version < STRICT:
        late &= (steps > first_free) & (steps < steps[-1])
    if not late.any():
        return
    least, most = share_range(flow)
    unit.startup_limit = np.where(late, 0, most)
    capacity: Any = flow.nominal_capacity
    if isinstance(capacity, Investment):
        capacity = 0 if capacity.nonconvex else capacity.minimum
    # A unit without capacity could start at no flow, but has no reason to unless being on pays.
    idle_start = np.equal(least, 0) | ((capacity == 0) & np.less(unit.activity_costs, 0))
    original.refuse(
        "minimum_uptime",
        "forbids starts near the end in solph, which can be carried over only where the least flow is above 0",
        late & idle_start,
    )


def _limit_switching_by_gradients(flow: Flow, unit: Commitment, original: Original) -> None:
    """solph's gradients also limit the jumps from and to 0, except into the first step."""
    hours, most = original.time.hours, np.broadcast_to(share_range(flow)[1], len(original.time))
    if flow.positive_gradient_limit is not None:
        rise = np.append(math.inf, (flow.positive_gradient_limit * hours)[1:])
        unit.startup_limit = np.minimum(rise, most if unit.startup_limit is None else unit.startup_limit)
    if flow.negative_gradient_limit is not None:
        unit.shutdown_limit = np.minimum(np.append((flow.negative_gradient_limit * hours)[1:], math.inf), most)

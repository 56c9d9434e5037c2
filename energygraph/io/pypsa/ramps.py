"""Ramp limits: as gradient limits where those say the same, and otherwise in PyPSA's own form."""

import math
from typing import Any

import numpy as np

from energygraph.graph.flow import Flow, is_two_way, outage_of
from energygraph.graph.step_ramps import StepRamps
from energygraph.io.pypsa.commitment import was_on
from energygraph.io.pypsa.tables import Component, compact
from energygraph.io.pypsa.translation import Translation

_LIMITS = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")


def add_ramps(translation: Translation, unit: Component, flow: Flow, scale: float) -> None:
    given = [unit[name] for name in _LIMITS]
    if all(isinstance(limit, float) and math.isnan(limit) for limit in given) or flow.nominal_capacity is None:
        return
    time = translation.time
    # A limit that is missing is 1 if its partner is given. None holds from one period to the next.
    free = ~np.broadcast_to(time.active(unit), len(time)) | np.append(False, time.opens_period[1:])
    up, down = (
        np.where(np.isnan(ramp) & np.isnan(switch) | free, np.inf, np.nan_to_num(ramp, nan=1, posinf=np.inf))
        for ramp, switch in zip(given[:2], given[2:], strict=True)
    )
    startup, shutdown = (1.0 if math.isnan(limit) else limit for limit in given[2:])
    initial = unit["p_init"] * scale if was_on(unit) or not unit["committable"] else 0.0
    if time.only is not None and time.only != time.periods[0]:
        initial, up[0], down[0] = math.nan, np.inf, np.inf
    if flow.commitment is None:
        _add_plain_ramps(flow, up, down, initial, time.axis.hours)
    elif unit.is_extendable and flow.commitment.unit_size is None:
        translation.refuse(
            unit, "p_max_pu", "is below p_min_pu, which cannot go with ramp limits here", outage_of(flow)
        )
        _add_gradients(flow, up, down, time.axis.hours)
        _add_switch_limits(flow, np.where(np.isinf(up), np.inf, startup), np.where(np.isinf(down), np.inf, shutdown))
        if was_on(unit) and not math.isnan(initial):
            first = [np.where(np.arange(len(time)) == 0, limit, np.inf) for limit in (up, down)]
            flow.step_ramps = StepRamps(up=first[0], down=first[1], startup=0, shutdown=shutdown, initial_power=initial)
    elif (math.isnan(initial) or not was_on(unit)) and _switches_freely(flow, up, down, startup, shutdown):
        _add_gradients(flow, up, down, time.axis.hours)
        _add_switch_limits(flow, np.where(np.isinf(up), np.inf, startup), np.where(np.isinf(down), np.inf, shutdown))
    else:
        # For modules of a fixed capacity, PyPSA takes the shares of the whole capacity for each module that is on.
        modules = unit.size() / unit.size("_mod") if flow.commitment.unit_size and not unit.is_extendable else 1
        flow.step_ramps = StepRamps(
            up=compact(up * (modules or 1)),
            down=compact(down * (modules or 1)),
            startup=startup * modules,
            shutdown=shutdown * modules,
            initial_power=None if math.isnan(initial) else initial,
        )


def _add_plain_ramps(flow: Flow, up: Any, down: Any, initial: float, hours: Any) -> None:
    size = flow.nominal_capacity
    if math.isnan(initial) or (isinstance(size, float) and size > 0 and initial >= 0):
        _add_gradients(flow, up, down, hours)
        flow.initial_output = None if math.isnan(initial) else initial / size  # type: ignore[operator]
    else:
        flow.step_ramps = StepRamps(up=compact(up), down=compact(down), initial_power=initial)


def _add_gradients(flow: Flow, up: Any, down: Any, hours: Any) -> None:
    flow.positive_gradient_limit = compact(up / hours) if np.isfinite(up).any() else None
    flow.negative_gradient_limit = compact(down / hours) if np.isfinite(down).any() else None


def _add_switch_limits(flow: Flow, startup: Any, shutdown: Any) -> None:
    """PyPSA's limit on a stop stands in the first step off, and ours in the last step on."""
    assert flow.commitment is not None
    most = np.max(1 if flow.maximum is None else flow.maximum)
    for name, limit in (("startup_limit", startup), ("shutdown_limit", np.append(shutdown[1:], shutdown[-1]))):
        if (limit < most).any():
            setattr(flow.commitment, name, compact(limit))


def _switches_freely(flow: Flow, up: Any, down: Any, startup: float, shutdown: float) -> bool:
    """Whether PyPSA's rows ask nothing of a start or stop beyond what our limits on them do."""
    assert flow.commitment is not None
    if flow.commitment.unit_size or flow.maintenance or is_two_way(flow) or np.any(outage_of(flow)):
        return False
    least = np.min(flow.minimum)
    return bool(max(startup - up.min(), shutdown - down.min()) <= least <= min(startup, shutdown))

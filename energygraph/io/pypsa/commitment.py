"""A committable component. PyPSA counts its times in snapshots, and does not weight its starts."""

import math
from typing import Any

import numpy as np

from energygraph.graph.commitment import Commitment
from energygraph.graph.flow import Flow, outage_of
from energygraph.graph.investment import Investment
from energygraph.io.pypsa.tables import Component
from energygraph.io.pypsa.translation import Counterpart, Translation, masked
from energygraph.io.step_counts import hours_spanning


def add_commitment(translation: Translation, unit: Component, flow: Flow, own: Counterpart) -> None:
    time, active = translation.time, translation.time.active(unit)
    rules = flow.commitment = Commitment(activity_costs=masked(unit["stand_by_cost"] * time.cost_factor, active))
    for name, attribute in (("startup_costs", "start_up_cost"), ("shutdown_costs", "shut_down_cost")):
        reason = "is negative, which PyPSA earns even without a switch"
        translation.refuse(unit, attribute, reason, np.less(unit[attribute], 0))
        setattr(rules, name, masked(unit[attribute], active) * time.switch_factor)
    _add_minimum_times(translation, unit, flow, rules)
    translation.spans_periods(unit)
    if active is not True:
        _keep_off(translation, unit, flow, active)
    if time.periods and time.periods[0] not in time.periods_of(unit):
        rules.initial_status = 0
        for attribute in ("min_up_time", "min_down_time"):
            translation.refuse(unit, attribute, "needs a component that stands from the start", unit[attribute] > 1)
    if unit.size("_mod") > 0:
        rules.unit_size = unit.size("_mod") * own.scale
        reason = "lets only one module run in PyPSA, which cannot be meant"
        translation.refuse(unit, "min_down_time", f"beside p_nom_mod {reason}", unit["min_down_time"] > 0)
        translation.refuse(
            unit, "p_nom_mod", "cannot go with a piecewise curve", bool(set(unit.curves) - {"capital_cost"})
        )
    elif isinstance(flow.nominal_capacity, Investment):
        _add_big_m(translation, unit, flow.nominal_capacity, own)


def was_on(unit: Component) -> bool:
    return bool(unit["up_time_before"] > 0 and not unit["down_time_before"] > 0)


def _add_minimum_times(translation: Translation, unit: Component, flow: Flow, rules: Commitment) -> None:
    axis = translation.time.axis
    for name, attribute in (("minimum_uptime", "min_up_time"), ("minimum_downtime", "min_down_time")):
        hours = hours_spanning(axis, int(unit[attribute]))
        translation.refuse(unit, attribute, "counts uneven steps, which no one number of hours matches", hours is None)
        setattr(rules, name, hours or 0)
    rules.initial_status = 1 if was_on(unit) else 0
    side = "up" if was_on(unit) else "down"
    served = int(unit[f"{side}_time_before"])
    held = min(int(unit[f"min_{side}_time"]) - served, len(axis))
    if served > 0 and held > 0:
        rules.initial_hours = max(getattr(rules, f"minimum_{side}time") - float(axis.elapsed[held]), 0)
        released = was_on(unit) and np.broadcast_to(outage_of(flow), len(axis))[:held]
        translation.refuse(unit, "p_max_pu", "leaves no way to run, while min_up_time keeps it on", released)


def _keep_off(translation: Translation, unit: Component, flow: Flow, active: Any) -> None:
    """In the periods in which it does not stand, a least power above the most keeps it from starting for free."""
    translation.refuse(
        unit, "min_up_time", "needs a component that stands to the end", unit["min_up_time"] > 1 and not active[-1]
    )
    flow.minimum = masked(flow.minimum, active, 1.0)


def _add_big_m(translation: Translation, unit: Component, investment: Investment, own: Counterpart) -> None:
    """Without ``p_nom_max`` PyPSA bounds the power by an estimate. No capacity is of use beyond what that allows."""
    translation.refuse(unit, "p_min_pu", "is below 0, so PyPSA lets it run while off", np.less(unit["p_min_pu"], 0))
    if math.isfinite(unit.size("_max")):
        return
    power = _estimate(translation, unit) * np.max(unit["p_max_pu"]) * own.scale
    translation.bound(unit, "big M", np.nan, power, flows=[own.key])
    limits = ("ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")
    shares = np.hstack([1.0, unit["p_max_pu"], *(unit[name] for name in limits)])
    useful = max(power / shares[shares > 0].min(), investment.minimum)
    least = np.max(unit["p_min_pu"])
    investment.maximum = min(investment.maximum, useful, power / least if least > 0 else math.inf)
    translation.refuse(unit, "capital_cost", "is negative, so it needs a p_nom_max", investment.ep_costs < 0)


def _estimate(translation: Translation, unit: Component) -> float:
    """Ten times the peak load, or the largest capacity of its kind."""
    network = translation.network
    sizes = network.components[unit.kind].static[["p_nom", "p_nom_max"]].to_numpy(float)
    peak = network.get_switchable_as_dense("Load", "p_set").sum(axis=1).abs().max()
    return float(10 * np.max(sizes, where=np.isfinite(sizes), initial=peak)) or 1e6

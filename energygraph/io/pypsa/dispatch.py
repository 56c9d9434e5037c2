"""The power of a generator, link or process as a flow: its range, its costs and its rules."""

import math
from typing import Any

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.maintenance import Maintenance
from energygraph.io.pypsa.capacities import accumulated, convert_capacity
from energygraph.io.pypsa.commitment import add_commitment
from energygraph.io.pypsa.ramps import add_ramps
from energygraph.io.pypsa.tables import Component, compact
from energygraph.io.pypsa.translation import Counterpart, Translation, masked


def convert_dispatch(translation: Translation, unit: Component, own: Counterpart, curves: list[Any]) -> Flow:
    """The ``curves`` of its efficiencies confine the power to the breakpoints that they span."""
    active = translation.time.active(unit)
    flow = Flow(nominal_capacity=convert_capacity(translation, unit, own))
    least, most = unit["p_min_pu"], unit["p_max_pu"]
    for curve in [*curves, *([unit.curves["marginal_cost"]] if "marginal_cost" in unit.curves else [])]:
        translation.refuse(unit, "p_pu", "of a piecewise curve is below 0", curve[0, 0] < 0)
        least, most = compact(np.maximum(least, 0)), compact(np.minimum(most, curve[-1, 0]))
    set_range(translation, unit, flow, own, masked(least, active), masked(most, active))
    add_costs(translation, unit, flow, own.scale)
    if unit["maintainable"]:
        flow.maintenance = _maintenance(translation, unit, active)
    if unit["committable"]:
        add_commitment(translation, unit, flow, own)
    add_ramps(translation, unit, flow, own.scale)
    translation.hold(unit, "p_set", active, flows={own.key: 1 / own.scale})
    return flow


def set_range(translation: Translation, unit: Component, flow: Flow, own: Counterpart, least: Any, most: Any) -> None:
    """Between two shares of capacity, of either sign."""
    if flow.nominal_capacity == math.inf:
        flow.nominal_capacity = None
        translation.refuse(
            unit, "p_nom", "is infinite, and so is the least power", np.greater(least, 0) | np.less(most, 0)
        )
        flow.reverse_maximum = compact(np.where(np.less(least, 0), np.inf, 0))
        translation.bound(unit, "p_max_pu", np.nan, np.where(np.equal(most, 0), 0, np.nan), flows=[own.key])
    elif np.min(least) >= 0:
        flow.minimum, flow.maximum = least, most if np.any(most != 1) else None
    else:
        flow.minimum, flow.reverse_maximum = compact(np.maximum(least, 0)), compact(np.maximum(-least, 0))
        flow.maximum, flow.reverse_minimum = compact(np.maximum(most, 0)), compact(np.maximum(-most, 0))


def add_costs(translation: Translation, unit: Component, flow: Flow, scale: float = 1.0) -> None:
    factor = translation.time.cost_factor
    if "marginal_cost" in unit.curves:
        translation.refuse(
            unit, "marginal_cost", "is piecewise, so every snapshot needs a weight", bool(np.ndim(factor))
        )
        translation.refuse(unit, "marginal_cost", "is piecewise, which needs a fixed capacity", unit.is_extendable)
        hourly = unit.size() * np.max(factor)
        flow.cost_curve = [(share, cost * hourly) for share, cost in accumulated(unit.curves["marginal_cost"]).tolist()]
    else:
        flow.variable_costs = unit["marginal_cost"] * factor / scale
    if np.any(unit["marginal_cost_quadratic"]):
        flow.quadratic_costs = unit["marginal_cost_quadratic"] * factor / scale**2


def _maintenance(translation: Translation, unit: Component, active: Any) -> Maintenance:
    """PyPSA counts the duration in the weighting ``generators``, and lets an outage fall short by a millionth."""
    time = translation.time
    translation.spans_periods(unit)
    ratio = time.axis.hours / time.generator_hours
    uneven = not np.allclose(ratio, ratio[0], rtol=1e-9, atol=0)
    translation.refuse(unit, "maintainable", "needs the weightings stores and generators in one proportion", uneven)
    duration = unit["maintenance_duration"] * ratio[0]
    ends = time.axis.elapsed
    spans = ends[np.minimum(np.searchsorted(ends, ends[:-1] + duration * (1 - 1e-6)), len(ends) - 1)] - ends[:-1]
    nearly = spans[(spans < duration) & (spans >= duration * (1 - 1e-6))]
    return Maintenance(
        duration=float(nearly.min(initial=duration)),
        events=unit["maintenance_events"],
        share=unit["maintenance_pu"],
        allowed=masked(1, active),
    )

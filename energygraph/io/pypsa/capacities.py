"""The capacity of a component, given or extendable, and what it costs."""

import math
from typing import Any

import numpy as np

from energygraph.graph.investment import Investment, annuity
from energygraph.io.pypsa.tables import CAPACITIES, Component
from energygraph.io.pypsa.translation import Counterpart, Translation


def convert_capacity(translation: Translation, component: Component, own: Counterpart) -> float | Investment:
    """An extendable component pays for its whole capacity, whatever it has already."""
    name = CAPACITIES[component.kind]
    if not component.is_extendable:
        translation.refuse(component, f"{name}_set", f"needs {name}_extendable", not math.isnan(component.size("_set")))
        return float(component.size() * own.scale)
    translation.capacities[component] = own
    least, most = capacity_range(translation, component)
    time = translation.time
    periods = time.periods_of(component)
    paid = sum(time.discount[period] for period in periods) if time.periods and time.only is None else 1.0
    investment = Investment(minimum=least * own.scale, maximum=most * own.scale)
    if time.only is not None:
        if time.only != periods[0]:
            return Investment(maximum=0)
        investment.lifetime = component["build_year"] + component["lifetime"] - time.only
    if "capital_cost" in component.curves:
        points = accumulated(component.curves["capital_cost"])
        investment.maximum = min(most, points[-1, 0]) * own.scale
        investment.cost_curve = [(size * own.scale, cost * paid) for size, cost in points.tolist()]
    else:
        investment.ep_costs = (
            (capital_cost(translation, component) + np.nan_to_num(component["fom_cost"])) * paid / own.scale
        )
    if component.size("_mod") > 0:
        investment.module_size = component.size("_mod") * own.scale
    return investment


def capacity_range(translation: Translation, component: Component) -> tuple[float, float]:
    """One capacity serves all scenarios, so it keeps within the bounds of each."""
    least, most, fixed = (component.size(suffix) for suffix in ("_min", "_max", "_set"))
    if translation.network.has_scenarios:
        rows = translation.network.components[component.kind].static.xs(component.name, level=1)
        least, most, fixed = (rows[CAPACITIES[component.kind] + suffix] for suffix in ("_min", "_max", "_set"))
    return float(np.nanmax(np.r_[0, least, fixed])), float(np.nanmin(np.r_[np.inf, most, fixed]))


def capital_cost(translation: Translation, component: Component) -> float:
    """For one period: the annuity of the ``overnight_cost`` if there is one, and else the ``capital_cost``."""
    overnight, rate, lifetime = (component[name] for name in ("overnight_cost", "discount_rate", "lifetime"))
    if math.isnan(overnight):
        return float(component["capital_cost"])
    if translation.refuse(
        component, "overnight_cost", "needs a discount_rate and a lifetime", not lifetime > 0 or math.isnan(rate)
    ):
        return 0.0
    return float(overnight * annuity(rate, lifetime) * translation.time.duration)


def accumulated(curve: Any) -> Any:
    """Breakpoints with the total cost there, from breakpoints with the cost per unit of the segment that each ends."""
    widths = np.diff(curve[:, 0])
    points = np.column_stack([curve[:, 0], np.append(0, np.cumsum(widths * curve[1:, 1]))])
    return points[np.append(True, widths > 0)]

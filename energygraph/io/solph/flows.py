"""solph's Flow and Investment."""

import math
from typing import Any

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.investment import Investment
from energygraph.io.solph.investment_periods import add_life, add_vintage
from energygraph.io.solph.nonconvex import add_commitment
from energygraph.io.solph.original import Original, solph_class

_GRADIENTS = ("positive_gradient_limit", "negative_gradient_limit")
_TOTALS = ("full_load_time_min", "full_load_time_max")


def convert_flow(original: Original) -> tuple[Flow, Flow | None]:
    """The flow and, if solph lets it be negative, a second one that goes the other way."""
    flow = Flow(
        nominal_capacity=convert_capacity(original, "nominal_capacity", "nominal_value"),
        variable_costs=original.series("variable_costs", default=0),
        emission_factor=original.series("emission_factor"),
        integer=bool(original.take("integer")),
    )
    _add_range(flow, original)
    for name in _GRADIENTS:
        setattr(flow, name, original.per_hour(original.series(name)))
    for name in _TOTALS:
        setattr(flow, name, original.number(name))
    if nonconvex := original.option("nonconvex", "NonConvex"):
        add_commitment(flow, original, nonconvex)
    if isinstance(flow.nominal_capacity, Investment):
        _leave_what_solph_skips(flow, flow.nominal_capacity, original)
    if calendar := original.conversion.period.calendar:
        add_life(flow, original, calendar)
    backward = _split_by_direction(flow, original)
    original.leave_multi_period("lifetime", "age", "fixed_costs")
    original.finish()
    return flow, backward


def convert_capacity(owner: Original, *names: str) -> Any:
    """The fixed capacity that goes by one of these names, or the investment."""
    fixed, original = owner.number(*names), owner.option("investment", "Investment")
    if original is None:
        return fixed
    owner.refuse(names[0], "and an investment are both given", fixed is not None)
    investment = Investment(
        **{name: original.number(name, default=0) for name in ("ep_costs", "minimum", "existing", "offset")},
        maximum=original.number("maximum", default=math.inf),
        nonconvex=bool(original.take("nonconvex")),
    )
    if calendar := owner.conversion.period.calendar:
        add_vintage(investment, original, calendar, is_flow=solph_class(owner.thing) == "Flow")
    original.leave_multi_period("overall_maximum", "overall_minimum", "lifetime", "age", "interest_rate", "fixed_costs")
    original.finish()
    return investment


def _add_range(flow: Flow, original: Original) -> None:
    """solph fills in 0 and 1 where nothing was given, also beside ``fix`` and without a capacity."""
    least, most = original.series("minimum", "min", default=0), original.series("maximum", "max", default=1)
    flow.fix = original.series("fix")
    flow.minimum = least if np.any(least) else 0
    flow.maximum = most if np.any(most != 1) else None
    if flow.fix is not None and original.thing.bidirectional and np.all(least == -1):
        flow.minimum = 0


def _leave_what_solph_skips(flow: Flow, investment: Investment, original: Original) -> None:
    if flow.commitment:
        reason = "is not applied by solph to a flow with both an Investment and a NonConvex"
        for name in filter(flow.is_given, ("fix", *_TOTALS)):
            original.leave(name, reason)
            setattr(flow, name, None)
        original.leave("existing", reason, investment.existing)
        investment.existing = 0
        if original.version < (0, 6):  # which builds the minimum and pays the offset in any case
            original.conversion.add_lump_sum(investment.offset)
            investment.nonconvex, investment.offset = False, 0
    elif original.version >= (0, 5, 4) and np.min(flow.minimum) == 0 < np.max(flow.minimum):
        original.leave("minimum", "is 0 in some steps, and then solph does not apply it to a flow with an Investment")
        flow.minimum = 0


def _split_by_direction(flow: Flow, original: Original) -> Flow | None:
    """Our flows are never negative, so the negative part becomes a flow of its own at the opposite cost."""
    unlimited = bool(original.take("bidirectional")) and not isinstance(flow.nominal_capacity, float)
    least = flow.minimum if flow.fix is None else flow.fix
    if not (unlimited or np.any(np.less(least, 0))):
        return None
    obstacles = list(filter(flow.is_given, (*_GRADIENTS, *_TOTALS, "integer", "commitment")))
    obstacles += ["an Investment"] * isinstance(flow.nominal_capacity, Investment)
    for name in obstacles:
        original.refuse("bidirectional", f"(a flow below 0) cannot go with {name.replace('commitment', 'nonconvex')}")
    backward = Flow(nominal_capacity=flow.nominal_capacity, variable_costs=_opposite(flow.variable_costs))
    backward.emission_factor = _opposite(flow.emission_factor)
    if flow.fix is not None:
        flow.fix, backward.fix = _above_zero(least), _above_zero(_opposite(least))
    elif unlimited:
        flow.minimum = 0
    else:
        most = 1 if flow.maximum is None else flow.maximum
        flow.minimum, backward.maximum = _above_zero(least), _above_zero(_opposite(least))
        flow.maximum, backward.minimum = _above_zero(most), _above_zero(_opposite(most))
    return backward


def _opposite(value: Any) -> Any:
    return None if value is None else 0 - value


def _above_zero(value: Any) -> Any:
    return np.maximum(value, 0) if np.ndim(value) else max(value, 0)

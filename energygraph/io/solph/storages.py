"""solph's GenericStorage, whose levels and costs mean different things from version to version."""

from typing import Any

import numpy as np

from energygraph.graph.investment import Investment
from energygraph.graph.storage import INVEST_RELATIONS, GenericStorage
from energygraph.graph.sum_limits import FlowLimit
from energygraph.io.solph.flows import convert_capacity
from energygraph.io.solph.investment_periods import add_fixed_costs
from energygraph.io.solph.original import MULTI_PERIOD, Original

_RATES = {
    "loss_rate": 0,
    "fixed_losses_relative": 0,
    "fixed_losses_absolute": 0,
    "inflow_conversion_factor": 1,
    "outflow_conversion_factor": 1,
}


def convert_storage(original: Original) -> GenericStorage:
    balanced = original.take("balanced")
    original.refuse(
        "balanced", f"is {balanced!r}, which solph takes for False", bool(balanced) and balanced is not True
    )
    storage = GenericStorage(
        str(original.thing),
        nominal_capacity=convert_capacity(original, "nominal_storage_capacity"),
        initial_storage_level=original.number("initial_storage_level"),
        balanced=bool(balanced),
        **{name: original.series(name, default=default) for name, default in _RATES.items()},
    )
    invested = isinstance(storage.nominal_capacity, Investment)
    _add_levels(storage, original, invested)
    _add_storage_costs(storage, original, invested)
    _add_relations(storage, original, invested)
    _add_fixed_costs(storage, original, invested)
    for side in ("inputs", "outputs"):
        original.refuse(side, "has several flows, of which solph counts one", len(getattr(original.thing, side)) > 1)
    _add_saturation(storage, original)
    original.leave_multi_period("lifetime_inflow", "lifetime_outflow")
    return storage


def _add_levels(storage: GenericStorage, original: Original, invested: bool) -> None:
    at_ends = invested and original.version < (0, 6)
    free_start = not storage.balanced and storage.initial_storage_level is None
    for name, loosest in (("min_storage_level", 0), ("max_storage_level", 1)):
        level = original.series(name, default=loosest, extra=0 if at_ends else 1)
        # In 0.5, the levels of an invested storage hold at the ends of the steps, and so not at the very start.
        if at_ends and np.any(level != loosest) and (np.ndim(level) or free_start):
            level = np.append(loosest, np.broadcast_to(level, len(original.time)))
        setattr(storage, name, level)
    least: Any = storage.min_storage_level
    if invested and not at_ends and np.ndim(least) and least[-1] and not least[:-1].any():
        original.leave("min_storage_level", "is above 0 only at the very end, which solph skips with an Investment")
        storage.min_storage_level = 0


def _add_saturation(storage: GenericStorage, original: Original) -> None:
    """From ``constant_soc_until`` on, the most charge falls in line with the content at the end of the step."""
    knee, left = original.number("constant_soc_until"), original.number("fraction_saturation_charging")
    power, share = original.number("max_charge_capacity"), original.series("relative_charge_limit", default=1)
    if knee is None:
        original.leave("fraction_saturation_charging", "is not applied without constant_soc_until", left is not None)
        return
    levels: Any = storage.max_storage_level
    room = (storage.nominal_capacity or 0) * (levels[:-1] if np.ndim(levels) else levels)
    if left is None or power is None or knee == 1 or not np.all(room):
        reason = "must be below 1, and needs fraction_saturation_charging and fixed capacities above 0"
        original.refuse("constant_soc_until", reason)
        return
    fall = power * share * (1 - left) / (1 - knee)
    limit = FlowLimit(
        f"{storage.label} saturation",
        flows=[(str(next(iter(original.thing.inputs))), storage.label)],
        contents={storage.label: fall / room},
        per="step",
        upper=fall + power * share * left,
    )
    original.conversion.additions.append(limit)


def _add_storage_costs(storage: GenericStorage, original: Original, invested: bool) -> None:
    """solph charges per time point, and 0.5 also for the content before the first step."""
    by_point = original.version < (0, 6) and not invested
    costs = original.series("storage_costs", default=0, extra=int(by_point))
    if not np.any(costs):
        return
    if invested and original.version < (0, 5, 7):
        original.leave("storage_costs", "is not applied to a storage with an Investment before solph 0.5.7")
        return
    if by_point:
        first, *rest = np.broadcast_to(costs, len(original.time) + 1)
        costs, last_step = np.array(rest), np.arange(len(rest)) == len(rest) - 1
        capacity: Any = storage.nominal_capacity
        if storage.balanced:
            costs += first * last_step
        elif storage.initial_storage_level is not None:
            original.conversion.add_constant(first * storage.initial_storage_level * (capacity or 0) * last_step)
        else:
            reason = "in solph 0.5 also prices the initial content; give an initial_storage_level or balanced=True"
            original.refuse("storage_costs", reason, first != 0)
    storage.storage_costs = original.per_hour(costs)


def _add_relations(storage: GenericStorage, original: Original, invested: bool) -> None:
    for name in INVEST_RELATIONS:
        ratio = original.number(name)
        if invested or name.endswith("input_output"):
            setattr(storage, name, ratio)
        else:
            original.leave(name, "is not applied by solph to a storage of fixed capacity", ratio is not None)


def _add_fixed_costs(storage: GenericStorage, original: Original, invested: bool) -> None:
    """solph 0.6 charges one year of them for a storage of fixed capacity, however long the run."""
    if calendar := original.conversion.period.calendar:
        add_fixed_costs(original, calendar, storage.nominal_capacity)
        return
    costs = original.number("fixed_costs", default=0)
    if invested or original.version < (0, 6):
        original.leave("fixed_costs", MULTI_PERIOD, costs)
    elif isinstance(storage.nominal_capacity, float):
        original.conversion.add_lump_sum(costs * storage.nominal_capacity)

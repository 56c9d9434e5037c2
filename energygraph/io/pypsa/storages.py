"""Storage units and stores."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.investment import Investment
from energygraph.graph.storage import GenericStorage
from energygraph.graph.sum_limits import CapacityLimit
from energygraph.io.pypsa.capacities import convert_capacity
from energygraph.io.pypsa.dispatch import add_costs, set_range
from energygraph.io.pypsa.tables import Component, compact
from energygraph.io.pypsa.translation import Counterpart, Translation, masked

#: By kind, the attributes for the initial content and for a cyclic one.
ENDS = {"StorageUnit": ("state_of_charge_initial", "cyclic_state_of_charge"), "Store": ("e_initial", "e_cyclic")}


class ContentSpan(NamedTuple):
    """The steps through which a content runs on: all in which the component stands, or those of one period."""

    label: str
    steps: Any
    cyclic: bool


def convert_storage(translation: Translation, component: Component) -> None:
    """One that begins anew in each period is a node for each, all of the same capacity."""
    if translation.refuse(component, "sign", "of a storage must be 1", component["sign"] != 1):
        return
    spans = list(_spans(translation, component))
    translation.contents[component] = [(span.label, span.steps) for span in spans]
    first: Counterpart | None = None
    for span in spans:
        storage = translation.add(GenericStorage(span.label, carrier=translation.carrier(component)))
        if component.kind == "Store":
            own = Counterpart(span.label, max(1.0, float(np.max(component["e_max_pu"]))))
        else:
            own = Counterpart((span.label, component["bus"]))
        if first and component.is_extendable:
            label = translation.new_label(f"{span.label} capacity")
            translation.add(CapacityLimit(label, capacities={own.key: 1, first.key: -1}, lower=0, upper=0))
        size = Investment() if first and component.is_extendable else convert_capacity(translation, component, own)
        first = first or own
        (_fill_store if component.kind == "Store" else _fill_storage_unit)(translation, component, storage, span, size)
        _add_losses_and_start(translation, component, storage, span)
        net = {(span.label, component["bus"]): 1} | {(bus, span.label): -1 for bus in storage.inputs}
        translation.hold(component, "p_set", span.steps, flows=net)


def _spans(translation: Translation, component: Component) -> Iterator[ContentSpan]:
    time, label, (initial, cyclic) = translation.time, translation.label(component), ENDS[component.kind]
    if time.periods and (component[f"{cyclic}_per_period"] or component[f"{initial}_per_period"]):
        periods: list[Any] = time.periods_of(component) if time.only is None else [time.only]
        for period in periods or [None]:
            own = translation.new_label(f"{label} {period}") if len(periods) > 1 else label
            steps = time.period == period
            yield ContentSpan(own, True if steps.all() else steps, bool(component[f"{cyclic}_per_period"]))
    else:
        translation.spans_periods(component)
        yield ContentSpan(label, time.active(component), bool(component[cyclic]))


def _fill_storage_unit(
    translation: Translation, unit: Component, storage: GenericStorage, span: ContentSpan, size: Any
) -> None:
    bus, hours, invested = unit["bus"], unit["max_hours"], isinstance(size, Investment)
    most_in, most_out = masked(0 - unit["p_min_pu"], span.steps), masked(unit["p_max_pu"], span.steps)
    translation.refuse(unit, "p_min_pu", "is above 0, which leaves no plan", np.less(most_in, 0))
    if "marginal_cost" in unit.curves:
        most_out = compact(np.minimum(most_out, unit.curves["marginal_cost"][-1, 0]))
    discharge = storage.outputs[bus] = Flow(nominal_capacity=size)
    set_range(translation, unit, discharge, Counterpart((span.label, bus)), 0, most_out)
    add_costs(translation, unit, discharge)
    storage.outflow_conversion_factor = unit["efficiency_dispatch"]
    translation.hold(unit, "p_dispatch_set", span.steps, flows=[(span.label, bus)])
    if np.any(most_in) or np.any(np.nan_to_num(unit["p_store_set"])):
        charge = storage.inputs[bus] = Flow(nominal_capacity=Investment() if invested else size)
        set_range(translation, unit, charge, Counterpart((bus, span.label)), 0, most_in)
        storage.inflow_conversion_factor = unit["efficiency_store"]
        storage.invest_relation_input_output = 1 if invested else None
        translation.hold(unit, "p_store_set", span.steps, flows=[(bus, span.label)])
    if invested and 0 < hours < math.inf:
        storage.nominal_capacity, storage.invest_relation_output_capacity = Investment(), 1 / hours
    else:
        storage.nominal_capacity = hours if invested else (size * hours if size and hours else 0.0)
    inflow = masked(unit["inflow"], span.steps)
    if np.any(inflow > 0):
        storage.natural_inflow = compact(np.maximum(inflow, 0))
        storage.spill_costs = unit["spill_cost"] * translation.time.cost_factor
    if np.any(inflow < 0):
        storage.fixed_losses_absolute = compact(np.maximum(-inflow, 0))
        translation.refuse(
            unit, "inflow", "is negative, but there is no room for energy", storage.nominal_capacity == 0
        )
    translation.hold(unit, "state_of_charge_set", span.steps, contents={span.label: 1})


def _fill_store(
    translation: Translation, store: Component, storage: GenericStorage, span: ContentSpan, size: Any
) -> None:
    """Its power has no limit and either sign, so charging earns what discharging costs."""
    bus, scale = store["bus"], max(1.0, float(np.max(store["e_max_pu"])))
    storage.nominal_capacity = size
    closed = {} if span.steps is True else {"nominal_capacity": 1, "maximum": masked(np.inf, span.steps)}
    discharge = storage.outputs[bus] = Flow(**closed)
    add_costs(translation, store, discharge)
    if "marginal_cost" in store.curves:  # which spans no negative power
        discharge.nominal_capacity = store.size()
        discharge.maximum = masked(float(store.curves["marginal_cost"][-1, 0]), span.steps)
    else:
        charge = storage.inputs[bus] = Flow(**closed)
        add_costs(translation, store, charge)
        charge.variable_costs = 0 - charge.variable_costs  # type: ignore[operator]
    least = masked(store["e_min_pu"] / scale, span.steps, min(0, np.min(store["e_min_pu"]) / scale))
    most = masked(store["e_max_pu"] / scale, span.steps, 1.0)
    translation.refuse(store, "e_max_pu", "is below 0", np.less(most, 0))
    storage.min_storage_level = _at_boundaries(np.maximum(least, 0))
    storage.overdraft = _at_boundaries(np.maximum(0 - least, 0))
    storage.max_storage_level = _at_boundaries(most)
    translation.hold(store, "e_set", span.steps, contents={span.label: 1})


def _at_boundaries(levels: Any) -> Any:
    """PyPSA's levels hold at the ends of the steps. Only a cyclic content has one before the first: the last."""
    return np.append(levels[-1], levels) if np.ndim(levels := compact(levels)) else levels


def _add_losses_and_start(
    translation: Translation, component: Component, storage: GenericStorage, span: ContentSpan
) -> None:
    """Outside its span the content rests. PyPSA takes no standing loss off an initial content."""
    time, attribute = translation.time, ENDS[component.kind][0]
    storage.storage_costs = masked(component["marginal_cost_storage"] * time.cost_factor, span.steps)
    storage.loss_rate, storage.balanced = masked(component["standing_loss"], span.steps), span.cyclic
    if span.cyclic:
        return
    first = int(np.argmax(span.steps))
    initial = storage.initial_content = component[attribute] if np.any(span.steps) else 0.0
    if initial:
        storage.loss_rate = masked(storage.loss_rate, np.arange(len(time)) != first)
    if initial and first:
        translation.refuse(component, attribute, "of a later period is negative", initial < 0)
        _arrive_later(translation, component, storage, np.arange(len(time)) == first)


def _arrive_later(translation: Translation, component: Component, storage: GenericStorage, first: Any) -> None:
    """The initial content of a later period need not fit in before. It comes as an inflow that cannot be spilled."""
    hours, bus, initial = translation.time.axis.hours, component["bus"], storage.initial_content or 0.0
    inflow = 0 if storage.natural_inflow is None else storage.natural_inflow
    storage.initial_content, storage.natural_inflow = 0, inflow + first * initial / hours
    flows = {(storage.label, bus): hours / storage.outflow_conversion_factor}
    if storage.inputs:
        flows[bus, storage.label] = -hours * storage.inflow_conversion_factor
    least = np.where(first, initial - hours * storage.fixed_losses_absolute, np.nan)
    translation.bound(component, ENDS[component.kind][0], least, np.nan, flows=flows, contents={storage.label: 1})

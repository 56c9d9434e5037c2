"""The global constraints, and the limits on capacity that buses and carriers give."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from energygraph.graph.limits import EmissionLimit
from energygraph.graph.sum_limits import CapacityLimit, FlowLimit
from energygraph.io.pypsa.capacities import capital_cost
from energygraph.io.pypsa.storages import ENDS
from energygraph.io.pypsa.tables import CAPACITIES, Component, compact
from energygraph.io.pypsa.translation import TiedPeriodsError, Translation, bus_of

_ON_ENERGY = ("primary_energy", "operational_limit")
_ON_TRANSMISSION = ("transmission_volume_expansion_limit", "transmission_expansion_cost_limit")


def convert_global_constraint(translation: Translation, limit: Component) -> None:
    kind, period = limit["type"], None if math.isnan(limit["investment_period"]) else int(limit["investment_period"])
    if translation.refuse(limit, "sense", "must be <=, >= or ==", limit["sense"] not in ("<=", ">=", "==", "=")):
        return
    if period is not None and period not in translation.time.periods:
        skipped = kind in _ON_ENERGY and bool(translation.time.periods)  # as PyPSA does
        translation.refuse(limit, "investment_period", "is no period of the network", not skipped)
    elif kind in _ON_ENERGY:
        _limit_energy(translation, limit, period)
    elif kind in _ON_TRANSMISSION:
        _limit_transmission(translation, limit, period)
    elif kind == "tech_capacity_expansion_limit":
        bus = str(limit.get("bus") or "")
        picked = _extendable(translation, {limit["carrier_attribute"]}, period)
        weights = {one: 1.0 for one in picked if not bus or bus_of(one) == bus}
        _limit_capacities(translation, translation.label(limit), weights, **_bounds(limit["sense"], limit["constant"]))
    else:
        translation.refuse(limit, "type", f"is {kind!r}, which PyPSA does not apply either; remove the constraint")


def convert_limits_at_buses(translation: Translation) -> None:
    """Columns such as ``nom_max_wind`` and ``nom_min_solar_2030``."""
    for bus in translation.tables["Bus"]:
        for attribute, bound in bus.values.items():
            if not attribute.startswith("nom_") or math.isnan(bound):
                continue
            side, carrier, period = attribute[4:7], attribute[8:], None
            if carrier not in translation.carriers and (dated := re.fullmatch(r"(.*)_(\d+)", carrier)):
                carrier, period = dated[1], int(dated[2])
            known = carrier in translation.carriers and period in (None, *translation.time.periods)
            if translation.refuse(
                bus, attribute, "names no carrier or period", not known or side not in ("min", "max")
            ):
                continue
            weights = {one: 1.0 for one in _extendable(translation, {carrier}, period) if one.get("bus") == bus.name}
            label = translation.new_label(f"{bus.name} {attribute}")
            _limit_capacities(translation, label, weights, **_bounds("<=" if side == "max" else ">=", bound))


def convert_growth_limits(translation: Translation) -> None:
    """What is new in a period is at most ``max_growth``, plus a multiple of what was new in the one before."""
    time = translation.time
    if not time.periods or not translation.carriers:
        return
    table = translation.network.components["Carrier"].static
    strictest = table[["max_growth", "max_relative_growth"]].groupby(level=-1).min()
    for carrier, (most, relative) in strictest[strictest["max_growth"] < math.inf].iterrows():
        first = {one: time.periods_of(one)[:1] for one in _extendable(translation, {carrier}, None)}
        for before, period in zip([None, *time.periods], time.periods, strict=False):
            weights = {one: 1.0 for one, new in first.items() if new == [period]}
            weights |= {one: -relative for one, new in first.items() if new == [before] and relative > 0}
            _limit_capacities(translation, translation.new_label(f"{carrier} max_growth {period}"), weights, upper=most)


def _bounds(sense: str, constant: float) -> dict[str, Any]:
    return {"lower": -math.inf if sense == "<=" else constant, "upper": math.inf if sense == ">=" else constant}


def _extendable(translation: Translation, carriers: set[Any], period: int | None) -> Iterator[Component]:
    for one in (one for kind in CAPACITIES for one in translation.tables[kind] if one["active"] and one.is_extendable):
        if (translation.carrier(one) or "") in carriers and period in (None, *translation.time.periods_of(one)):
            yield one


def _limit_capacities(translation: Translation, label: str, weights: dict[Component, float], **bounds: float) -> None:
    own, time = translation.capacities, translation.time
    if time.only is not None:  # it is stated once, in the first period in which all that it sums stands
        together = [period for period in time.periods if all(period in time.periods_of(one) for one in weights)]
        if not together:
            raise TiedPeriodsError
        if time.only != together[0]:
            return
    capacities = {own[one].key: weight / own[one].scale for one, weight in weights.items() if one in own}
    if capacities and any(map(math.isfinite, bounds.values())):
        translation.add(CapacityLimit(label, capacities=capacities, **bounds))


def _limit_transmission(translation: Translation, limit: Component, period: int | None) -> None:
    time, weights = translation.time, {}
    carriers = {name.strip(" []()") for name in limit["carrier_attribute"].split(",")}
    for one in _extendable(translation, carriers, period):
        if one.kind not in ("Line", "Link") or (time.periods and not time.periods_of(one)):
            continue
        paid = sum(map(time.discount.__getitem__, time.periods_of(one))) if time.periods and period is None else 1
        weights[one] = one["length"] if "volume" in limit["type"] else capital_cost(translation, one) * paid
    _limit_capacities(translation, translation.label(limit), weights, **_bounds(limit["sense"], limit["constant"]))


def _limit_energy(translation: Translation, limit: Component, period: int | None) -> None:
    """The fuel or output of generators, and the content that storages lose from start to end."""
    time, attribute, is_primary = translation.time, limit["carrier_attribute"], limit["type"] == "primary_energy"
    absent = is_primary and any(attribute not in carrier.values for carrier in translation.carriers.values())
    if translation.refuse(limit, "carrier_attribute", "is no attribute of the carriers", absent):
        return

    def rate(one: Component) -> float:
        carrier = translation.carrier(one) or ""
        if not is_primary:
            return float(carrier == attribute)
        stands = carrier in translation.carriers and period in (None, *time.periods_of(one))
        return float(np.nan_to_num(translation.carriers[carrier][attribute])) if stands else 0.0

    steps = np.full(len(time), True) if period is None else time.period == period
    bounds = _bounds(limit["sense"], limit["constant"])
    years = 1.0 if time.only is None else float(time.years[0])  # which a plan counts itself
    is_budget = time.only is not None and period is None and len(time.periods) > 1
    stored = any(rate(one) and not one[ENDS[kind][1]] for kind in ENDS for one in translation.tables[kind])
    if time.only is not None and (stored or not years > 0 or (is_budget and limit["sense"] != "<=")):
        raise TiedPeriodsError
    counted = compact(time.energy_factor * time.years / years * steps)
    flows = {}
    for generator, own in translation.outputs.items():
        if rate(generator) and np.any(steps & time.active(generator)):
            key, amount = translation.fuels[generator] if is_primary else (own.key, 1 / own.scale)
            flows[key] = rate(generator) * amount * counted
    if is_budget and not flows and any(rate(one) and one["active"] for one in translation.tables["Generator"]):
        flows = {own.key: 0.0 for own in list(translation.outputs.values())[:1]}  # a budget needs it in every period
        if not flows:
            raise TiedPeriodsError
    contents, at_start = _depletion(translation, rate, steps)
    label, bounds = translation.label(limit), {side: (bound - at_start) / years for side, bound in bounds.items()}
    if not (flows or contents) or not any(map(math.isfinite, bounds.values())):
        return
    if is_budget:
        translation.budgets[label], bounds["upper"] = limit["constant"], math.inf
    plain = is_primary and attribute == "co2_emissions" and not contents and np.all(counted == 1)
    plain = plain and all(map(np.any, flows.values()))
    if plain and limit["sense"] == "<=":
        translation.add(EmissionLimit(label, limit=bounds["upper"], flows=list(flows)))
    else:
        translation.add(FlowLimit(label, flows=flows, per="run", contents=contents, **bounds))


def _depletion(
    translation: Translation, rate: Callable[[Component], float], steps: Any
) -> tuple[dict[str, Any], float]:
    """The weights of the final contents in a sum over hours, and the weighted sum of the initial ones."""
    time, at_start = translation.time, 0.0
    contents: dict[str, Any] = {}
    for storage, spans in translation.contents.items():
        initial, cyclic = ENDS[storage.kind]
        if storage[cyclic] or not rate(storage):
            continue
        if time.periods and storage[f"{initial}_per_period"]:
            ends = np.append(time.opens_period[1:], True) & steps
            counts = ends * time.years
            at_start += rate(storage) * storage[initial] * counts.sum()
        else:
            counts = np.zeros(len(time))
            counts[np.flatnonzero(steps & time.active(storage))[-1:]] = 1
            at_start += rate(storage) * storage[initial]
        for label, own in spans:
            if np.any(counts * own):
                contents[label] = -rate(storage) * counts * own / (time.axis.hours * time.weight)
    return contents, at_start

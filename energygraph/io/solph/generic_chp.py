"""solph's GenericCHP, as a bus without a balance whose flows keep to the plant's operating region."""

from typing import Any

import numpy as np

from energygraph.graph.commitment import Commitment
from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Node, Source
from energygraph.graph.sum_limits import FlowLimit
from energygraph.io.solph.original import Original

_CORNERS = ("P_min_woDH", "Eta_el_min_woDH", "P_max_woDH", "Eta_el_max_woDH")


def convert_generic_chp(original: Original) -> Node:
    """The rules need the status as a flow, which is 1 while the plant is on."""
    label, node = str(original.thing), Bus(str(original.thing), balanced=False)
    sides = [original.take(name) for name in ("fuel_input", "electrical_output", "heat_output")]
    loss, back_pressure = original.series("beta"), original.take("back_pressure") is True
    if any(len(side) != 1 for side in sides):
        original.refuse("fuel_input", "and the two outputs must be one flow each")
        return node
    (gas, burnt), (grid, generated), (network, extracted) = (next(iter(side.items())) for side in sides)
    least, worst, most, best = (_of_flow(original, generated, name) for name in _CORNERS)
    flue_gas, cooling = _of_flow(original, burnt, "H_L_FG_share_max"), _of_flow(original, extracted, "Q_CW_min")
    original.refuse("P_max_woDH", "must be above P_min_woDH", np.less_equal(most, least))
    original.refuse("beta", "is negative", np.less(loss, 0))
    if np.any(np.less_equal(most, least)):
        return node

    status = Source(f"{label} status", outputs={label: Flow(nominal_capacity=1, fix=1, commitment=Commitment())})
    on, fuel, power, heat = (status.label, label), (str(gas), label), (label, str(grid)), (label, str(network))
    slope = (most / best - least / worst) / (most - least)
    rules: dict[str, tuple[dict[Any, Any], float, float]] = {
        "fuel": ({fuel: -1, on: least / worst - slope * least, power: slope, heat: slope * loss}, 0, 0),
        "most fuel": ({fuel: 1, on: -most / best}, -np.inf, 0),
        "least fuel": ({fuel: 1, on: -least / worst}, 0, np.inf),
        "most heat": ({power: 1, heat: 1, fuel: flue_gas - 1, on: cooling}, 0 if back_pressure else -np.inf, 0),
    }
    # solph looks for this one among the attributes alone. As a custom property it is refused like any unknown one.
    if np.any(getattr(burnt, "H_L_FG_share_min", 0)):
        least_flue_gas = _of_flow(original, burnt, "H_L_FG_share_min")
        rules["least heat"] = {power: 1, heat: 1, fuel: least_flue_gas - 1, on: cooling}, 0, np.inf
    original.conversion.additions.append(status)
    for name, (flows, lower, upper) in rules.items():
        limit = FlowLimit(f"{label} {name}", flows=flows, per="step", lower=lower, upper=upper)
        original.conversion.additions.append(limit)
    return node


def _of_flow(original: Original, flow: Any, name: str) -> Any:
    """The plant's data stand on its flows."""
    original.conversion.read_by_nodes.add((id(flow), name))
    value = (getattr(flow, "custom_properties", None) or {}).get(name, getattr(flow, name, None))
    original.refuse(name, "is missing on its flow", value is None)
    return 1.0 if value is None else original.in_steps(name, value)

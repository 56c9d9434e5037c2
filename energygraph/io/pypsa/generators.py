"""Buses, loads and generators."""

import math

import numpy as np

from energygraph.graph.flow import Flow
from energygraph.graph.nodes import Bus, Sink, Source
from energygraph.graph.part_load import PiecewiseTransformer
from energygraph.graph.sum_limits import FlowLimit
from energygraph.io.pypsa.dispatch import convert_dispatch
from energygraph.io.pypsa.tables import Component
from energygraph.io.pypsa.translation import Counterpart, Translation


def convert_buses(translation: Translation) -> None:
    buses = translation.tables["Bus"]
    mapped = any(bus["x"] or bus["y"] for bus in buses)
    for bus in buses:
        position = (bus["x"], bus["y"]) if mapped and math.isfinite(bus["x"] + bus["y"]) else None
        translation.add(Bus(bus.name, carrier=translation.carrier(bus), position=position))


def convert_load(translation: Translation, load: Component) -> None:
    flow = Flow(nominal_capacity=1, fix=0 - load["sign"] * load["p_set"])
    translation.add(
        Sink(translation.label(load), carrier=translation.carrier(load) or "load", inputs={load["bus"]: flow})
    )


def convert_generator(translation: Translation, generator: Component) -> None:
    """Its flow is what the bus sees, ``sign`` times its power. With a negative sign it is a sink."""
    label, bus, sign, carrier = (
        translation.label(generator),
        generator["bus"],
        generator["sign"],
        translation.carrier(generator),
    )
    if translation.refuse(generator, "sign", "is 0", sign == 0):
        return
    own = translation.outputs[generator] = Counterpart((label, bus) if sign > 0 else (bus, label), abs(sign))
    # PyPSA reads the curve of an efficiency only if some constraint counts primary energy.
    counted = any(limit["type"] == "primary_energy" for limit in translation.tables["GlobalConstraint"])
    curve = generator.curves.get("efficiency") if counted else None
    flow = burnt = convert_dispatch(translation, generator, own, [] if curve is None else [curve])
    with np.errstate(divide="ignore", invalid="ignore"):
        if curve is None:
            translation.fuels[generator] = own.key, np.divide(1 / own.scale, generator["efficiency"])
            source = Source(label, outputs={bus: flow}) if sign > 0 else Sink(label, inputs={bus: flow})
            translation.add(source).carrier = carrier
        elif not translation.refuse(generator, "sign", "is negative beside a piecewise efficiency", sign < 0):
            fuel, burnt = translation.add(Source(translation.new_label(f"{label} fuel"))).label, Flow()
            translation.fuels[generator] = (fuel, label), 1 / own.scale
            points = list(zip(curve[:, 0].tolist(), np.nan_to_num(curve[:, 0] / curve[:, 1]).tolist(), strict=True))
            ends = {"inputs": {fuel: burnt}, "outputs": {bus: flow}}
            translation.add(PiecewiseTransformer(label, carrier=carrier, **ends, curves={fuel: points}, exact=True))
    if carrier in translation.carriers and (emitted := translation.carriers[carrier]["co2_emissions"]):
        factor = emitted * translation.fuels.get(generator, (None, np.nan))[1]
        burnt.emission_factor = factor if np.isfinite(factor).all() else None
    _add_energy_limits(translation, generator, own)


def _add_energy_limits(translation: Translation, generator: Component, own: Counterpart) -> None:
    lower, upper = generator["e_sum_min"], generator["e_sum_max"]
    if lower > -math.inf or upper < math.inf:
        translation.spans_periods(generator)
        label = translation.new_label(f"{translation.label(generator)} e_sum")
        flows = {own.key: translation.time.energy_factor / own.scale}
        translation.add(FlowLimit(label, flows=flows, per="run", lower=lower, upper=upper))

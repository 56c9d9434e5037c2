"""A system of ``random_systems`` in other units."""

from typing import NamedTuple

import numpy as np

import energygraph as eg


class Units(NamedTuple):
    """How many of each make a megawatt, a euro, a megawatt of gas and a tonne."""

    power: float
    money: float
    gas: float
    mass: float

    def of(self, *labels):
        return self.gas if "gas" in labels else self.power


UNITS = {
    "W and euros": Units(1e6, 1, 1e6, 1e6),
    "kW and millions": Units(1e3, 1e-6, 1e3, 1e-6),
    "GW and cents": Units(1e-3, 100, 1e-3, 1),
    "TW and billions": Units(1e-6, 1e-9, 1e-6, 1e-9),
    "GW, and gas in J/h": Units(1e-3, 1, 3.6e9, 1e3),
    "W, and gas in TW": Units(1e6, 1e-3, 1e-6, 1),
}


def in_units(system, units):
    system = system.copy()
    for source, target, flow in system.graph.edges(data="flow"):
        if type(flow) is eg.Flow:
            unit = units.of(source, target)
            _resize(flow, unit, units.money)
            _multiply(flow, variable_costs=units.money / unit, emission_factor=units.mass / unit)
            if flow.commitment:
                _multiply(flow.commitment, startup_costs=units.money, activity_costs=units.money)
    for item in system:
        _resize(item, units.power, units.money)
        _multiply(
            item, **dict.fromkeys(["variable_costs", "storage_costs", "shortfall_costs"], units.money / units.power)
        )
        _multiply(item, **dict.fromkeys(["fixed_losses_absolute", "natural_inflow", "requirement"], units.power))
        _multiply(item, limit=units.mass)
        if isinstance(item, eg.Transformer):
            ends = [*item.inputs, *item.outputs]
            item.conversion_factors = {bus: item.conversion_factors.get(bus, 1) * units.of(bus) for bus in ends}
    return system


def _resize(part, unit, money):
    if isinstance(size := getattr(part, "nominal_capacity", None), eg.Investment):
        _multiply(size, ep_costs=money / unit, offset=money, minimum=unit, maximum=unit, existing=unit)
    else:
        _multiply(part, nominal_capacity=unit)


def _multiply(part, **factors):
    for name, factor in factors.items():
        if (value := getattr(part, name, None)) is not None and np.any(value):
            setattr(part, name, np.multiply(value, factor))

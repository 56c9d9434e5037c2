"""Generated systems for the command line: a market week, and a small model to edit. In MW, MWh and money per MWh."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from energygraph.graph.flow import Flow
from energygraph.graph.lines import Line
from energygraph.graph.nodes import Bus, Node, Sink, Source, Transformer
from energygraph.graph.storage import GenericStorage
from energygraph.graph.system import EnergySystem

_Profile = NDArray[np.float64]

ZONES = ("north", "centre", "south")

_CARBON_PRICE, _SHORTAGE_COSTS = 70, 3000
# Price and tonnes of CO2, both per MWh of fuel.
_FUELS = {"coal": (12, 0.34), "gas": (34, 0.2)}
_PEAK_DEMAND = {"north": 3000, "centre": 7000, "south": 5000}
_WIND = {"north": 9000, "centre": 4500}
_SOLAR = {"centre": 6000, "south": 7000}
# Zone, fuel, capacity, efficiency, and the share of its capacity by which it can ramp in an hour.
_PLANTS = {
    "north_ccgt": ("north", "gas", 2400, 0.58, 0.6),
    "centre_coal": ("centre", "coal", 2400, 0.44, 0.25),
    "centre_ccgt": ("centre", "gas", 2800, 0.52, 0.6),
    "centre_peaker": ("centre", "gas", 2200, 0.36, 1.0),
    "south_ccgt": ("south", "gas", 2800, 0.47, 0.6),
    "south_peaker": ("south", "gas", 1500, 0.33, 1.0),
}
# Zone, power, hours at that power, and the efficiency of each way.
_STORAGES = {"centre_battery": ("centre", 1000, 4, 0.94), "south_pumped_storage": ("south", 1200, 8, 0.88)}
_LINES = {("north", "centre"): 2500, ("centre", "south"): 1500}


def market_week() -> EnergySystem:
    """Three zones in a spring week: a windy north, a centre with most of the demand, and a sunny south."""
    hours = pd.date_range("2030-04-08", periods=168, freq="h")
    system = EnergySystem(hours)
    system.add(_fuels(), _zones(hours, np.random.default_rng(4)), _plants(), _storages())
    system.add(Line(f"{a}-{b}", source=a, target=b, nominal_capacity=power) for (a, b), power in _LINES.items())
    return system


def small_model() -> EnergySystem:
    """One day on one power bus, with a node of each common kind."""
    hours, rng = pd.date_range("2030-06-03", periods=24, freq="h"), np.random.default_rng(0)
    system = EnergySystem(hours)
    system.add(
        Bus("gas"),
        Bus("power"),
        Source("gas_supply", outputs={"gas": Flow(variable_costs=35, emission_factor=0.2)}),
        Source("solar", outputs={"power": Flow(nominal_capacity=180, maximum=_sun(hours, rng).round(2))}),
        Source("shortage", outputs={"power": Flow(variable_costs=_SHORTAGE_COSTS)}),
        _plant("ccgt", "power", "gas", 0.56, Flow(nominal_capacity=100)),
        _storage("battery", "power", 20, 4, 0.95),
        Sink("demand", inputs={"power": Flow(nominal_capacity=100, fix=_demand(hours, rng).round(2))}),
    )
    return system


def _fuels() -> Iterator[Node]:
    for fuel, (price, emissions) in _FUELS.items():
        supply = Flow(variable_costs=price + _CARBON_PRICE * emissions, emission_factor=emissions)
        yield Bus(fuel)
        yield Source(f"{fuel}_supply", outputs={fuel: supply})


def _zones(hours: pd.DatetimeIndex, rng: np.random.Generator) -> Iterator[Node]:
    weather = _drift(len(hours), 20, rng)
    for zone in ZONES:
        yield Bus(zone)
        yield Sink(f"{zone}_demand", inputs={zone: Flow(nominal_capacity=_PEAK_DEMAND[zone], fix=_demand(hours, rng))})
        if zone in _WIND:
            wind = 0.95 / (1 + np.exp(0.8 - 1.3 * weather - 0.3 * _drift(len(hours), 5, rng)))
            yield Source(f"{zone}_wind", outputs={zone: Flow(nominal_capacity=_WIND[zone], maximum=wind)})
        if zone in _SOLAR:
            yield Source(f"{zone}_solar", outputs={zone: Flow(nominal_capacity=_SOLAR[zone], maximum=_sun(hours, rng))})


def _plants() -> Iterator[Node]:
    for label, (zone, fuel, capacity, efficiency, ramp) in _PLANTS.items():
        output = Flow(nominal_capacity=capacity, positive_gradient_limit=ramp, negative_gradient_limit=ramp)
        yield _plant(label, zone, fuel, efficiency, output)


def _plant(label: str, bus: str, fuel: str, efficiency: float, output: Flow) -> Node:
    return Transformer(label, inputs={fuel: Flow()}, outputs={bus: output}, conversion_factors={bus: efficiency})


def _storages() -> Iterator[Node]:
    return (_storage(label, *data) for label, data in _STORAGES.items())


def _storage(label: str, bus: str, power: float, hours: float, efficiency: float) -> Node:
    return GenericStorage(
        label,
        nominal_capacity=power * hours,
        initial_storage_level=0.5,
        inputs={bus: Flow(nominal_capacity=power)},
        # The cost of wear keeps it from burning free surplus by charging and discharging at once.
        outputs={bus: Flow(nominal_capacity=power, variable_costs=1)},
        inflow_conversion_factor=efficiency,
        outflow_conversion_factor=efficiency,
    )


def _demand(hours: pd.DatetimeIndex, rng: np.random.Generator) -> _Profile:
    """A morning and an evening peak, and less at the weekend."""
    clock = hours.hour.to_numpy()
    day = 0.62 + 0.3 * np.exp(-(((clock - 10.5) / 4.5) ** 2)) + 0.32 * np.exp(-(((clock - 19) / 3) ** 2))
    return day * np.where(hours.day_of_week < 5, 1, 0.86) * (1 + 0.015 * _drift(len(hours), 3, rng))


def _sun(hours: pd.DatetimeIndex, rng: np.random.Generator) -> _Profile:
    clear_sky = np.maximum(np.cos((hours.hour.to_numpy() - 12) * np.pi / 13.5), 0) ** 1.5
    return clear_sky * np.clip(0.62 + 0.13 * _drift(len(hours), 8, rng), 0.2, 0.85)


def _drift(count: int, memory: int, rng: np.random.Generator) -> _Profile:
    """Smooth noise with a variance of 1, which keeps its course for about ``memory`` steps."""
    kernel = np.hanning(2 * memory + 1)
    return np.convolve(rng.normal(size=count + 2 * memory), kernel / np.linalg.norm(kernel), mode="valid")

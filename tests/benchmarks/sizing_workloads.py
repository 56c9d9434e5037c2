"""Seeded problems of choosing capacities, as tables in the layout of the shared folder's."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from tests.benchmarks.generated import FUEL_COSTS, tables


def _blank(load, emission_limit=None):
    parts = {name: [] for name in ("sources", "converters", "batteries", "stores", "lines")}
    hours = (load.index[1] - load.index[0]) / pd.Timedelta("1h")
    return SimpleNamespace(
        load=load, emission_limit=emission_limit, hours=hours, years=len(load) * hours / 8784, **parts
    )


def _add_renewables(study, bus, weather, number):
    for kind, annual in {"wind": 120e3, "solar": 50e3}.items():
        study.sources.append(
            {"name": f"{bus} {kind}", "bus": bus, "annual": annual, "profile": weather[f"{kind}{number}"]}
        )
    study.batteries.append({"name": f"{bus} battery", "bus": bus, "annual": 80e3})


def zones(count, steps, linked=True):
    """Power and hydrogen on a green field, under an emission limit."""
    market = tables(count, 1, steps)
    study, names = _blank(market.load.copy(), 0.01 * market.load.sum().sum()), list(market.load)
    for number, zone in enumerate(names):
        _add_renewables(study, zone, market.weather, number)
        study.sources.append({"name": f"{zone} gas", "bus": zone, "annual": 90e3, "costs": 55, "emissions": 0.35})
        study.sources.append({"name": f"{zone} peaker", "bus": zone, "annual": 45e3, "costs": 80, "emissions": 0.5})
        study.load[cavern := f"{zone} hydrogen"] = 0.0
        study.stores.append({"name": f"{zone} cavern", "bus": cavern, "annual": 160, "loss_rate": 0})
        paths = [(zone, cavern, 0.7, 75e3), (cavern, zone, 0.5, 35e3)]
        for source, target, efficiency, annual in paths + [
            (zone, to, 0.97, 12e3) for to in names if linked and to != zone
        ]:
            ends = {"name": f"{source} to {target}", "source": source, "target": target}
            study.converters.append(dict(**ends, efficiency=efficiency, annual=annual))
    return study


def site(days):
    """A factory in quarter-hours, with a solar roof, a battery, a heat pump and a tank."""
    market, index = tables(1, 1, 24 * days), pd.date_range("2030-01-01", periods=96 * days, freq="15min")
    power, sun = (series.reindex(index).interpolate() for series in (market.load["zone0"], market.weather["solar0"]))
    noise, cold = np.random.default_rng(1).normal(1, 0.05, (2, len(index))), np.cos(index.dayofyear.to_numpy() / 58)
    shift = pd.Series((index.hour >= 6) & (index.hour < 18) & (index.dayofweek < 5), index)
    study = _blank(
        pd.DataFrame({"power": power / 4500 * noise[0], "heat": (0.6 + 0.4 * cold) * (0.7 + shift) * noise[1]})
    )
    study.sources += [
        {"name": "grid", "bus": "power", "annual": 100e3, "costs": 125.0 + 80 * shift},
        {"name": "solar", "bus": "power", "annual": 80e3, "profile": sun, "most": 6},
        {"name": "boiler", "bus": "heat", "annual": 12e3, "costs": 90},
    ]
    pump = {"name": "heat_pump", "source": "power", "target": "heat", "efficiency": pd.Series(3.1 - 0.6 * cold, index)}
    study.converters.append(dict(**pump, annual=240e3))
    study.batteries.append({"name": "battery", "bus": "power", "annual": 120e3})
    study.stores.append({"name": "tank", "bus": "heat", "annual": 2400, "loss_rate": 0.005})
    return study


def grid(steps):
    """A mesh of 70 buses with power flow. Wind, sun and batteries may be added at every fifth."""
    market, random = tables(70, 70, steps), np.random.default_rng(2)
    study = _blank(market.load, 0.1 * market.load.sum().sum())
    for unit in market.plants.itertuples():
        terms = {"costs": FUEL_COSTS[unit.fuel] / unit.efficiency, "emissions": 0.25 / unit.efficiency}
        study.sources.append(dict(name=unit.Index, bus=unit.zone, capacity=unit.size, **terms))
    for number, bus in enumerate(market.load.columns[::5]):
        _add_renewables(study, bus, market.weather, number)
    for line in market.links.query("start < end").itertuples():
        ends = {"name": line.Index, "source": line.start, "target": line.end}
        study.lines.append(dict(**ends, capacity=250, reactance=random.uniform(0.02, 0.2)))
    return study


PLANS = {
    "island-year": lambda: zones(1, 8784),
    "site-year": lambda: site(366),
    "zones-year": lambda: zones(3, 8784),
    "grid-month": lambda: grid(672),
    "island-10-years": lambda: zones(1, 87840),
    "island-month": lambda: zones(1, 744),
    "10-islands-month": lambda: zones(10, 744, linked=False),
}

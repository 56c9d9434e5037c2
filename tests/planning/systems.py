"""Small systems whose plans can be worked out by hand."""

import numpy as np
import pandas as pd

import energygraph as eg


def town(demand, *more, size=None, costs=10, imports=None, start="2030-01-01", freq="h", **flow):
    """A demand in MW, met by a plant whose size is chosen and, if they have a price, by imports."""
    demand = np.atleast_1d(demand).astype(float)
    times = pd.date_range(start, periods=len(demand) + 1, freq=freq)
    system = eg.EnergySystem(times[:-1], end=times[-1])
    output = eg.Flow(
        nominal_capacity=eg.Investment(ep_costs=100) if size is None else size, variable_costs=costs, **flow
    )
    system.add(
        eg.Bus("power"),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=demand)}),
        eg.Source("plant", outputs={"power": output}),
        more,
    )
    if imports is not None:
        system.add(eg.Source("imports", outputs={"power": eg.Flow(variable_costs=imports)}))
    return system


def yearly(demand, *more, **options):
    """One step that is a year long."""
    return town(demand, *more, freq="8760h", **options)


def store(size, label="store", **options):
    return eg.GenericStorage(
        label, inputs={"power": eg.Flow()}, outputs={"power": eg.Flow()}, nominal_capacity=size, **options
    )


def weather(days, seed=0, steps=4):
    """Demand, wind and sun, with a season."""
    random, count = np.random.default_rng(seed), days * steps
    season = np.cos(2 * np.pi * np.arange(count) / count)
    sun = np.tile(np.sin(np.pi * (np.arange(steps) + 0.5) / steps) ** 2, days) * (0.6 - 0.3 * season)
    wind = np.repeat(random.uniform(0.05, 0.9, days), steps) * random.uniform(0.8, 1, count)
    return 80 + 15 * season + random.uniform(0, 20, count), wind, sun


def island(days=12, seed=0, *more, steps=4, **storage):
    demand, wind, sun = weather(days, seed, steps)
    terms = {"loss_rate": 0.002, "inflow_conversion_factor": 0.8} | storage
    return town(
        demand,
        eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(fixed_costs=150e3), maximum=wind)}),
        eg.Source("solar", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(fixed_costs=70e3), maximum=sun)}),
        store(eg.Investment(fixed_costs=1500), **terms),
        *more,
        size=eg.Investment(fixed_costs=60e3),
        costs=110,
        emission_factor=0.5,
        freq=f"{24 // steps}h",
    )


PLANT = ("plant", "power")

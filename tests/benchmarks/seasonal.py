"""Years in hourly steps whose storages or totals span the seasons. All but the island are generated."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import energygraph as eg

HOURS = pd.date_range("2030-01-01", periods=8760, freq="h")
WINTER = np.cos(2 * np.pi * (np.arange(8760) / 24 - 15) / 365)
DAYTIME = -np.cos(2 * np.pi * (np.arange(8760) % 24 - 1) / 24)
MELT = np.exp(-(((np.arange(8760) / 24 - 160) / 40) ** 2))
WEEKEND = np.asarray(HOURS.day_of_week >= 5)


def weather(random, hours):
    """Noise of unit spread that lasts for about so many hours."""
    noise = lfilter([1], [1, -np.exp(-1 / hours)], random.normal(size=8760))
    return noise / noise.std()


def sunshine(random):
    return (DAYTIME - 0.35 * WINTER).clip(0) / 1.35 * (0.75 + 0.2 * weather(random, 30)).clip(0.1, 1)


def power_price(random):
    load = 14 * DAYTIME + 10 * WINTER - 10 * WEEKEND - 45 * sunshine(random) + 14 * weather(random, 40)
    return 60 + load + 0.02 * load.clip(0) ** 2 + random.normal(0, 3, 8760)


def source(label, bus, capacity, costs, **options):
    return eg.Source(label, outputs={bus: eg.Flow(nominal_capacity=capacity, variable_costs=costs, **options)})


def zone(random):
    """The bus 'power', with a load that peaks by day and in winter."""
    system, load = (
        eg.EnergySystem(HOURS),
        1000 + 200 * WINTER + 220 * DAYTIME - 120 * WEEKEND + 40 * weather(random, 48),
    )
    system.add(eg.Bus("power"), eg.Sink("load", inputs={"power": eg.Flow(nominal_capacity=1, fix=load)}))
    return system


def reservoir(power, size, inflow):
    outputs = {"power": eg.Flow(nominal_capacity=power)}
    return eg.GenericStorage(
        "reservoir", outputs=outputs, nominal_capacity=size, initial_storage_level=0.6, natural_inflow=inflow
    )


def hydro_thermal(seed=0):
    """The snow melts in early summer, and the load peaks in winter, above what the thermal plants can give."""
    system = zone(random := np.random.default_rng(seed))
    system.add(
        source("wind", "power", 400, 0, maximum=(0.3 + 0.08 * WINTER + 0.25 * weather(random, 30)).clip(0, 1)),
        *(
            source(f"plant at {cost}", "power", size, cost)
            for size, cost in [(400, 12), (200, 35), (200, 55), (150, 80), (150, 140)]
        ),
        source("shortage", "power", None, 3000),
        reservoir(600, 900_000, (60 + 900 * MELT) * np.exp(0.3 * weather(random, 100))),
    )
    return system


def tight_hydro(seed=0):
    """The plants ramp slowly and nothing else can step in, so a little water too few ends the run."""
    system = zone(random := np.random.default_rng(seed))
    slow = {"positive_gradient_limit": 0.2, "negative_gradient_limit": 0.2}
    system.add(
        source("solar", "power", 700, 0, maximum=sunshine(random)),
        *(source(f"plant at {cost}", "power", size, cost, **slow) for size, cost in [(500, 20), (300, 50), (100, 110)]),
        reservoir(750, 700_000, (60 + 500 * MELT) * np.exp(0.3 * weather(random, 100))),
    )
    return system


def heat_network(seed=0):
    """Solar collectors and a heat pump fill a pit in summer. Boilers cover the rest of the winter."""
    random, system = np.random.default_rng(seed), eg.EnergySystem(HOURS)
    heat = (22 + 18 * WINTER + 5 * weather(random, 80)).clip(5) * (1 + 0.2 * DAYTIME)
    system.add(
        eg.Bus("heat"),
        eg.Bus("power"),
        eg.Sink("houses", inputs={"heat": eg.Flow(nominal_capacity=1, fix=heat)}),
        source("grid", "power", None, power_price(random) + 25),
        source("collectors", "heat", 70, 0, maximum=sunshine(random)),
        source("wood boiler", "heat", 12, 42),
        source("gas boiler", "heat", 110, 85),
        eg.Transformer(
            "heat pump",
            inputs={"power": eg.Flow(nominal_capacity=4)},
            outputs={"heat": eg.Flow()},
            conversion_factors={"heat": 3 - 0.6 * WINTER},
        ),
        eg.GenericStorage(
            "pit",
            inputs={"heat": eg.Flow(nominal_capacity=50)},
            outputs={"heat": eg.Flow(nominal_capacity=30)},
            nominal_capacity=45_000,
            initial_storage_level=0.5,
            loss_rate=5e-5,
        ),
    )
    return system


def battery(seed=0):
    """Its warranty allows 200 full cycles a year, which are best spent on the widest spreads."""
    system = eg.EnergySystem(HOURS)
    system.add(
        eg.Bus("power"),
        eg.Market("spot", bus="power", price=power_price(np.random.default_rng(seed)).clip(0)),
        eg.GenericStorage(
            "battery",
            inputs={"power": eg.Flow(nominal_capacity=10)},
            outputs={"power": eg.Flow(nominal_capacity=10)},
            nominal_capacity=20,
            initial_storage_level=0.5,
            inflow_conversion_factor=0.94,
            outflow_conversion_factor=0.94,
            throughput_limit=200 * 20,
        ),
    )
    return system

"""
A day-ahead market as in POMMES
===============================

Three bidding zones trade for four weeks of spring. Where do negative prices come from, and what does it take for a
rolling run to spend a reservoir and an emission limit well? The :doc:`POMMES page </pommes>` maps each part to the
tables of pommesdispatch. All data are generated; power is in MW and money in EUR.
"""

# %%
# Zones and borders
# -----------------
# The first two weeks are windy and the last two calm. A border loses 2 % of what is sent, and carries less in one
# direction than in the other.
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-04-01", periods=28 * 24, freq="h", tz="Europe/Berlin")
clock = np.arange(len(hours))
daytime = -np.cos((clock - 1) * np.pi / 12)
load = 0.85 + 0.15 * daytime - 0.12 * (hours.day_of_week >= 5)
wind = (np.interp(clock, [0, 300, 380, 672], [0.5, 0.5, 0.12, 0.12]) * (1 + 0.7 * np.sin(clock / 17))).clip(0, 1)
sun = daytime.clip(0) * (0.55 + 0.15 * np.sin(clock / 41))

system = eg.EnergySystem(hours)
for zone, peak in {"DE": 66_000, "FR": 55_000, "AT": 9_000}.items():
    system.add(
        eg.Bus(zone),
        eg.Sink(f"{zone} load", inputs={zone: eg.Flow(nominal_capacity=peak, fix=load)}),
        eg.Source(f"{zone} shortage", outputs={zone: eg.Flow(variable_costs=3000)}),
        eg.Sink(f"{zone} excess", inputs={zone: eg.Flow(variable_costs=500)}),
    )
system.add(
    eg.Interconnector(
        "DE-FR", source="DE", target="FR", nominal_capacity=4000, maximum=0.6, reverse_maximum=1, efficiency=0.98
    ),
    eg.Interconnector("DE-AT", source="DE", target="AT", nominal_capacity=4900, efficiency=0.98),
)

# %%
# Fuels, carbon and plants
# ------------------------
# Fuel is bought on a bus of its own, with the allowances for what it emits. CHP plants follow the heat load, which
# falls as spring goes on, and industrial plants follow the shifts of their works. Both are a ``minimum`` on the output.
carbon_price = np.linspace(24, 28, len(hours))
fuels = {"uranium": (3, 0), "lignite": (3, 0.41), "coal": (10, 0.34), "gas": (22, 0.2)}
for fuel, (price, emissions) in fuels.items():
    supply = eg.Flow(variable_costs=price + carbon_price * emissions, emission_factor=emissions)
    system.add(eg.Bus(fuel), eg.Source(f"{fuel} supply", outputs={fuel: supply}))

heat_led, shifts = np.linspace(0.7, 0.4, len(hours)), np.where(daytime > -0.5, 0.85, 0.75)
plants = [  # label, zone, fuel, capacity, efficiency, must-run profile, gradient per hour
    ("DE lignite", "DE", "lignite", 17_000, 0.38, 0.35, 0.15),
    ("DE coal", "DE", "coal", 12_000, 0.41, 0, 0.25),
    ("DE coal CHP", "DE", "coal", 9_000, 0.39, heat_led, 0.25),
    ("DE industry", "DE", "gas", 4_000, 0.42, shifts, 0.5),
    ("DE combined cycle", "DE", "gas", 14_000, 0.56, 0, 0.6),
    ("DE gas turbines", "DE", "gas", 12_000, 0.35, 0, 1),
    ("FR nuclear", "FR", "uranium", 52_000, 0.33, 0.5, 0.1),
    ("FR gas", "FR", "gas", 10_000, 0.52, 0, 0.6),
    ("AT gas CHP", "AT", "gas", 4_000, 0.5, heat_led / 2, 0.6),
]
for label, zone, fuel, capacity, efficiency, must_run, gradient in plants:
    output = eg.Flow(nominal_capacity=capacity, variable_costs=4, minimum=must_run, maximum=0.92)
    output.positive_gradient_limit = output.negative_gradient_limit = gradient
    edges = {"inputs": {fuel: eg.Flow()}, "outputs": {zone: output}}
    system.add(eg.Transformer(label, **edges, conversion_factors={zone: efficiency}))

# %%
# Renewables with a market premium
# --------------------------------
# A plant earns the market premium on all that it feeds in: its value applied, less the month's market value. So it
# stays on until the price falls below minus that premium. Older plants have higher values applied. Roofs with a
# feed-in tariff do not see the price at all.
market_value = 32
for value_applied in (45, 65, 90):
    bid = eg.Flow(nominal_capacity=20_000, maximum=wind, variable_costs=market_value - value_applied)
    system.add(eg.Source(f"DE wind at {value_applied}", outputs={"DE": bid}))
system.add(
    eg.Source("DE solar", outputs={"DE": eg.Flow(nominal_capacity=40_000, fix=sun)}),
    eg.Source("AT rivers", outputs={"AT": eg.Flow(nominal_capacity=5_000, fix=0.6)}),
)

# %%
# Storage and demand response
# ---------------------------
# The cold stores are what ``SinkDSM`` calls ``approach="DLR"``, with ``delay_time=3``, ``shift_time=2`` and
# ``n_yearLimit_shift=40``.
system.add(
    eg.GenericStorage(
        "DE pumped storage",
        inputs={"DE": eg.Flow(nominal_capacity=6_000)},
        outputs={"DE": eg.Flow(nominal_capacity=6_000)},
        nominal_capacity=38_000,
        initial_storage_level=0.5,
        inflow_conversion_factor=0.86,
        outflow_conversion_factor=0.88,
        shared_power_limit=6_000,
    ),
    eg.GenericStorage(
        "AT reservoir",
        outputs={"AT": eg.Flow(nominal_capacity=5_000)},
        nominal_capacity=1_500_000,
        initial_storage_level=0.4,
        natural_inflow=1_500,
    ),
    eg.DemandResponse(
        "DE cold stores",
        inputs={"DE": eg.Flow()},
        demand=1_500,
        capacity_up=800,
        capacity_down=1_000,
        increase_costs=1,
        decrease_costs=1,
        formulation=eg.DLR(delay_time=3, shift_time_up=2, shift_time_down=2, maximum_shifts=40),
    ),
    eg.EmissionLimit("carbon", limit=16.5e6),
)

# %%
# Roll it
# -------
# pommesdispatch keeps 24 hours and looks at 12 more. The second run also has an outlook on all four weeks.
#
# At a negative price it pays to lose energy, so a linear model pumps and generates at once, and sends power both ways
# over a lossy border. energygraph warns of that. We accept it here, as the price of keeping the market linear.
warnings.filterwarnings("ignore", message=".* at once", category=eg.EnergyGraphWarning)
runs = {
    "rolling": eg.RollingHorizon(system, window="24h", overlap="12h").solve(),
    "with an outlook": eg.RollingHorizon(system, window="24h", overlap="12h", outlook="1D").solve(),
    "in one piece": eg.Model(system).solve(),
}
table = pd.DataFrame(
    {
        "extra cost in million": (results.objective - runs["in one piece"].objective) / 1e6,
        "mean DE price": results.prices["DE"].mean(),
        "negative hours": (results.prices["DE"] < 0).sum(),
        "emissions in Mt": results.statistics()["emissions"].sum() / 1e6,
    }
    for results in runs.values()
).set_axis(list(runs))
print(table.round(1).to_string())

results = runs["with an outlook"]
figure, (above, below) = plt.subplots(2, figsize=(10, 8), layout="constrained")
eg.plot.dispatch(results, "DE", ax=above)
eg.plot.prices(results, ["DE", "FR", "AT"], ax=below)

# %%
# What the numbers say
# --------------------
# In windy hours the must-run plants and the roofs leave no room for all the wind, and the borders are full. Then a wind
# tranche is curtailed, and its bid is the German price: -13, -33 or -58. The neighbours' prices part from it.
#
# Without an outlook, the windy weeks see no reason to save water or emissions. They empty the reservoir and burn their
# share of the limit in lignite, and the calm weeks pay for that, some hours even at the price cap. With it, each
# window knows what a MWh of water and a tonne of the limit will be worth later, and the run matches perfect foresight.
plt.show()

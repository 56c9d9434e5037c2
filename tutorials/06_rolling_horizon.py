"""
Rolling against perfect foresight
=================================

A model solved in one piece knows the weather of every day to come. An operator sees a day or two ahead. How much of a
reservoir's value depends on that knowledge, and how can a rolling run get it back?
"""

# %%
# Two windy weeks and two calm ones
# ---------------------------------
# The reservoir starts half full and must end so. Its inflow covers only a part of the demand, and the thermal plants
# that do the rest grow dearer in steps.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-01-01", periods=28 * 24, freq="h")
clock = np.arange(len(hours))
wind = np.interp(clock, [0, 300, 380, 672], [0.55, 0.55, 0.12, 0.12]) * (1 + 0.5 * np.sin(clock / 11))
demand = 200 - 40 * np.cos((clock - 3) * np.pi / 12)

system = eg.EnergySystem(hours)
system.add(
    eg.Bus("power"),
    eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=demand)}),
    eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=200, maximum=wind)}),
    eg.Source("coal", outputs={"power": eg.Flow(nominal_capacity=90, variable_costs=30)}),
    eg.Source("gas", outputs={"power": eg.Flow(nominal_capacity=60, variable_costs=70)}),
    eg.Source("oil", outputs={"power": eg.Flow(variable_costs=200)}),
    eg.GenericStorage(
        "reservoir",
        outputs={"power": eg.Flow(nominal_capacity=90)},
        nominal_capacity=20_000,
        initial_storage_level=0.5,
        natural_inflow=25,
    ),
)
perfect = eg.Model(system).solve()

# %%
# What is the water worth?
# ------------------------
# The dual of a storage's balance is the value of one more MWh in it.
water_value = perfect.dual("storages.balance")["reservoir"]
print(f"With perfect foresight, {water_value.mean():.0f} per MWh")

# %%
# Five ways to roll
# -----------------
# Each run decides one day at a time. They differ in how far they look ahead, and in what they are told about the time
# beyond: nothing, a value for the water, or a guide curve such as an operator might draw from earlier years.
guide = np.interp(clock, [0, 336, 672], [0.5, 0.8, 0.5])
ways = {
    "one day ahead": {"overlap": "24h"},
    "a week ahead": {"overlap": "168h"},
    "one day, guide curve": {"overlap": "24h", "storage_targets": {"reservoir": guide}},
    "one day, water at 65": {"overlap": "24h", "storage_values": {"reservoir": 65}},
    "one day, water at 75": {"overlap": "24h", "storage_values": {"reservoir": 75}},
}
runs = {"perfect foresight": perfect}
runs |= {name: eg.RollingHorizon(system, window="24h", **way).solve() for name, way in ways.items()}

table = pd.DataFrame(
    {
        "cost": results.objective,
        "extra cost in %": 100 * (results.objective / perfect.objective - 1),
        "oil in MWh": results.statistics().loc["oil", "output"],
    }
    for results in runs.values()
).set_axis(list(runs))
print(table.round(1) + 0)

contents = pd.DataFrame({name: results.storage_content["reservoir"] for name, results in runs.items()})
figure, ax = plt.subplots(figsize=(9, 4.5), layout="constrained")
contents.plot(ax=ax, ylabel="Content in MWh", style=["k-", "-", "-", "-", "--", "-"])
legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

# %%
# What the numbers say
# --------------------
# With perfect foresight the water replaces all of the oil and none of the coal. What is left over replaces gas, so one
# more MWh of it is worth the cost of gas, 70.
#
# A window sees no use for water after its own end, so it spends it on anything, even on replacing coal at 30. The
# reservoir is low when the calm comes. Because it must end half full, the last windows have to let the inflow refill it
# while oil is burnt. A week of look-ahead only cuts the extra cost from 64 to 46 %, since the cycle is a month long.
#
# Telling the windows what lies beyond does more. The guide curve loses nothing, although its path is not that of
# perfect foresight: it makes no difference in which hours the water replaces gas. A single value has to be close, and
# the side matters. At 65, just below the cost of gas, the water replaces all the gas it can and runs short, which costs
# 22 %. At 75 it is held back for the hours of oil, and the surplus goes cheaply in the last days, at a few per cent.
#
# No rolling run is cheaper than perfect foresight, since the one-piece model could have chosen any of their plans.
plt.show()

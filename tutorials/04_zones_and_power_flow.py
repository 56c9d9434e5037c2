"""
Coupled zones, congestion and power flow
========================================

The north has wind, the east has coal, and the south has the demand. When do their prices part, and what changes once
power follows the laws of the grid instead of the wishes of traders?
"""

# %%
# Three zones in a triangle
# -------------------------
# The direct line from north to south carries 200 MW, and the two others 500 MW each. Without a ``reactance`` a line is
# freely controllable, as in a market with transfer capacities. With one, power divides over parallel paths.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-01-01", periods=12, freq="h")
wind = np.linspace(40, 590, 12)


def triangle(reactance):
    system = eg.EnergySystem(hours)
    system.add(
        [eg.Bus(zone) for zone in ("north", "east", "south")],
        eg.Source("wind", outputs={"north": eg.Flow(nominal_capacity=600, maximum=wind / 600)}),
        eg.Source("coal", outputs={"east": eg.Flow(nominal_capacity=450, variable_costs=30)}),
        eg.Source("gas", outputs={"south": eg.Flow(nominal_capacity=500, variable_costs=80)}),
        eg.Sink("city", inputs={"south": eg.Flow(nominal_capacity=500, fix=1)}),
        eg.Line("north-south", source="north", target="south", nominal_capacity=200, reactance=reactance),
        eg.Line("north-east", source="north", target="east", nominal_capacity=500, reactance=reactance),
        eg.Line("east-south", source="east", target="south", nominal_capacity=500, reactance=reactance),
    )
    return system


traded = eg.Model(triangle(reactance=None)).solve()
physical = eg.Model(triangle(reactance=0.1)).solve()

ax = eg.plot.topology(triangle(0.1), results=physical, positions={"north": (0, 2), "east": (2, 1), "south": (0, 0)})

# %%
# Prices as the wind rises
# ------------------------
figure, axes = plt.subplots(2, figsize=(9, 6), sharex=True, sharey=True, layout="constrained")
for ax, results, title in zip(axes, (traded, physical), ("Controllable lines", "Power flow"), strict=True):
    eg.plot.prices(results, ax=ax).set_title(title, loc="left")
    print(f"{title}: the twelve hours cost {results.objective:,.0f}")

# %%
# The windiest hour, with power flow
# ----------------------------------
last = hours[-1]
print(physical.flows.loc[last, [("wind", "north"), ("coal", "east"), ("gas", "south")]].round().to_string())
print(physical.values("lines.power").loc[last].round().to_string())
print(physical.prices.loc[last].round().to_string())

# %%
# The congestion rent
# -------------------
# A line buys at one end and sells at the other, so its ``margin`` is its congestion rent. The dual of its limit says
# what one more MW of it would save.
rent = physical.statistics().loc[["north-south", "north-east", "east-south"], "margin"]
saving = -physical.dual("lines.limit")["north-south"].sum()
print(f"All lines earn {rent.sum():,.0f}. One more MW from north to south would save {saving:,.0f}")

# %%
# What the numbers say
# --------------------
# With controllable lines, power takes the way round through the east once the direct line is full. No zone is cut off,
# so all have one price: 80 while gas is needed, then 30, and 0 once the wind covers everything.
#
# With power flow and equal reactances, two thirds of what the north sends south take the direct line, and so does one
# third of what the east sends. That line is full long before the others. From then on, a MW of wind takes as much room
# on it as two MW of coal. Those two save 2 x (80 - 30) = 100 of gas, and the wind only 80. So the cheapest plan
# curtails free wind in favour of coal, and even in the windiest hour uses only 100 MW of it.
#
# The north's price is then 0 and the east's 30. One more MWh in the south takes two more of coal and one less of wind,
# which leaves the full line as it is. That costs 60, a price at which no plant offers.
#
# The rent of all lines together is the 200 MW of the full line times what one more MW of it would save.
plt.show()

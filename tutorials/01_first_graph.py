"""
A first graph and its prices
============================

A town has a solar farm, a gas plant and an oil-fired peaker. What does a day of power cost, and who sets the price in
each hour?
"""

# %%
# The system
# ----------
# Buses are where flows balance, and everything else connects to them. Capacities and costs sit on the flows. We count
# in MW, MWh and euros.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-06-01", periods=24, freq="h")
sun = np.sin((np.arange(24) - 5) * np.pi / 14).clip(0)
demand = np.interp(np.arange(24), [0, 4, 8, 16, 19, 23], [55, 50, 85, 85, 125, 65])

gas, power = eg.Bus("gas"), eg.Bus("power")
system = eg.EnergySystem(hours)
system.add(
    gas,
    power,
    eg.Source("gas_supply", outputs={gas: eg.Flow(variable_costs=30)}),
    eg.Transformer(
        "gas_plant",
        inputs={gas: eg.Flow()},
        outputs={power: eg.Flow(nominal_capacity=100)},
        conversion_factors={power: 0.6},
    ),
    eg.Source("peaker", outputs={power: eg.Flow(nominal_capacity=40, variable_costs=140)}),
    eg.Source("solar", outputs={power: eg.Flow(nominal_capacity=110, maximum=sun)}),
    eg.Sink("town", inputs={power: eg.Flow(nominal_capacity=1, fix=demand)}),
)
ax = eg.plot.topology(system)

# %%
# The cheapest day
# ----------------
# The solar farm has a ``maximum``, so it may deliver less than the sun offers. The town's flow has ``fix``, so it must
# be met exactly.
results = eg.Model(system).solve()

figure, (above, below) = plt.subplots(2, figsize=(9, 6), sharex=True, layout="constrained")
eg.plot.dispatch(results, "power", ax=above)
eg.plot.prices(results, "power", ax=below)

print(f"The day costs {results.objective:,.0f}")
print(results.prices["power"].round().value_counts().sort_index().rename_axis("price").rename("hours").to_string())

# %%
# Who earns what
# --------------
# ``statistics`` values every flow at the price of its bus.
print(results.statistics()[["output", "curtailment", "revenue", "purchases", "costs", "margin"]].round())

# %%
# What the numbers say
# --------------------
# The price is the cost of one more MWh, so it is set by the dearest plant that runs.
#
# - Around noon the sun offers more than the town needs. Some is curtailed, and one more MWh costs 0.
# - For most of the day the gas plant has room. A MWh takes 1 / 0.6 MWh of gas at 30, so the price is 50.
# - In two evening hours the gas plant is at its limit, and the peaker sets the price at 140.
#
# A plant earns a margin only while a dearer one sets the price. The gas plant makes 140 - 50 on 100 MW for two hours,
# which is its margin of 18,000. The peaker just covers its costs.
plt.show()

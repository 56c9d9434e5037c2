"""
Shifting a load
===============

A cold store can run its compressors early or late. What is each hour of delay worth, and how much of that is left if
the store plans only one day at a time?
"""

# %%
# The system
# ----------
# Four days, in MW. Power costs 20 until 06:00, 50 until 18:00 and 110 until midnight. The store takes 10 MW and can
# move by 4 MW each way. Each MWh that it moves costs 2.

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import plot

hours = pd.date_range("2030-01-14", periods=96, freq="h")
price = np.select([hours.hour < 6, hours.hour < 18], [20, 50], 110)


def cold_store(delay):
    system = eg.EnergySystem(hours)
    system.add(
        eg.Bus("power"),
        eg.Source("grid", outputs={"power": eg.Flow(variable_costs=price)}),
        eg.DemandResponse(
            "cold store",
            inputs={"power": eg.Flow()},
            demand=10,
            capacity_up=4,
            capacity_down=4,
            decrease_costs=2,
            formulation=eg.DIW(delay_time=delay),
        ),
    )
    return system


def saving(results):
    return round(10 * price.sum() - results.objective)


# %%
# What a delay is worth
# ---------------------
# With :class:`~energygraph.DIW`, each change must be made up for within the delay, before or after it.

for delay in (1, 3, 6, 12):
    print(f"{delay:2} h: {saving(eg.Model(cold_store(delay)).solve()):6,}")

# %%
# The plan for a delay of six hours. The energy owed is above zero while the store is warmer than usual, and below zero
# when it has cooled in advance.

results = eg.Model(cold_store(6)).solve()
plot.demand_response(results)
plt.show()

# %%
# One day at a time
# -----------------
# Each window must settle what it owes by the end of its overlap.

for overlap in (0, 6):
    rolled = eg.RollingHorizon(cold_store(6), window=24, overlap=overlap).solve()
    print(f"overlap of {overlap} h: {saving(rolled):6,}")

plot.demand_response(eg.RollingHorizon(cold_store(6), window=24, overlap=0).solve())
plt.show()

# %%
# What the numbers say
# --------------------
# With a delay of one hour, the store moves 4 MWh across each change of price. That saves 28 per MWh on four mornings,
# 58 on four evenings and 88 at three midnights: 2,432 in all. Three hours save three times as much.
#
# After that the gain slows, since the evening peak is already avoided in full, half before it and half after. With six
# hours, all 24 MWh of an evening wait for the night. Only the first night and the last evening have no such partner.
# The saving is 3 * 24 * 88 + 24 * 28 + 24 * 58 = 8,400, and twelve hours add nothing.
#
# Without an overlap, nothing may be owed at midnight. The store cools in advance twice a day instead, and saves
# 4 * 24 * (28 + 58) = 8,256. That is only 144 less, but it moves 192 MWh in place of 120. An overlap as long as the
# delay brings back the full saving here.

"""
Unit commitment, and what its prices leave unpaid
=================================================

Three plants serve an island. Which of them should be started, and when? And if each is paid the price of the hour, does
it get its costs back?
"""

# %%
# The system
# ----------
# One day, in MW. Coal is on already. The combined cycle is costly to start and must then run for eight hours. The
# turbine is cheap to start and costly to run.

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import plot


def unit(label, capacity, minimum, cost, **rules):
    flow = eg.Flow(nominal_capacity=capacity, minimum=minimum, variable_costs=cost, commitment=eg.Commitment(**rules))
    return eg.Source(label, outputs={"power": flow})


demand = np.repeat([200, 380, 320, 420, 510, 240], [7, 4, 4, 3, 2, 4])
system = eg.EnergySystem(pd.date_range("2030-01-15", periods=24, freq="h"))
system.add(
    eg.Bus("power"),
    unit("coal", 300, minimum=0.4, cost=25, startup_costs=20_000, initial_status=1),
    unit("combined_cycle", 200, minimum=0.3, cost=45, startup_costs=8000, minimum_uptime=8),
    unit("turbine", 60, minimum=0.5, cost=90, startup_costs=600),
    eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=demand)}),
)

# %%
# The schedule
# ------------

model = eg.Model(system)
results = model.solve()
print(f"cost {results.objective:,.0f}, gap {results.gap:.2%}, prices: {results.pricing}")

_, axes = plt.subplots(3, sharex=True, figsize=(9, 7), height_ratios=[3, 1, 2], layout="constrained")
plot.dispatch(results, "power", ax=axes[0])
plot.commitment(results, ax=axes[1])
plot.prices(results, ax=axes[2])
plt.show()

# %%
# Who is left with a loss
# -----------------------
# These prices come from a second solve with the schedule fixed. ``make_whole`` is what a unit would have to be paid on
# top of them to break even.

units = ["coal", "combined_cycle", "turbine"]
print(results.statistics().loc[units, ["output", "revenue", "costs", "make_whole"]].round())

# %%
# Prices that see the starts
# --------------------------
# With ``pricing="relaxed"`` the schedule stays. The prices come from a model in which a unit may be partly on, so that
# one more MW also needs a little more of a start.

relaxed = model.solve(pricing="relaxed")
for name, priced in {"fixed": results, "relaxed": relaxed}.items():
    bill, unpaid = priced.prices["power"] @ demand, priced.statistics()["make_whole"].sum()
    print(f"{name}: highest price {priced.prices['power'].max():.0f}, bill {bill:,.0f}, unpaid {unpaid:,.0f}")

# %%
# What the numbers say
# --------------------
# The combined cycle runs from 07:00 to 20:00. At midday it stays at its minimum of 60 MW and pushes coal back, so the
# price falls to coal's 25. The evening peak is 10 MW more than the two can give. The turbine starts, but cannot run
# below 30 MW, so the combined cycle has room again and the price stays at 45.
#
# Neither gets its costs back. The combined cycle lacks its start of 8,000 and 4 h x 60 MW x (45 - 25) = 4,800 from
# midday, or 12,800 in all. The turbine lacks its start of 600 and 60 MWh x (90 - 45) = 2,700, or 3,300 in all. A unit
# that is held at its minimum never sets the price.
#
# Relaxed prices let the turbine set the peak, and carry a part of its start. They leave far less unpaid, but demand
# pays them on all of its energy, so its bill rises by more than the make-whole payments fall.

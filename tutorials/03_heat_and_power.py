"""
Heat and power with storage
===========================

A town's utility serves a heat network from a CHP plant and a boiler, and sells the power. Heat is needed most at night,
and power pays best by day. What is a hot-water tank worth to it?
"""

# %%
# The system
# ----------
# One winter day, in MW. The plant burns up to 200 MW of gas. It makes 100 MW of power from that with no heat, or 80 MW
# of power with 100 MW of heat, or anything between.

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import plot

hours = pd.date_range("2030-01-15", periods=24, freq="h")
is_day = (hours.hour >= 8) & (hours.hour < 20)
power_price, heat_demand = np.where(is_day, 90, 20), np.where(is_day, 50, 70)


def utility():
    system = eg.EnergySystem(hours)
    system.add(
        [eg.Bus("gas"), eg.Bus("power"), eg.Bus("heat")],
        eg.Source("gas_supply", outputs={"gas": eg.Flow(variable_costs=27)}),
        eg.ExtractionTurbineCHP(
            "chp",
            inputs={"gas": eg.Flow(nominal_capacity=200)},
            outputs={"power": eg.Flow(), "heat": eg.Flow()},
            conversion_factors={"power": 0.4, "heat": 0.5},
            conversion_factor_full_condensation={"power": 0.5},
        ),
        eg.Transformer(
            "boiler",
            inputs={"gas": eg.Flow()},
            outputs={"heat": eg.Flow(nominal_capacity=80)},
            conversion_factors={"heat": 0.9},
        ),
        eg.Sink("grid", inputs={"power": eg.Flow(variable_costs=-power_price)}),
        eg.Sink("homes", inputs={"heat": eg.Flow(nominal_capacity=1, fix=heat_demand)}),
    )
    return system


without_tank = eg.Model(utility()).solve()

# %%
# Add a tank
# ----------
# It holds 480 MWh, and takes twelve hours to fill or empty. It ends the day at the level at which it began.

system = utility()
system.add(
    eg.GenericStorage(
        "tank",
        inputs={"heat": eg.Flow(nominal_capacity=40)},
        outputs={"heat": eg.Flow(nominal_capacity=40)},
        nominal_capacity=480,
    )
)
with_tank = eg.Model(system).solve()

_, axes = plt.subplots(3, sharex=True, figsize=(9, 8), layout="constrained")
plot.dispatch(without_tank, "heat", ax=axes[0]).set_title("Heat without a tank", loc="left")
plot.dispatch(with_tank, "heat", ax=axes[1]).set_title("Heat with a tank", loc="left")
plot.storage_levels(with_tank, ax=axes[2])
plt.show()

# %%
# Compare
# -------


def summary(results):
    energy, heat_price = results.hours @ results.flows, results.prices["heat"]
    return {
        "net cost": results.objective,
        "heat from the CHP plant": energy["chp", "heat"],
        "heat from the boiler": energy["boiler", "heat"],
        "power sold": energy["power", "grid"],
        "heat price by day": heat_price[is_day].mean(),
        "heat price at night": heat_price[~is_day].mean(),
    }


print(pd.DataFrame({"without": summary(without_tank), "with tank": summary(with_tank)}).round())

# %%
# What the numbers say
# --------------------
# By day, power costs 27 / 0.5 = 54 per MWh to make and sells for 90, so the plant burns all it can. A MWh of heat then
# takes away 0.2 MWh of power, and so costs 18.
#
# At night, a MWh of heat from the plant takes 2 MWh of gas for 54, and brings 0.8 MWh of power worth 16. That is 38,
# against 27 / 0.9 = 30 from the boiler. So the plant stands still, and the boiler sets the price.
#
# The tank moves 480 MWh of heat from the day to the night. The boiler makes 360 MWh in place of 840, and 96 MWh less
# power is sold. The saving is 480 x (30 - 18) = 5,760 a day, which is the most that the tank may cost.
#
# The two heat prices have not moved, so a larger tank would earn as much on each further MWh. That ends at 600 MWh,
# when the plant gives its full 100 MW of heat all day.

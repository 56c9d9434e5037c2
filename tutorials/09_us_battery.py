"""
A battery in ERCOT, PJM and MISO
================================

What would a battery of 20 MW and 40 MWh earn in a year, and how much of that comes from regulation? All markets get the
same made-up prices here, so that only their rules differ.
"""

# %%
# Prices
# ------
# Energy has an evening peak that grows in summer. Regulation pays about 10 for each MW held for an hour.

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import markets

hours = pd.date_range("2030-01-01", "2030-12-31 23:00", freq="h")
random = np.random.default_rng(9)
summer = np.exp(-(((hours.day_of_year - 210) / 45) ** 2))
evening = np.exp(-(((hours.hour - 18) / 2) ** 2))
energy = pd.Series((24 + evening * (30 + 120 * summer)) * random.lognormal(0, 0.15, len(hours)), index=hours)
regulation = pd.Series(random.gamma(4, 2.5, len(hours)), index=hours)

# %%
# One battery, four sets of rules
# -------------------------------
# ERCOT buys upward and downward regulation apart. PJM and MISO buy one product for both directions; PJM also pays for
# the mileage of its fast signal. Everywhere a bid must be sustainable for half an hour.

battery = {"power": 20, "capacity": 40, "round_trip_efficiency": 0.85, "initial_storage_level": 0.5}
duty = {"duration_up": 0.5, "duration_down": 0.5, "deployed_up": 0.1, "deployed_down": 0.1}
terms = {
    "arbitrage": {},
    "ERCOT": {"reg_up_price": regulation, "reg_down_price": 0.7 * regulation, **duty},
    "PJM": {"reg_capacity_price": regulation, "reg_performance_price": 1, "mileage_ratio": 3, **duty},
    "MISO": {"reg_capacity_price": regulation, **duty},
}
systems = {market: markets.us_battery(market, energy_price=energy, **battery, **terms[market]) for market in terms}
years = {market: markets.value_storage(system, by_month=True) for market, system in systems.items()}

table = pd.DataFrame({market: year.revenue for market, year in years.items()}).fillna(0) / 1000
table.loc["net"] = table.sum()
print("Thousands a year", table.round().astype(int), sep="\n")
print("Cycles:", {market: round(year.cycles) for market, year in years.items()})

# %%
# Month by month
# --------------

figure, axes = plt.subplots(3, sharex=True, sharey=True, figsize=(9, 7.5), layout="constrained")
for ax, market in zip(axes, ["ERCOT", "PJM", "MISO"], strict=True):
    eg.plot.revenue(years[market], ax=ax).set_title(market, loc="left")

# %%
# A summer day in PJM
# -------------------
# Charging, discharging and the bid share the 20 MW.

pjm = years["PJM"]
day = pjm.schedule[["charge", "discharge"]].join(pjm.bids).loc["2030-07-29"]
figure, ax = plt.subplots(figsize=(9, 3.2), layout="constrained")
day.set_axis(day.index.hour).plot.bar(stacked=True, width=0.9, rot=0, xlabel="Hour", ylabel="MW", ax=ax)
ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
plt.show()

# %%
# What the numbers say
# --------------------
# Trading alone earns about 0.9 million a year. With regulation the battery earns 2.0 to 2.4 million, and makes a third
# fewer cycles: a bid is paid for standing ready, and only a tenth of it is called. Revenue from energy falls, since
# small swings in price are no longer worth the power that they take from the bid. Only in summer is the evening peak so
# high that trading earns about as much as regulation.
#
# PJM pays most because of the mileage: 0.95 x (3 x 1 + 10) = 12.35 for a MW and hour at the mean price, against MISO's
# 1.03 x 0.95 x 10 = 9.79. In ERCOT the battery sells mostly upward regulation, which pays more, and the energy that is
# called is paid too. It must buy that energy first, so its revenue from energy is near zero outside the summer.
#
# On the summer day it bids in most hours until the afternoon. It then fills up, and cannot bid while it is full,
# because a bid needs room in both directions. It sells everything in the two dearest hours.
#
# These figures are upper limits: the battery knows each month's prices, and its bids never lower them.

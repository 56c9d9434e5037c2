"""
A NEM battery on forecasts
==========================

A valuation on historical prices assumes that the trader knew them. How much of that revenue is left when the battery
must decide on forecasts, and does it help to distrust the far ones?
"""

# %%
# Prices and forecasts
# --------------------
# Two made-up days of five-minute prices: negative at noon, high in the evening, and with one spike that no forecast
# sees. A forecast of half-hourly prices is issued every half hour. Until the last moment it shows a spike
# after the first evening's peak, which never comes.

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from energygraph import markets


def usual(times):
    hour = times.hour + times.minute / 60
    return 70 - 85 * np.exp(-(((hour - 12) / 2.5) ** 2)) + 190 * np.exp(-(((hour - 18.5) / 1.3) ** 2))


random = np.random.default_rng(10)
steps = pd.date_range("2030-01-01", "2030-01-03 12:00", freq="5min", inclusive="left")
actual = pd.Series(usual(steps) + random.normal(0, 6, len(steps)), index=steps)
actual["2030-01-02 07:00":"2030-01-02 07:25"] = 500

half_hour, runs = pd.Timedelta("30min"), []
false_spike = pd.date_range("2030-01-01 20:00", periods=4, freq=half_hour)
for issued in steps[::6]:
    targets = pd.date_range(issued + half_hour, periods=24, freq=half_hour)  # each ends a half hour
    is_false = targets.isin(false_spike) & (issued < false_spike[0] - half_hour)
    price = np.where(is_false, 300, usual(targets - half_hour / 2))
    runs.append(pd.DataFrame({"run_time": issued, "target_time": targets, "price": price}))
forecasts = pd.concat(runs)

# %%
# The battery
# -----------
# Wear spreads the price of a new battery over its life: 200,000 x 100 / 730,000, or 27 for each MWh delivered.

system = markets.nem_battery(
    energy_price=actual,
    power=50,
    capacity=100,
    charge_efficiency=0.91,
    discharge_efficiency=0.91,
    min_storage_level=0.1,
    max_storage_level=0.9,
    initial_storage_level=0.5,
    capital_costs=200_000,
    lifetime_throughput=730_000,
)

# %%
# Three degrees of knowledge
# --------------------------
# Every half hour it plans the next twelve hours and carries out the first half hour. It is paid the actual prices.

rolling = {"forecasts": forecasts, "window": "30min", "overlap": "11.5h", "until": "2030-01-03"}
found = markets.compare_foresight(system, **rolling)
print(found.summary.round(1))
print(f"Value of perfect look-ahead:  {found.value_of_perfect_lookahead:,.0f}")
print(f"Value of perfect information: {found.value_of_perfect_information:,.0f}")

# %%
# Distrusting the far future
# --------------------------
# A discount makes later prices count for less in each plan. It does not change what is paid.

wary = markets.simulate_storage(system, discount=markets.Discount(rate=0.2, at="end"), **rolling)
print(f"Net revenue with a discount: {wary.net_revenue:,.0f}")

figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(9, 6), layout="constrained")
top.plot(actual[:"2030-01-02"], drawstyle="steps-post", label="actual")
early = forecasts[forecasts["run_time"] == "2030-01-01 13:00"]
top.plot(early["target_time"], early["price"], drawstyle="steps-pre", label="forecast of 13:00")
for name, run in {"actual prices": found.actual_run, "forecasts": found.forecast_run, "discounted": wary}.items():
    bottom.plot(run.results.storage_content["battery"], label=name)
top.set_ylabel("Price")
bottom.set_ylabel("Content (MWh)")
bottom.xaxis.set_major_formatter(mdates.DateFormatter("%H:%M\n%d %b"))
for ax in (top, bottom):
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
plt.show()

# %%
# What the numbers say
# --------------------
# With all prices known the battery nets about 45,000. Twelve hours of true prices earn the same, so the horizon is long
# enough, and the two values are equal: the whole loss comes from wrong forecasts.
#
# On forecasts it nets about 25,000, through two mistakes. It stays full through the first evening's peak to wait for
# the spike that never comes, and it is empty when the real one arrives the next morning.
#
# With a discount, 300 in two hours counts for less than 250 now, so the battery sells at the real peak and nets about
# 33,000. No discount helps with a spike that no forecast shows, and where the forecasts are right it makes the battery
# act a little too early, as on the second day.

"""
A wind farm that makes hydrogen
===============================

A wind farm can sell its power or turn it into hydrogen. The electrolyser wears faster the harder it runs, and its maker
wants it to change its load only a few times a day. What does that rule cost, and does the shape of the wear matter?
"""

# %%
# Wind and prices
# ---------------
# A made-up day. Power is cheap at noon and dear in the evening.

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg
from energygraph import markets

hours = pd.date_range("2030-06-01", periods=24, freq="h")
random = np.random.default_rng(11)
noon, evening = (np.exp(-(((hours.hour - peak) / width) ** 2)) for peak, width in ((12, 3.5), (19, 2)))
price = pd.Series(48 - 40 * noon + 50 * evening + random.normal(0, 5, 24), index=hours)
wind = 0.55 + 0.3 * np.sin(np.arange(24) / 7)

# %%
# The plant
# ---------
# A MWh makes 20 kg of hydrogen, which sells at 3 a kg, so it is worth 60. Wear costs 1,000 an hour at the full 50 MW,
# and a quarter of that at half load.


def plant(ramp_frequency=None, exponent=2):
    wear = eg.CashFlow("wear", sign=-1, price=1000, reference=50, exponent=exponent)
    return markets.hybrid_plant(
        hours,
        resources=["power", "hydrogen"],
        components=[
            markets.Producer("wind", resource="power", max_capacity=100, capacity_factor=wind),
            eg.Market("grid", bus="power", price=price, spread=2),
            markets.Converter(
                "electrolyser",
                consumes=["power"],
                produces=["hydrogen"],
                ratios={"power": 1, "hydrogen": 20},
                capacity_resource="power",
                max_capacity=50,
                ramp_frequency=ramp_frequency,
                cash_flows=[wear],
            ),
            markets.Consumer("buyer", resource="hydrogen", cash_flows=[eg.CashFlow("hydrogen", sign=1, price=3)]),
        ],
    )


# %%
# What the rule costs
# -------------------
# The square makes the model non-linear. HiGHS solves it to a tolerance, and says by how much it may be off.

rules = {"free": None, "every 4 h": 4, "every 8 h": 8}
runs = {name: eg.Model(plant(span)).solve(approximation_tolerance=1e-4) for name, span in rules.items()}
loads = pd.DataFrame({name: results.flows["power", "electrolyser"] for name, results in runs.items()})

table = pd.DataFrame({name: markets.Valuation(results).revenue for name, results in runs.items()})
table.loc["net"] = table.sum()
table.loc["error at most"] = [results.approximation_error for results in runs.values()]
table.loc["changes"] = (loads.diff().abs() > 1e-6).sum()
print(table.round().astype(int))

states = runs["every 8 h"].details("power", "electrolyser")[["ramp_up", "ramp_down", "steady"]]
print(states[states["steady"] == 0])

# %%
# If wear were linear
# -------------------
# The same 1,000 at full load, but 20 for every MWh. The plan is then charged the true wear.

linear = eg.Model(plant(exponent=1)).solve()
loads["linear wear"] = linear.flows["power", "electrolyser"]
true_wear = (1000 * (loads["linear wear"] / 50) ** 2).sum()
print(f"Net with a plan for linear wear: {-linear.objective + linear.costs['wear'].sum() - true_wear:,.0f}")

figure, axes = plt.subplots(3, sharex=True, figsize=(9, 6.5), layout="constrained")
axes[0].stairs(price, range(25), baseline=None, color="grey", linewidth=1.5)
axes[0].set_ylabel("Price")
for ax, names in zip(axes[1:], (list(rules), ["free", "linear wear"]), strict=True):
    for name in names:
        ax.stairs(loads[name], range(25), baseline=None, label=name, linewidth=1.5)
    ax.set_ylabel("Electrolyser (MW)")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
axes[-1].set(xlabel="Hour", xlim=(0, 24), xticks=range(0, 25, 3))
plt.show()

# %%
# What the numbers say
# --------------------
# Left free, the electrolyser changes its load in most hours. It runs to where one more MW, which wears 0.8 x the load,
# eats up the margin of hydrogen over power: about 20 MW at a price of 45.
#
# The rule is cheap. With one change in any 4 hours the plant loses about 300 of its 83,000 a day, and with one in any 8
# hours about 700. Two changes, up in the morning and down before the evening peak, catch nearly all of the gain. The
# error of the approximation is about 1, so these differences are real.
#
# The shape of the wear matters more. A plan for linear wear runs flat out or not at all, misses the gentle hours of the
# night, and loses about 1,600, although it obeys no rule.

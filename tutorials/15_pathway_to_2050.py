"""
A pathway to 2050
=================

A region has coal plants that retire in the 2030s, and a carbon budget until 2060. What should it build, and when? And
what does it cost to decide each decade without looking ahead?
"""

# %%
# One system for each decade
# --------------------------
# Two weeks of weather stand for each year. Wind, solar and batteries get cheaper, and demand grows. What is added in a
# decade keeps that decade's costs for its whole life.
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-04-01", periods=14 * 8, freq="3h")
clock = 3 * np.arange(len(hours))
sun = 0.7 * np.sin((clock % 24 - 6) * np.pi / 12).clip(0) * (0.8 + 0.2 * np.cos(clock / 37))
wind = (0.33 + 0.3 * np.sin(clock / 19) + 0.2 * np.sin(clock / 7.3 + 1)).clip(0.02, 1)
load = 1 - 0.2 * np.cos((clock - 3) * np.pi / 12)

PERIODS = [2030, 2040, 2050]
overnight = pd.DataFrame(
    {"wind": [1700e3, 1400e3, 1250e3], "solar": [800e3, 550e3, 450e3], "battery": [280e3, 170e3, 130e3], "gas": 900e3},
    PERIODS,
)


def region(period, limit=math.inf):
    def new(name, lifetime):
        price = overnight.loc[period, name]
        return eg.Investment(overnight_costs=price, interest_rate=0.06, lifetime=lifetime, fixed_costs=0.02 * price)

    fleet = [eg.ExistingUnit(capacity=500, retirement_year=year, fixed_costs=40e3) for year in (2038, 2046)]
    coal = eg.Investment(maximum=0, existing_units=fleet)
    power = eg.Investment(lifetime=20)  # as long as the cells that it is tied to
    system = eg.EnergySystem(hours)
    system.add(
        eg.Bus("power"),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=900 + 15 * (period - 2030), fix=load)}),
        eg.Source("coal", outputs={"power": eg.Flow(nominal_capacity=coal, variable_costs=30, emission_factor=0.9)}),
        eg.Source(
            "gas", outputs={"power": eg.Flow(nominal_capacity=new("gas", 30), variable_costs=50, emission_factor=0.37)}
        ),
        eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=new("wind", 30), maximum=wind)}),
        eg.Source("solar", outputs={"power": eg.Flow(nominal_capacity=new("solar", 30), maximum=sun)}),
        eg.GenericStorage(
            "battery",
            inputs={"power": eg.Flow(nominal_capacity=power, variable_costs=0.5)},
            outputs={"power": eg.Flow(nominal_capacity=power)},
            nominal_capacity=new("battery", 20),
            invest_relation_input_capacity=1 / 4,
            invest_relation_output_capacity=1 / 4,
            inflow_conversion_factor=0.95,
            outflow_conversion_factor=0.95,
        ),
        eg.EmissionLimit("co2", limit=limit),
    )
    return system


def emitted(results):
    return results.statistics()["emissions"].groupby("period").sum() / 1e6


terms = {"periods": PERIODS, "discount_rate": 0.04, "weights": 365 / 14}

# %%
# A budget for all thirty years
# -----------------------------
# The plan is free to choose when to spend it.
budgeted = eg.Model(eg.Plan(region, budgets={"co2": 60e6}, **terms)).solve()
print(f"Present cost: {budgeted.objective / 1e9:.2f} billion")
print("Million tonnes a year:", emitted(budgeted).round(2).to_dict())
price = budgeted.shadow_prices["co2 budget"] * budgeted.summary["years"] / budgeted.summary["period_weight"]
print("Carbon price in the money of each decade:", price.round().to_dict())
eg.plot.capacities(budgeted)

# %%
# Targets for each decade, with and without foresight
# ---------------------------------------------------
# These targets add up to the same budget, but begin gently.
targets = {2030: 5e6, 2040: 0.9e6, 2050: 0.1e6}


def with_target(period):
    return region(period, targets[period])


runs = {"budget": budgeted}
for name, myopic in (("targets", False), ("targets, myopic", True)):
    runs[name] = eg.Model(eg.Plan(with_target, myopic=myopic, **terms)).solve()
table = pd.DataFrame(
    {"billion": results.objective / 1e9, "gas built in MW": results.investments["gas", "power"].sum()}
    for results in runs.values()
).set_axis(list(runs))
print(table.round(2))

# %%
# One decade up close
# -------------------
# Each period has ordinary results.
eg.plot.dispatch(budgeted[2050], "power")

# %%
# What the numbers say
# --------------------
# Under a budget the carbon price rises at the discount rate: a tonne is worth the same present money whenever it is
# emitted. Targets that fix the path can only cost more than the budget that they add up to.
#
# A myopic planner can only do worse still. It builds what is cheapest for the decade at hand, and goes on paying for
# that when later targets leave it little use.
plt.show()

"""
A site with a roof, a battery and a demand charge
=================================================

A workshop pays for its energy and for each month's highest half hour. What should it put on its roof, how
large a battery should it buy, and what does it cost to cover most of its load itself?
"""

# %%
# The site
# --------
# We take the last week of April and the first of May, in steps of half an hour, and let them stand for a year. So the
# yearly costs of capacity are scaled to two weeks. So is the demand charge, of which the run pays two bills in full.
# Powers are in kW.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

steps = pd.date_range("2030-04-24", periods=14 * 48, freq="30min", tz="Europe/Berlin")
years = 14 / 365
hour, day = (steps.hour + steps.minute / 60).to_numpy(), np.arange(len(steps)) // 48
at_work = (steps.day_of_week < 5) & (hour >= 7) & (hour < 18)
load = 30 + 90 * at_work + 70 * (at_work & (hour < 8))  # the furnace is heated each morning
clear = 0.65 + 0.35 * np.cos(1.3 * day)


def sun(noon):
    return 0.75 * clear * np.cos((hour - noon).clip(-7, 7) * np.pi / 14) ** 2


def panels(label, noon, yearly_costs):
    size = eg.Investment(ep_costs=yearly_costs * years)
    return eg.Source(label, carrier="solar", outputs={"power": eg.Flow(nominal_capacity=size, maximum=sun(noon))})


def workshop(*rules):
    system = eg.EnergySystem(steps)
    system.add(
        eg.Bus("power"),
        eg.Sink("load", inputs={"power": eg.Flow(nominal_capacity=1, fix=load)}),
        eg.Market("grid", bus="power", price=0.11, spread=0.14),  # it buys at 0.18 and sells at 0.04
        panels("east", noon=11, yearly_costs=120),
        panels("south", noon=13, yearly_costs=105),
        eg.GenericStorage(
            "battery",
            inputs={"power": eg.Flow(nominal_capacity=eg.Investment())},
            outputs={"power": eg.Flow(nominal_capacity=eg.Investment(), variable_costs=0.005)},
            nominal_capacity=eg.Investment(ep_costs=55 * years),
            invest_relation_input_capacity=1 / 2,
            invest_relation_output_capacity=1 / 2,
            inflow_conversion_factor=0.95,
            outflow_conversion_factor=0.95,
        ),
        # Tilted rows that face south shade each other, and so need more square metres for a kW.
        eg.CapacityLimit("roof", capacities={"east": 5.5, "south": 8}, upper=2400),
        *rules,
    )
    return eg.Model(system).solve()


# %%
# The rules
# ---------
# A market stands for what is bought there. To be self-sufficient to some share is to buy at most the rest of the load.
charge = eg.PeakCharge("demand charge", flows="grid", per="month", price=150 * years / 2)


def self_sufficiency(share):
    return eg.FlowLimit("own supply", flows="grid", share_of="load", per="run", upper=1 - share)


runs = {
    "energy only": workshop(),
    "demand charge": workshop(charge),
    "and 80 % own": workshop(charge, self_sufficiency(0.8)),
}
table = pd.DataFrame(
    {
        "east": results.investments["east", "power"],
        "south": results.investments["south", "power"],
        "battery": results.investments["battery"],
        "peak": results.flows["grid", "power"].max(),
        "% own": 100 - 100 * results.flows["grid", "power"].sum() / load.sum(),
        "cost a year": results.objective / years,
        "worth of 1 m2": results.shadow_prices["roof"] / years,
    }
    for results in runs.values()
).set_axis(list(runs))
print(table.round().to_string())

# %%
# The bills, and the price of the target
# --------------------------------------
# ``rule`` tells what each rule came to. The shadow price of the target is what the workshop would save if it could buy
# one more kWh.
last = runs["and 80 % own"]
print(last.rule("demand charge").round(1))
print(last.rule("own supply").round(2))

figure, ax = plt.subplots(figsize=(9, 4), layout="constrained")
for name, results in runs.items():
    results.flows["grid", "power"].loc["2030-04-25":"2030-04-26"].plot(ax=ax, label=name, drawstyle="steps-post")
ax.set(ylabel="Bought in kW", xlabel="")
ax.legend()

# %%
# What the numbers say
# --------------------
# With a price on energy alone, a battery does not pay, and the roof is filled with the panels that face south and cost
# least. The demand charge pays for a battery that cuts the peak to less than a third, and makes panels that face east
# worth more, since they are awake when the furnace is.
#
# The target makes the roof the scarce thing. All of it goes to the panels that give the most energy for their area, and
# a square metre is worth ten times as much as before. The last kWh of own supply costs four times the grid's price.
plt.show()

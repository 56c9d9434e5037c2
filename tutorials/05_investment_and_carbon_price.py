"""
Investment under an emission limit
==================================

An island builds its power supply from nothing. What should it build if it may emit only so much, and which carbon tax
would lead to the same choice?
"""

# %%
# Two weeks that stand for a year
# -------------------------------
# ``ep_costs`` is the cost of capacity for the length of the run, so we scale the yearly costs to two weeks. A real
# study needs a whole year of weather, or several.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-04-01", periods=14 * 24, freq="h")
clock = np.arange(len(hours))
sun = 0.7 * np.sin((clock % 24 - 6) * np.pi / 12).clip(0) * (0.8 + 0.2 * np.cos(clock / 37))
wind = (0.33 + 0.3 * np.sin(clock / 19) + 0.2 * np.sin(clock / 7.3 + 1)).clip(0.02, 1)
demand = 100 - 20 * np.cos((clock - 3) * np.pi / 12)


def to_build(yearly_costs):
    return eg.Investment(ep_costs=yearly_costs * len(hours) / 8760)


def island(*, limit=None, tax=0):
    system = eg.EnergySystem(hours)
    burning = eg.Flow(nominal_capacity=to_build(60_000), variable_costs=55 + 0.4 * tax, emission_factor=0.4)
    system.add(
        eg.Bus("power"),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=demand)}),
        eg.Source("gas", outputs={"power": burning}),
        eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=to_build(170_000), maximum=wind)}),
        eg.Source("solar", outputs={"power": eg.Flow(nominal_capacity=to_build(80_000), maximum=sun)}),
        eg.GenericStorage(
            "battery",
            inputs={"power": eg.Flow(nominal_capacity=eg.Investment(), variable_costs=0.5)},
            outputs={"power": eg.Flow(nominal_capacity=eg.Investment())},
            nominal_capacity=to_build(25_000),
            invest_relation_input_capacity=1 / 4,  # a four-hour battery
            invest_relation_output_capacity=1 / 4,
            inflow_conversion_factor=0.95,
            outflow_conversion_factor=0.95,
        ),
    )
    if limit is not None:
        system.add(eg.EmissionLimit("co2", limit=limit))
    return system


def emitted(results):
    return results.statistics()["emissions"].sum()


free = eg.Model(island()).solve()
print(f"Without a limit the island emits {emitted(free):,.0f} t and pays {free.objective:,.0f}")

# %%
# Tighter and tighter
# -------------------
# The shadow price of the limit is what one more tonne would save.
runs = {share: eg.Model(island(limit=share / 100 * emitted(free))).solve() for share in (80, 60, 40, 20, 10)}
built = {"gas": ("gas", "power"), "wind": ("wind", "power"), "solar": ("solar", "power")}
built["battery"] = ("battery", "power")
table = pd.DataFrame(
    {name: results.investments[flow] for name, flow in built.items()}
    | {"cost per MWh": results.objective / demand.sum(), "carbon price": results.shadow_prices["co2"]}
    for results in runs.values()
).set_axis([f"{share} %" for share in runs])
print(table.round())

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4), layout="constrained")
table[list(built)].plot.bar(ax=left, stacked=True, rot=0, color=["tab:brown", "tab:blue", "gold", "tab:purple"])
table["carbon price"].plot.bar(ax=right, rot=0, color="tab:grey")
left.set(xlabel="Emissions allowed", ylabel="Capacity in MW")
right.set(xlabel="Emissions allowed", ylabel="Carbon price per tonne")

# %%
# A tax in place of the limit
# ---------------------------
capped = runs[40]
price = capped.shadow_prices["co2"]
print(f"The limit allows {emitted(capped):,.0f} t")
for tax in (0.99 * price, 1.01 * price):
    print(f"A tax of {tax:.1f} gives {emitted(eg.Model(island(tax=tax)).solve()):,.0f} t")

# %%
# Does the market pay for it all?
# -------------------------------
# A ``margin`` is revenue at the bus's prices less all costs, those of investment included.
print(capped.statistics().loc[list(built), ["revenue", "purchases", "costs", "margin"]].round() + 0)
print(f"The allowances are worth {price * emitted(capped):,.0f}")

# %%
# What the numbers say
# --------------------
# The first tonnes are cheap to avoid, since more wind and sun simply save gas. Later ones need plants whose output is
# often curtailed, and batteries, so the carbon price climbs much faster than the cost per MWh. Gas capacity falls more
# slowly than its emissions do: it is still the cheapest cover for a calm night.
#
# A tax just below the shadow price leaves the emissions above the limit, and one just above brings them below it. That
# is the sense in which the limit implies a carbon price.
#
# At the prices of an optimal system, wind, solar and the battery earn exactly their costs. The gas plant's margin is
# exactly the worth of the allowances, which it would have to pay for under a tax or in an auction.
plt.show()

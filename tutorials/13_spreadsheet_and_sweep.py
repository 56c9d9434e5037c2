"""
A spreadsheet model and a scenario sweep
========================================

An island runs on sun and diesel, and its utility keeps the data in a workbook. How large a battery should it buy, when
nobody knows what diesel will cost?
"""

# %%
# The workbook
# ------------
# There is a sheet for each kind of node, one for the flows and one for the series. A cell holds a number or the name of
# a series, and an empty one means the default. You would type these into a spreadsheet; here pandas writes them.
# ``energygraph init island.xlsx`` also gives a workbook to start from.
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

hours = pd.date_range("2030-03-04", periods=7 * 24, freq="h")
clearness = np.repeat([0.9, 0.8, 0.45, 0.3, 0.6, 0.95, 0.7], 24)
sun = clearness * np.sin((hours.hour.to_numpy() - 6) * np.pi / 12).clip(0)

flows = pd.DataFrame(
    [
        ["solar", "power", 30, "sun", "", ""],
        ["diesel", "power", 12, "", "", 150],
        ["power", "battery", 15, "", "", ""],
        ["battery", "power", 15, "", "", 5],
        ["power", "town", 10, "", 1, ""],
    ],
    columns=["source", "target", "nominal_capacity", "maximum", "fix", "variable_costs"],
)
sheets = {
    "buses": {"label": ["power"]},
    "sources": {"label": ["solar", "diesel"]},
    "sinks": {"label": ["town"]},
    "generic_storages": [
        {"label": "battery", "nominal_capacity": 40, "inflow_conversion_factor": 0.9, "loss_rate": 1e-4}
    ],
    "flows": flows,
    "series": {"time": hours, "sun": sun.round(3)},
}

folder = tempfile.TemporaryDirectory()
workbook = Path(folder.name, "island.xlsx")
with pd.ExcelWriter(workbook) as writer:
    for name, table in sheets.items():
        pd.DataFrame(table).to_excel(writer, sheet_name=name, index=False)
print(flows.to_string(index=False))

# %%
# The week as it is written
# -------------------------
# In a shell, ``energygraph solve island.xlsx --out results.xlsx`` solves it too.
island = eg.load(workbook)
ax = eg.plot.dispatch(eg.Model(island).solve(), "power")


# %%
# Twenty-one variants
# -------------------
# A sweep takes a function that builds a scenario, and the values to try. It solves every combination, on all cores, and
# ``measure`` adds columns of your own.
def variant(diesel_cost, battery_size):
    system = island.copy()
    system["diesel", "power"].variable_costs = diesel_cost
    system["battery"].nominal_capacity = battery_size
    return system


def measure(results):
    totals = results.statistics()
    return {"diesel": totals.loc["diesel", "output"], "curtailed": totals.loc["solar", "curtailment"]}


grid = {"diesel_cost": [100, 150, 300], "battery_size": range(0, 121, 20)}
table = eg.sweep(variant, grid, measure=measure, out=Path(folder.name, "study"))
print(table.query("diesel_cost == 150")[["battery_size", "objective", "diesel", "curtailed"]].round().astype(int))

# %%
# One more price
# --------------
# The folder ``out`` keeps what is finished, so a wider sweep solves only what is new. With ``workers=0`` it does so in
# this process, which is quicker for a few small models.
grid["diesel_cost"] = [100, 150, 200, 300]
table = eg.sweep(variant, grid, measure=measure, out=Path(folder.name, "study"), workers=0)
print(f"{table['reused'].sum()} of {len(table)} scenarios were there already")
folder.cleanup()

# %%
# Which size pays?
# ----------------
# A MWh of battery costs 400 a week. The regret of a size is how much dearer it is than the best size for that price.
table["total"] = table["objective"] + 400 * table["battery_size"]
totals = table.pivot(index="battery_size", columns="diesel_cost", values="total")
regret = totals - totals.min()
print(regret.assign(worst=regret.max(axis=1)).round().astype(int))

figure, ax = plt.subplots(figsize=(9, 4.5), layout="constrained")
(totals.loc[0] - totals).plot(ax=ax, marker="o", xlabel="Battery in MWh", ylabel="Net saving in the week", grid=True)
legend = ax.legend(title="Diesel per MWh")

# %%
# What the numbers say
# --------------------
# Without a battery, 404 MWh of sun are curtailed. The first 20 MWh of storage fill on almost every day and save 112 MWh
# of diesel. Each further 20 fill on fewer days and save less, and beyond 100 MWh they save nothing: the last 13 MWh are
# lost because the noon surplus exceeds the 15 MW at which the battery charges.
#
# The best of these sizes is 40 MWh if diesel costs 100, 60 at 150, and 80 at 200 or more. A utility that cannot know
# the price does well with 80 MWh. That is never more than about 4,200 a week from the best choice, whereas 40 MWh would
# miss about 21,000 if diesel were dear.
#
# For one known price, an ``Investment`` finds the best size in one solve. The sweep shows what a wrong guess costs.
plt.show()

"""
Sizing against uncertain weather
================================

An island sizes wind, solar, a battery and a hydrogen store. Does a design for one good year survive the others? And can
a few typical days find a design for all of them?
"""

# %%
# Three weather years
# -------------------
# They are generated here, in steps of six hours. A real study reads them with ``read_series``.
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import energygraph as eg

steps = pd.date_range("2030-01-01", periods=365 * 4, freq="6h")
winter = np.cos(2 * np.pi * np.arange(len(steps)) / len(steps))
WINDINESS = {"windy": 1.15, "usual": 1.0, "calm": 0.8}


def island(scenario):
    random = np.random.default_rng(list(WINDINESS).index(scenario))
    gusts = pd.Series(random.normal(size=len(steps))).ewm(span=10).mean().to_numpy()
    wind = (WINDINESS[scenario] * (0.35 + 0.1 * winter + 0.6 * gusts)).clip(0, 1)
    sun = np.tile([0, 0.35, 0.4, 0], 365) * (1 - 0.6 * winter) * random.uniform(0.6, 1, 365).repeat(4)
    load = np.tile([8, 11, 12, 10], 365) * (1 + 0.15 * winter)

    def sized(yearly_costs, **options):
        return eg.Flow(nominal_capacity=eg.Investment(fixed_costs=yearly_costs), **options)

    def store(label, energy, charger, discharger, efficiency):
        return eg.GenericStorage(
            label,
            inputs={"power": sized(charger, variable_costs=0.5)},
            outputs={"power": sized(discharger)},
            nominal_capacity=eg.Investment(fixed_costs=energy),
            inflow_conversion_factor=efficiency,
        )

    system = eg.EnergySystem(steps)
    system.add(
        eg.Bus("power"),
        eg.Sink("demand", inputs={"power": eg.Flow(nominal_capacity=1, fix=load)}),
        eg.Source("wind", outputs={"power": sized(130e3, maximum=wind)}),
        eg.Source("solar", outputs={"power": sized(55e3, maximum=sun)}),
        eg.Source("shortage", outputs={"power": eg.Flow(variable_costs=3000)}),
        store("battery", 15e3, 8e3, 8e3, 0.9),
        store("hydrogen", 200, 70e3, 60e3, 0.35),
    )
    return system


years = eg.Plan(island, scenarios=list(WINDINESS))

# %%
# A design for the windy year
# ---------------------------
# ``evaluate`` runs its capacities through each year.
hopeful = eg.Model(years["windy"]).solve()
tried = {"windy year": eg.evaluate(years, hopeful)}
print(tried["windy year"].table.round())

# %%
# A design for all years, on typical days
# ---------------------------------------
# The three years share one grouping of their days. The hydrogen store follows the real row of days, so it can still
# carry energy from one season to the next.
short = years.typical_periods(60, "1D")
print(short.typical_errors.round(2) + 0)
quick = eg.Model(short).solve()
eg.plot.storage_levels(quick["calm"], "hydrogen")
tried["typical days"] = eg.evaluate(years, quick)

# %%
# The same on all days
# --------------------
exact = eg.Model(years).solve()
tried["all days"] = eg.evaluate(years, exact)
table = pd.DataFrame(
    {"promised": check.estimate / 1e6, "real": check.objective / 1e6, "most MWh unserved": check.unserved}
    for check in tried.values()
).set_axis(list(tried))
print(table.round(2))
table[["promised", "real"]].plot.bar(rot=0, ylabel="Million a year")

# %%
# What the numbers say
# --------------------
# The design for the windy year looks cheapest and is by far the dearest, since it leaves much demand unserved in the
# other years. Typical days come much nearer, but they too promise less than their design really costs: a group of days
# is milder than its worst member. Only the plan on all days keeps its promise.
#
# So use typical days to explore, and ``evaluate`` before you trust a design.
plt.show()

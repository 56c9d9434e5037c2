"""
Plotting a topology
===================

A town and a port share a power line, and the town has a heat network. Is the model wired as we meant, and which of its
parts carry the energy? Three pictures answer that.
"""

# %%
# The system
# ----------
# One day, in MW. The wind farm at the port gives 60 MW for twelve hours and nothing for the other twelve.

import matplotlib.pyplot as plt
import pandas as pd

import energygraph as eg
from energygraph import plot

system = eg.EnergySystem(pd.date_range("2030-01-15", periods=24, freq="h"))
gas, port, town, heat = eg.Bus("gas"), eg.Bus("port"), eg.Bus("town"), eg.Bus("heat")


def converter(label, source, target, efficiency, capacity):
    return eg.Transformer(
        label,
        inputs={source: eg.Flow()},
        outputs={target: eg.Flow(nominal_capacity=capacity)},
        conversion_factors={target: efficiency},
    )


system.add(
    [gas, port, town, heat],
    eg.Source("gas_supply", outputs={gas: eg.Flow(variable_costs=30)}),
    eg.Source("wind", outputs={port: eg.Flow(nominal_capacity=60, maximum=[1] * 12 + [0] * 12)}),
    converter("gas_turbine", gas, town, 0.4, capacity=60),
    converter("boiler", gas, heat, 0.9, capacity=30),
    converter("heat_pump", town, heat, 3, capacity=30),
    eg.Line("cable", source=port, target=town, nominal_capacity=40),
    eg.Sink("cranes", inputs={port: eg.Flow(nominal_capacity=10, fix=1)}),
    eg.Sink("homes", inputs={town: eg.Flow(nominal_capacity=25, fix=1)}),
    eg.Sink("radiators", inputs={heat: eg.Flow(nominal_capacity=30, fix=1)}),
)

# %%
# Check the wiring
# ----------------
# This needs no solve. Energy runs from left to right, each bus is a bar, and an edge has the colour of its bus. The
# cable has arrows at both ends, since power can go either way.

plot.topology(system)
plt.show()

# %%
# See where the energy goes
# -------------------------
# With results, each edge is as wide as the energy that it carried.

results = eg.Model(system).solve()
energy = results.hours @ results.flows.abs()
print(energy.round().to_string())

plot.topology(system, results=results)
plt.show()

# %%
# Put it on a map
# ---------------
# Positions for the buses are enough. Every other node goes between, or next to, its neighbours.

plot.topology(system, results=results, positions={port: (0, 2), town: (5, 1.5), gas: (4, -1), heat: (8, -0.5)})
plt.show()

# %%
# What the numbers say
# --------------------
# While the wind blows, it serves the cranes (10 MW), the homes (25 MW) and the heat pump (10 MW for 30 MW of heat).
# That is 45 of its 60 MW, or 540 MWh in twelve hours.
#
# In the calm, the turbine makes the same 540 MWh from 1,350 MWh of gas, which is the widest edge. The cable turns round
# to bring 10 MW to the port. It carries 420 MWh one way and 120 MWh the other, so it keeps both arrows.
#
# Heat from the pump then costs 30 / 0.4 / 3 = 25 per MWh, and from the boiler 30 / 0.9 = 33. So the pump runs all day,
# and the boiler's edges are dotted: it is never used.

"""
Your own constraint and component
=================================

A grid operator wants a third of all generation to come from spinning machines, in every hour. What does that rule
cost, and could a cold store that shifts its cooling win some of it back? Neither is built in, so we write both.
"""

# %%
# The system without the rule
# ---------------------------
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo

import energygraph as eg
from energygraph.blocks import Amount, Numbers, Positive, Share

hours = pd.date_range("2030-07-01", periods=48, freq="h")
clock = np.arange(48)
sun = np.sin((clock % 24 - 5) * np.pi / 14).clip(0)
outside = 24 - 7 * np.cos((clock - 3) * np.pi / 12)


def grid(*more):
    system = eg.EnergySystem(hours)
    system.add(
        eg.Bus("power"),
        eg.Source("solar", outputs={"power": eg.Flow(nominal_capacity=150, maximum=sun)}),
        eg.Source("gas", outputs={"power": eg.Flow(nominal_capacity=150, variable_costs=60)}),
        eg.Sink("town", inputs={"power": eg.Flow(nominal_capacity=90, fix=1)}),
        *more,
    )
    return system


free = eg.Model(grid()).solve()


# %%
# A constraint in Pyomo
# ---------------------
# A model is a Pyomo model, so the rule is an ordinary constraint on its flows.
def add_rule(model):
    def spinning(model, step):
        gas, solar = (model.flows.flow[plant, "power", step] for plant in ("gas", "solar"))
        return gas - (gas + solar) / 3 >= 0

    model.spinning = pyo.Constraint(model.steps, rule=spinning)


model = eg.Model(grid())
add_rule(model)
ruled = model.solve()

noon = "2030-07-01 12:00"
print(f"The rule raises the cost from {free.objective:,.0f} to {ruled.objective:,.0f}")
print(f"At noon the price goes from {free.prices['power'][noon]:.0f} to {ruled.prices['power'][noon]:.0f}")
print(f"and the dual of the rule is {ruled.dual('spinning')[noon]:.0f}")


# %%
# A component with its own block
# ------------------------------
# A cold store warms up towards the outside temperature, and power cools it down. The fields are checked by their
# annotations. ``build_block`` gets all cold stores at once, and states their maths for all steps.
class ColdStore(eg.Node):
    outside: Numbers
    coldest: Numbers
    warmest: Numbers
    leakage: Share  # of the difference to the outside, per hour
    cooling: Positive  # degrees per MWh
    chiller: Amount

    @staticmethod
    def build_block(block, stores):
        hours, power = block.time.hours, block.inflow(stores)
        inside = block.variable("inside", stores, lower=stores.coldest, upper=stores.warmest, before=-18)
        warming = (stores.outside - inside.previous) * stores.leakage
        block.rows("heat", stores, inside == inside.previous + (warming - power * stores.cooling) * hours)
        block.rows("chiller", stores, power <= stores.chiller)


def with_cold_store(coldest):
    limits = {"coldest": coldest, "warmest": -18, "chiller": 40}
    return grid(ColdStore("store", inputs={"power": eg.Flow()}, outside=outside, leakage=0.01, cooling=0.03, **limits))


# %%
# Both together, rolling
# ----------------------
# ``inside.previous`` crosses the seams between windows by itself. The Pyomo rule is added to each window by a hook.
rigid, flexible = (
    eg.RollingHorizon(with_cold_store(coldest), window=12, overlap=18, hook=add_rule).solve() for coldest in (-18, -24)
)
print(f"Held at -18 degrees, the store adds {rigid.objective - ruled.objective:,.0f} to the cost")
print(f"Allowed down to -24, it adds {flexible.objective - ruled.objective:,.0f}")

figure, (above, below) = plt.subplots(2, figsize=(9, 6), sharex=True, height_ratios=[2, 1], layout="constrained")
eg.plot.dispatch(flexible, "power", ax=above)
below.plot(hours + pd.Timedelta(hours=1), flexible.values("cold_store.inside")["store"])  # at the ends of the steps
below.set_ylabel("Degrees inside")

# %%
# What the numbers say
# --------------------
# Without the rule, the sun covers all demand at noon and the price is 0. With it, a third of each further MWh must come
# from gas at 60, so the price is 20 even while solar power is curtailed. The dual of the rule is 60: asking for one
# more MW of spinning generation swaps one MWh of free sun for gas.
#
# The cold store pays 20 for power around noon and 60 at other times. Given room, it cools ahead while the sun is
# curtailed, and coasts through the evening. A colder store leaks a little more, but the cheap hours outweigh that. On
# the last day it cools only as much as it can still use before the run ends.
plt.show()

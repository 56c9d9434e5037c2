"""A price is the cost of one more unit, also where round numbers tie the duals."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, quietly, solve
from tests.installed_solvers import with_each_solver
from tests.optimality import assert_optimal

STEPS, BUSES, RISE = 3, ["el", "north", "gas", "heat"], 1e-3


def round_system(seed, rises=None, reserve=0):
    rng = np.random.default_rng(seed)
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=STEPS, freq="h"))

    def tens(most, size=None):
        return 10.0 * rng.integers(0, most + 1, size)

    for bus in BUSES:
        demand = tens(3, STEPS) * (rng.random() < 0.6) + (rises or {}).get(bus, 0)
        system.add(eg.Bus(bus), eg.Sink(f"{bus} load", inputs={bus: eg.Flow(nominal_capacity=1, fix=demand)}))
        system.add(eg.Source(f"{bus} backup", outputs={bus: eg.Flow(variable_costs=20 if bus == "gas" else 200)}))
    for number, bus in enumerate(["el", "el", "north"]):
        ramp = {"positive_gradient_limit": 0.5} if rng.random() < 0.3 else {}
        flow = eg.Flow(nominal_capacity=10 + tens(2), variable_costs=tens(6), **ramp)
        system.add(eg.Source(f"unit {number}", outputs={bus: flow}))
    ends = {"inputs": {"el": eg.Flow(nominal_capacity=10)}, "outputs": {"el": eg.Flow()}}
    route = {"source": "el", "target": "north", "nominal_capacity": 10 + tens(1)}
    fired = {"inputs": {"gas": eg.Flow(nominal_capacity=20)}, "outputs": {"heat": eg.Flow()}}
    both = {"inputs": {"gas": eg.Flow()}, "outputs": {"heat": eg.Flow(), "el": eg.Flow(nominal_capacity=10)}}
    options = [
        eg.GenericStorage("store", nominal_capacity=10, initial_storage_level=0, inflow_conversion_factor=0.5, **ends),
        eg.Line("line", **route),
        eg.Line("twin", **route),
        eg.Interconnector("cable", efficiency=0.8, **route),
        eg.Transformer("boiler", conversion_factors={"heat": 0.5}, **fired),
        eg.Transformer("chp", conversion_factors={"heat": 0.5, "el": 0.25}, **both),
        eg.Reserve("spare", providers=["unit 0"], requirement=tens(1) + reserve, shortfall_costs=300),
    ]
    system.add(option for option in options if rng.random() < 0.55)
    return system


def cost(system):
    return quietly(solve, system).objective


@pytest.mark.parametrize("seed", range(30))
def test_prices_are_finite_differences_wherever_these_fit_together(seed):
    model = eg.Model(round_system(seed))
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results, single = quietly(model.solve), RISE * np.eye(STEPS)
    assert_optimal(model)
    found = results.prices[BUSES].to_numpy().T.ravel()
    raised = [cost(round_system(seed, {bus: rise})) for bus in BUSES for rise in single]
    if "spare" in results.reserve_prices:
        found = np.append(found, results.reserve_prices["spare"])
        raised += [cost(round_system(seed, reserve=rise)) for rise in single]
    marginal = (np.array(raised) - results.objective) / RISE
    together = (cost(round_system(seed, dict.fromkeys(BUSES, RISE), RISE)) - results.objective) / RISE
    if together == approx(marginal.sum(), abs=1e-3):
        assert found == approx(marginal, abs=1e-3)
    else:
        assert (found <= marginal + 1e-3).all()
        assert (found >= marginal - 1e-3).any()


@with_each_solver
@pytest.mark.parametrize("seed", range(10))
def test_prices_depend_on_neither_solver_nor_route_nor_order(seed, solver):
    system = round_system(seed)
    turned = eg.EnergySystem(system.timeindex)
    turned.add(reversed(list(system)))
    prices = quietly(solve, system).prices
    other = quietly(solve, turned, solver=solver, plain=True).prices[prices.columns]
    assert other.to_numpy() == approx(prices.to_numpy(), abs=1e-5)


def test_a_bus_that_can_take_no_more_has_the_cost_of_its_last_unit():
    system = market(2, plant("a", 10, 30), plant("b", 10, 45), demand=[20, 10])
    assert solve(system).prices["el"].tolist() == approx([45, 45])


def test_relaxed_prices_follow_the_same_rule():
    unit = plant("unit", 100, 20, minimum=0.5, commitment=eg.Commitment(startup_costs=500))
    results = solve(market(1, unit, plant("backup", cost=70), demand=0), pricing="relaxed")
    assert results.prices["el"].tolist() == approx([25])

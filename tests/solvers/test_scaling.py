"""Units do not matter."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, quietly, roll, solve, store
from tests.installed_solvers import with_each_solver
from tests.other_units import UNITS, in_units
from tests.random_systems import random_system

NAMES = list(UNITS)


def assert_same(results, other, units, prices=True):
    assert other.objective / units.money == approx(results.objective, rel=1e-6)
    assert other.violation <= 1e-6
    for bus in results.prices if prices else ():
        converted = other.prices[bus] * units.of(bus) / units.money
        assert converted.tolist() == approx(results.prices[bus].tolist(), rel=1e-6, abs=1e-5), bus


@pytest.mark.parametrize("seed", range(24))
def test_an_lp_has_the_same_costs_and_prices(seed):
    system = random_system(seed, invest=seed % 2)
    results = quietly(solve, system)
    for units in UNITS.values():
        other = quietly(solve, in_units(system, units), plain=seed % 5 == 0)
        assert_same(results, other, units)
        assert other.duality_gap <= 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_integers_give_the_same_costs(seed):
    system, units = random_system(seed, steps=6, invest=seed % 2, commit=True), UNITS[NAMES[seed % 6]]
    results, other = (quietly(solve, given, mip_gap=0) for given in (system, in_units(system, units)))
    assert_same(results, other, units, prices=results.commitment.equals(other.commitment))


@pytest.mark.parametrize("seed", range(12))
def test_windows_that_see_the_end_reach_the_same_costs(seed):
    system, units = random_system(seed, steps=7, totals=False, commit=seed % 4 == 0), UNITS[NAMES[seed % 6]]
    rolled = quietly(eg.RollingHorizon(in_units(system, units), window=2, overlap=7).solve, mip_gap=0)
    assert_same(quietly(solve, system, mip_gap=0), rolled, units, prices=False)


@with_each_solver
@pytest.mark.parametrize("seed", range(6))
def test_own_rows_and_variables_scale_on_each_solver(seed, solver):
    def solved(system, power, money, solver):
        model = eg.Model(system)
        model.peak = pyo.Var(bounds=(0, None))
        flow = model.flows.flow
        model.below = pyo.Constraint(model.steps, rule=lambda m, t: flow["zone0 coal", "zone0", t] <= m.peak)
        model.spent = pyo.Constraint(expr=sum(flow["zone1 coal", "zone1", :]) * money / power <= 40 * money)
        model.objective.expr += 7 * money / power * model.peak
        return quietly(model.solve, solver, mip_gap=0)

    system, units = random_system(seed, steps=5, commit=seed % 3 == 0), UNITS[NAMES[seed]]
    other = solved(in_units(system, units), units.power, units.money, solver)
    assert_same(solved(system, 1, 1, "highs"), other, units, prices=seed % 3)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(("power", "money"), [units[:2] for units in UNITS.values()])
def test_a_quadratic_cost(power, money, solver):
    """Selling x at 20 with a wear of x * x / 2 is best at 20, and earns 200."""
    wear = eg.CashFlow("wear", sign=-1, price=50 * money, reference=10 * power, exponent=2)
    system = market(
        1, plant("unit", 100 * power, cash_flows=[wear]), eg.Market("grid", bus="el", price=20 * money / power)
    )
    assert solve(system, solver=solver).objective / money == approx(-200, rel=1e-5)


@pytest.mark.parametrize(("power", "money"), [units[:2] for units in UNITS.values()])
def test_own_curved_rows(power, money):
    model = eg.Model(market(1, plant("a", cost=money / power), plant("b", cost=5 * money / power), demand=10 * power))
    model.circle = pyo.Constraint(expr=model.flows.flow["a", "el", 0] ** 2 <= (6 * power) ** 2)
    assert model.solve("scip").objective / money == approx(6 + 4 * 5, rel=1e-5)


@pytest.mark.parametrize("power", [1e6, 1e-9])
def test_a_shortage_is_told_in_the_users_units(power):
    with pytest.raises(eg.InfeasibleError, match=f"is {0.5 * power:g} short at 2030-01-01 01:00"):
        solve(market(2, plant("a", 150 * power), demand=np.array([100, 150.5]) * power))


def test_a_house_beside_a_country_is_served_at_least_cost():
    house = [eg.Bus("house"), eg.Sink("lamp", inputs={"house": eg.Flow(nominal_capacity=1e-9, fix=1)})]
    feeder = eg.Transformer("feeder", inputs={"el": eg.Flow()}, outputs={"house": eg.Flow()})
    plants = [plant(f"plant {cost}", 1000, cost) for cost in range(10, 18)]
    assert solve(market(1, *house, feeder, *plants, demand=2500)).flows["feeder", "house"].tolist() == approx(
        [1e-9], abs=0
    )


def test_mostly_loose_capacities_do_not_hide_the_demand():
    plants = [plant(f"plant {cost}", 1e14, cost) for cost in range(10, 18)]
    assert output(solve(market(1, *plants, demand=0.5)), "plant 10") == approx([0.5])


@with_each_solver
@pytest.mark.parametrize("size", [2e3, 3e11, 7e-7])
def test_rounding_in_a_carried_level_does_not_end_a_run(size, solver):
    system = market(9, store(size, initial_storage_level=1, balanced=False), demand=size / 3, freq="20min")
    content = quietly(eg.RollingHorizon(system, window=1).solve, solver).storage_content["store"]
    assert (content.iloc[::3] / size * 3).tolist() == approx([3, 2, 1, 0], abs=1e-7)


def test_a_demand_above_the_capacity_by_rounding_is_served_but_not_by_more():
    assert solve(market(1, plant("a", 3000, 2), demand=3000 * (1 + 2e-9))).objective == approx(6000)
    with pytest.raises(eg.InfeasibleError, match="short"):
        roll(market(2, plant("a", 3000, 2), demand=[1, 3000 * (1 + 1e-5)]), 1)


def test_an_option_in_money_keeps_its_meaning():
    unit = plant("unit", 100, 2e-5, minimum=0.5, commitment=eg.Commitment(startup_costs=5e-4))
    system = market(1, unit, plant("backup", cost=7e-5), demand=80)
    assert solve(system, options={"objective_bound": 2.2e-3}).objective == approx(2.1e-3)


@pytest.mark.parametrize("rest", [-3e-15, 3e-15])
def test_what_rounding_leaves_in_a_row_of_integers_is_no_unit(rest):
    model = eg.Model(market(1, plant("coal", 10, 20), demand=4))
    model.extra = pyo.Var(domain=pyo.Binary)
    model.needed = pyo.Constraint(expr=30 * model.extra >= rest)
    model.objective.expr += model.extra
    assert model.solve().objective == approx(80)

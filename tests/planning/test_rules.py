"""Limits, peak charges, exclusions, delays and ramp costs in plans."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")

#: Ten days of two kinds, in steps of 12 hours, of which four lie in January.
ORDER = [0, 1, 1, 0, 0, 0, 1, 0, 1, 1]
DEMAND = np.array([[6, 10], [9, 14]])[ORDER].ravel()
RULES = {
    "step": lambda: eg.FlowLimit("rule", flows="hydro", per="step", upper=4, penalty=3),
    "day": lambda: eg.FlowLimit("rule", flows="hydro", per="day", upper=100),
    "soft day": lambda: eg.FlowLimit("rule", flows="hydro", per="day", upper=100, penalty=3),
    "week": lambda: eg.FlowLimit("rule", flows="hydro", per="week", upper=[700, 300]),
    "month": lambda: eg.FlowLimit("rule", flows="hydro", per="month", upper=3100, penalty=3),
    "share": lambda: eg.FlowLimit("rule", flows="hydro", share_of="demand", per="day", lower=0.1, upper=0.4),
    "peak": lambda: eg.PeakCharge("rule", flows="backup", per="month", price=[50, 70], reached=5),
    "running": lambda: eg.AtMost("rule", count=1, running=["hydro", "backup"]),
    "capacity": lambda: eg.CapacityLimit("rule", capacities="hydro", upper=7),
}


def valley(*rules, size=None):
    system = eg.EnergySystem(pd.date_range("2030-01-28", periods=20, freq="12h"))
    hydro = plant("hydro", size or eg.Investment(ep_costs=5, maximum=10))
    system.add(eg.Bus("el"), hydro, plant("backup", 20, 10), *rules)
    system.add(eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=DEMAND)}))
    return system


@pytest.mark.parametrize("name", RULES)
def test_equal_scenarios_are_the_plain_system(name):
    system = valley(RULES[name](), size=None if name == "capacity" else 10)
    plain, planned = solve(system, mip_gap=0), solve(eg.Plan(system, scenarios={"a": 0.3, "b": 0.7}), mip_gap=0)
    assert planned.objective == approx(plain.objective)
    assert planned["b"].costs.sum().sum() == approx(plain.objective)
    if name != "running":
        pd.testing.assert_frame_equal(planned["b"].rule("rule"), plain.rule("rule"), atol=1e-6)


@pytest.mark.parametrize("name", RULES)
def test_typical_days_that_are_exact_give_the_plain_optimum(name):
    system = valley(RULES[name]())
    plain, typical = solve(system, mip_gap=0), solve(eg.Plan(system).typical_periods(order=ORDER), mip_gap=0)
    assert typical.objective == approx(plain.objective)
    if name != "running":
        assert typical.rule("rule")["value"].tolist() == approx(plain.rule("rule")["value"].tolist())


@pytest.mark.parametrize("penalty", [None, 3])
@pytest.mark.parametrize("typical", [False, True])
def test_a_limit_on_the_run_bounds_the_weighted_sum(penalty, typical):
    plan = eg.Plan(valley(eg.FlowLimit("rule", flows="hydro", per="run", upper=1440, penalty=penalty)), weights=3)
    table = solve(plan.typical_periods(order=ORDER) if typical else plan).rule("rule").loc["run"]
    if penalty:  # all that the dam can give
        energy = 3 * 12 * DEMAND.clip(max=10).sum()
        assert table.tolist() == approx([energy, energy - 1440, 3])
    else:
        assert table.tolist() == approx([1440, 10 - 5 / (3 * 240)])


@pytest.mark.parametrize(("per", "upper"), [("step", 4), ("day", 96), ("year", 4 * 8760)])
def test_one_day_that_stands_for_a_year(per, upper):
    limit = eg.FlowLimit("rule", flows="hydro", per=per, upper=upper)
    charge = eg.PeakCharge("tariff", flows="backup", per="month", price=31)
    system = market(1, plant("hydro"), plant("backup", cost=10), limit, demand=9, freq="D")
    assert solve(eg.Plan(system, weights=365)).rule("rule")["shadow_price"].item() == approx(10)
    system.add(charge)
    assert solve(eg.Plan(system, weights=365)).objective == approx(5 * 8760 * 10 + 5 * 365)


def test_a_budget_holds_for_a_soft_limit_too():
    system = market(1, plant("hydro"), plant("backup", cost=10), demand=9)
    system.add(eg.FlowLimit("water", flows="hydro", per="run", upper=1, penalty=2))
    results = solve(eg.Plan(system, periods=[2030, 2031], budgets={"water": 6}))
    assert results.objective == approx(12 * 10 + 4 * 2)


@pytest.mark.parametrize("myopic", [False, True])
@pytest.mark.parametrize("nonconvex", [False, True])
def test_what_an_earlier_period_built_takes_a_place(myopic, nonconvex):
    def build(period):
        costs = {"a": 1, "b": 2} if period == 2030 else {"a": 9, "b": 2}
        sites = [plant(name, eg.Investment(ep_costs=costs[name], maximum=4, nonconvex=nonconvex)) for name in costs]
        return market(1, sites, plant("backup", cost=10), eg.AtMost("permits", count=1, built=["a", "b"]), demand=9)

    results = solve(eg.Plan(build, periods=[2030, 2031], myopic=myopic), mip_gap=0)
    assert results.objective == approx(54 + (4 + 36 + 10) if myopic else 58 + (16 + 10))


def test_a_roof_holds_what_stands():
    system = market(1, plant("pv", eg.Investment(ep_costs=1)), plant("backup", cost=10), demand=9)
    system.add(eg.CapacityLimit("roof", capacities={"pv": 2}, upper=8))
    assert solve(eg.Plan(system, periods=[2030, 2031])).objective == approx(2 * (4 + 50))


def test_delays_and_ramp_costs():
    def pipe(**options):
        ends = {"inputs": {"gas": eg.Flow(ramp_up_costs=2)}, "outputs": {"el": eg.Flow(delay=12, **options)}}
        supply = [eg.Bus("gas", balanced=False), eg.Transformer("pipe", **ends)]
        return market(4, supply, plant("backup", cost=10), demand=[5, 3, 5, 3], freq="12h")

    cyclic = eg.Plan(pipe(cyclic_delay=True), weights=3).typical_periods(order=[0, 0])
    assert solve(cyclic).objective == approx(3 * 2 * 2 * (5 - 3))
    with pytest.raises(eg.InputError, match="with typical periods, a delay needs cyclic_delay=True"):
        solve(eg.Plan(pipe()).typical_periods(order=[0, 0]))


@pytest.mark.parametrize("lower", [-np.inf, 0.1])
def test_a_share_takes_no_budget(lower):
    system = valley(eg.FlowLimit("green", flows="hydro", share_of="demand", per="run", lower=lower, upper=0.5))
    with pytest.raises(eg.InputError, match=r"budgets names .*'green' in period 2030, whose share_of"):
        solve(eg.Plan(system, periods=[2030, 2031], budgets={"green": 4}))


@pytest.mark.parametrize("typical", [False, True])
def test_each_month_bears_its_own_peak_and_penalty(typical):
    system = eg.EnergySystem(pd.date_range("2030-01-30", periods=4, freq="D"))
    system.add(
        eg.Bus("el"), plant("grid"), eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=1, fix=[1, 3, 5, 1])})
    )
    system.add(eg.PeakCharge("tariff", flows="grid", per="month", price=[100, 10], reached=2))
    system.add(eg.FlowLimit("quota", flows="grid", per="month", upper=[96, 120], penalty=1))
    results = solve(system.typical_periods(order=[0, 1, 2, 0]) if typical else eg.Plan(system))
    assert results.costs_by_step()["tariff", "peak"].tolist() == approx([200, 100, 50, 0])
    assert results.costs_by_step()["quota", "penalty"].tolist() == approx([0, 0, 0, 24])
    assert results.statistics(per="month")["costs"].groupby("month").sum().tolist() == approx([300, 74])
    assert results.objective == approx(374)


@pytest.mark.parametrize(("roofs", "prices"), [((5, 8, 5), [9, 0, 9]), ((5, 5, 5), [9, 9, 9])])
def test_a_limit_on_capacities_has_no_price_in_a_scenario_where_it_is_loose(roofs, prices):
    def build(scenario):
        roof = eg.CapacityLimit("roof", capacities="pv", upper=roofs[scenario])
        return market(1, plant("pv", eg.Investment(ep_costs=1)), plant("backup", cost=10), roof, demand=9)

    assert solve(eg.Plan(build, scenarios=range(3))).shadow_prices["roof"].tolist() == approx(prices)


@pytest.mark.parametrize("penalty", [None, 25])
@pytest.mark.parametrize(("per", "upper"), [("day", 100), ("week", 700), ("month", [400, 600])])
def test_periods_of_the_same_typical_days_have_the_same_shadow_price(per, upper, penalty):
    plan = eg.Plan(valley(eg.FlowLimit("rule", flows="hydro", per=per, upper=upper, penalty=penalty), size=10))
    prices = solve(plan.typical_periods(1)).rule("rule")["shadow_price"]
    assert prices.tolist() == approx([10] * len(prices))  # the cost of the backup

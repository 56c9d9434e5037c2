"""solph's investment periods and aggregated series become plans."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.io.solph import both
from tests.io.solph.both import flow, same_optimum, sink, solph, source, storage

pytestmark = [both.since(0, 6), pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")]


def market(demand, years=(2030, 2035, 2045), hours=1, **options):
    spans = [pd.date_range(str(year), periods=len(demand) // len(years), freq=f"{hours}h") for year in years]
    if not any("segments" in one for one in options.get("tsa_parameters", ())):
        options["timeincrement"] = [hours] * len(demand)
    return filled(solph.EnergySystem(timeindex=spans[0].append(spans[1:]), periods=spans, **options), demand)


def aggregated(demand, **parameters):
    points = pd.date_range("2030", periods=len(demand) + 1, freq="h")
    return filled(solph.EnergySystem(timeindex=points, tsa_parameters=[parameters]), demand)


def filled(system, demand):
    bus = solph.Bus(label="el")
    system.add(bus, sink("demand", bus, 1, fix=demand), source("backup", bus, cost=100), sink("dump", bus))
    return system, bus


def random_investment(dice):
    options = {"ep_costs": dice.uniform(20, 400, 3), "lifetime": int(dice.choice([3, 5, 12, 30])), "maximum": 25}
    choices = {"fixed_costs": dice.uniform(0, 3, 16), "overall_maximum": 30, "overall_minimum": 8, "minimum": [0, 2, 1]}
    options |= {name: value for name, value in choices.items() if dice.random() < 0.4}
    if dice.random() < 0.4:
        return solph.Investment(**options, nonconvex=True, offset=dice.uniform(50, 500, 3))
    return solph.Investment(**options, existing=int(dice.integers(9)), age=int(dice.integers(3)))


@pytest.mark.parametrize("seed", range(8))
def test_periods_have_solphs_optimum(seed):
    dice = np.random.default_rng(seed)
    system, bus = market(dice.uniform(10, 60, 6), hours=1 + seed % 2, use_remaining_value=seed % 3 == 0)
    system.add(
        source("wind", bus, random_investment(dice), maximum=dice.random(6)),
        source("gas", bus, random_investment(dice), cost=dice.uniform(10, 40, 6)),
        source("coal", bus, 9, cost=15, lifetime=8, age=int(dice.integers(6)), fixed_costs=2),
        source("dam", bus, 7, cost=1, full_load_time_max=2.5, fixed_costs=dice.random(16)),
        source("oil", bus, 5, cost=150, full_load_time_min=1.5),
    )
    rate = {"discount_rate": 0.07} if seed % 2 else {}
    plan, promised = both.convert(system, **rate)
    assert promised
    assert list(plan) == [2030, 2035, 2045]
    assert both.solve(plan).objective == approx(both.their_optimum(system, **rate), rel=1e-7)


def test_capacity_retires_and_is_built_again():
    system, bus = market([10, 10, 10])
    system.add(source("gas", bus, solph.Investment(ep_costs=30, lifetime=15)))
    last_year_of_15 = 0.05 / (1 - 1.05**-15) / 1.05
    results = same_optimum(system, 300 + 300 * last_year_of_15)
    assert results.investments.to_numpy().ravel() == approx([10, 0, 10])


def test_storage_keeps_within_its_period_and_says_so():
    system, bus = market([0, 8, 0, 8], years=(2030, 2031))
    system.add(source("sun", bus, 20, maximum=[1, 0, 0, 0]), storage("battery", bus, 20, initial_storage_level=0))
    with pytest.warns(eg.EnergyGraphWarning, match="from one period to the next.*'battery'"):
        plan = eg.from_oemof(system, discount_rate=0)
    assert both.solve(plan).objective == approx(800)
    assert both.their_optimum(system, discount_rate=0) == approx(0)


def test_invested_storage_and_switching_cost_what_they_do_in_solph():
    system, bus = market([0, 8, 0, 0, 12, 0], years=(2030, 2040))
    size = solph.Investment(ep_costs=[40, 30], lifetime=20, fixed_costs=1, existing=2, age=15)
    unit = solph.NonConvex(startup_costs=7, activity_costs=3, inactivity_costs=1)
    system.add(
        source("sun", bus, 20, maximum=[1, 0, 0] * 2),
        source("gas", bus, 3, cost=1, minimum=0.5, nonconvex=unit),
        storage("battery", bus, size, storage_costs=0.5),
    )
    same_optimum(system)


def test_typical_periods_count_as_often_as_they_occur():
    system, bus = aggregated([1, 2, 30, 40], order=[0, 1, 0, 0], timesteps_per_period=2)
    system.add(source("gas", bus, solph.Investment(ep_costs=250), cost=[1, 2, 3, 4]))
    plan, promised = both.convert(system)
    assert promised
    assert list(plan.typical_order) == [0, 1, 0, 0]
    results = same_optimum(system, 2 * 250 + 3 * 5 + 14 + 6600)
    assert list(results.flows["el", "demand"]) == [1, 2, 30, 40, 1, 2, 1, 2]


@pytest.mark.parametrize(
    "steps", [{"timesteps_per_period": 2}, {"segments": {(0, 0): 1, (0, 1): 3, (1, 0): 2, (1, 1): 2}}]
)
def test_storage_links_the_typical_periods(steps):
    system, bus = aggregated([0, 2, 30, 40], order=[0, 0, 1, 0], **steps)
    system.add(source("sun", bus, 20, maximum=[1, 0.5, 0, 0]), storage("battery", bus, 60, initial_storage_level=0.2))
    assert both.convert(system)[1]
    same_optimum(system)


def test_invested_storage_is_balanced_although_solph_fills_it_for_free():
    system, bus = aggregated([5, 5], order=[0, 0], timesteps_per_period=2)
    system.add(storage("battery", bus, solph.Investment(ep_costs=1)))
    with pytest.warns(eg.EnergyGraphWarning, match="aggregated series.*'battery'"):
        assert both.solve(eg.from_oemof(system)).objective == approx(2000)
    assert both.their_optimum(system) < 100


@pytest.mark.parametrize("later", [[0, 1, 0], [1, 1, 0], [0, 1]])
def test_periods_may_be_aggregated(later):
    orders = [{"order": order, "timesteps_per_period": 2} for order in ([0, 1, 0], later)]
    system, bus = market([1, 2, 3, 4, 5, 6, 7, 8], years=(2030, 2032), tsa_parameters=orders)
    system.add(source("gas", bus, solph.Investment(ep_costs=900, lifetime=9), cost=5), source("dam", bus, 1))
    assert both.convert(system)[1] == (later == [0, 1, 0])
    same_optimum(system)


def test_what_periods_need_is_named():
    system, bus = market([1, 1, 1])
    with pytest.raises(eg.InputError, match="discount_rate must be a share"):
        eg.from_oemof(system, discount_rate=4)
    with pytest.raises(eg.InputError, match="discount_rate needs a system with periods"):
        eg.from_oemof(both.market([1])[0], discount_rate=0.04)
    system.add(both.parts.Source(label="gas", outputs={bus: flow(solph.Investment(ep_costs=1))}))
    with pytest.raises(eg.InputError, match=r"'gas' -> 'el': investment\.lifetime is needed"):
        eg.from_oemof(system)

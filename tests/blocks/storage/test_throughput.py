"""A storage's throughput, and exclusion only where it is needed."""

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve, store


def trader(prices, *nodes, freq="h", **trade):
    return market(len(prices), eg.Market("market", bus="el", price=prices, **trade), *nodes, freq=freq)


def full(energy=100, power=10, efficiency=1, **options):
    return store(energy, power, efficiency, initial_storage_level=1, balanced=False, **options)


def binaries(system):
    return [step for (_, step), var in eg.Model(system).storages.charging.items() if not var.is_continuous()]


def test_wear_is_paid_on_delivered_energy_and_stops_thin_trades():
    results = solve(trader([50, 19], full(efficiency=0.8, throughput_costs=20), freq="30min"))
    assert results.details("store")["throughput"].tolist() == approx([5, 0])
    assert results.costs.loc["store", "throughput"] == approx(100)
    assert results.objective == approx(100 - 250)


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1, 1)])
def test_the_count_goes_on_from_the_initial_throughput(run):
    results = run(trader([5, 0.5, 5], full(initial_throughput=1000, throughput_costs=1), freq="15min", buy_limit=0))
    assert results.details("store")["cumulative_throughput"].tolist() == approx([1002.5, 1002.5, 1005])


def test_called_reserve_is_throughput():
    regulation = eg.Reserve("up", providers=["store"], price=9, deployed_up=0.5, duration_up=0)
    results = solve(trader([1], full(shared_power_limit=10, throughput_costs=4), regulation))
    assert results.objective == approx(-90 + 5 * 4)


def test_the_limit_is_a_total_over_the_run_and_includes_the_initial_throughput():
    system = trader([1, 1, 30, 40], full(throughput_limit=112, initial_throughput=100, throughput_costs=2), buy_limit=0)
    assert output(solve(system), "store") == approx([0, 0, 2, 10])
    assert output(roll(system, 1), "store") == approx([0, 0, 6, 6])


def test_an_annual_allowance_left_unused_is_lost():
    system = trader([1, 1, 30, 40], full(annual_throughput_limit=3 * 8760, throughput_costs=2), buy_limit=0)
    assert output(solve(system), "store") == approx([0, 0, 2, 10])
    assert output(roll(system, 2), "store") == approx([0, 0, 0, 6])


def test_kept_steps_cannot_borrow_from_the_overlap():
    system = trader([40, 30, 20], full(annual_throughput_limit=3 * 8760), freq="30min", buy_limit=0)
    assert output(roll(system, 1, 2), "store") == approx([3, 3, 3])


def test_a_limit_that_is_already_spent_is_refused():
    with pytest.raises(eg.InputError, match="'store': initial_throughput is above throughput_limit"):
        solve(trader([1], full(throughput_limit=1, initial_throughput=2)))


def test_a_full_store_earns_nothing_from_a_negative_price():
    assert solve(trader([-50], full(10, 10, 0.9, exclusive="where_needed"))).objective == approx(0)


def test_binaries_stand_only_where_burning_can_pay():
    def steps(trade=None, **options):
        return binaries(
            trader([30, 4, 0, -40, -45], full(efficiency=0.9, exclusive="where_needed", **options), **trade)
        )

    assert steps({}) == [2, 3, 4]
    assert steps({}, throughput_costs=10) == [4]  # 0.19 * price + 0.81 * 10 is negative below -42.6
    assert steps({"spread": 10}) == [1, 2, 3, 4]
    assert steps({"sell_limit": [5, np.inf, np.inf, np.inf, np.inf]}) == [0, 2, 3, 4]


def test_binaries_stay_where_something_else_holds_the_flows_up():
    def battery():
        return full(efficiency=0.9, exclusive="where_needed")

    must_charge = trader([30, 30], battery())
    must_charge["el", "store"].minimum = 0.1
    bidding = trader([30, 30], battery(), eg.Reserve("up", providers=["store"], price=1))
    without_market = market(2, battery(), plant("a", cost=30))
    assert [binaries(system) for system in (must_charge, bidding, without_market)] == [[0, 1]] * 3


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    prices=st.lists(st.sampled_from([-300, -40, -1, 0, 1, 25, 90]), min_size=2, max_size=8),
    efficiency=st.sampled_from([0.7, 0.95, 1]),
    wear=st.sampled_from([-3, 0, 15]),
    trade=st.sampled_from([{}, {"spread": 6}, {"sell_limit": 2}, {"buy_limit": 1}]),
)
def test_the_optimum_is_that_with_a_binary_in_every_step(prices, efficiency, wear, trade):
    def best(exclusive):
        battery = full(6, 10, efficiency, exclusive=exclusive, throughput_costs=wear)
        return solve(trader(prices, battery, plant("wind", 3, cost=-20), **trade), mip_gap=0)

    few = best("where_needed")
    assert few.objective == approx(best(True).objective, abs=1e-5)
    assert np.minimum(few.flows["el", "store"], few.flows["store", "el"]).max() < 1e-6


def test_a_constraint_of_the_users_that_makes_burning_pay_is_told():
    model = eg.Model(trader([30], full(10, 10, 0.9, exclusive="where_needed"), plant("wind", 1, fix=1)))
    model.no_export = pyo.Constraint(expr=model.flows.flow["el", "market", 0] <= 0.5)
    with pytest.warns(eg.EnergyGraphWarning, match="exclusive=True forbids that"):
        model.solve()


def test_a_misspelt_choice_is_refused():
    with pytest.raises(eg.InputError, match="exclusive must be 'where_needed', not 'auto'"):
        solve(trader([1], full(exclusive="auto")))

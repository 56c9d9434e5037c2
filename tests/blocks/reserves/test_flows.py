"""Reserves that flows hold. All values are worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve


def held(results, node, reserve="spin"):
    return results.reserves[reserve, node].tolist()


def spin(*providers, **options):
    return eg.Reserve("spin", providers=providers, **options)


@pytest.mark.parametrize(("freq", "hours"), [("15min", 0.25), ("h", 1), ("2h", 2)])
def test_upward_reserve_costs_the_margin_that_is_given_up(freq, hours):
    """Holding 40 leaves 60 of the demand of 80 to the cheap unit. The other 20 cost 30 in place of 10."""
    units = plant("cheap", 100, 10), plant("dear", 100, 30)
    results = solve(market(2, *units, spin("cheap", requirement=[10, 40]), demand=80, freq=freq))
    assert output(results, "cheap") == approx([80, 60])
    assert held(results, "cheap") == approx([10, 40])
    assert results.objective == approx((800 + 1200) * hours)
    assert results.reserve_prices["spin"].tolist() == approx([0, 20])
    assert results.prices["el"].tolist() == approx([10, 30])
    assert results.statistics().loc["cheap", "revenue"] == approx((80 * 10 + 60 * 30 + 40 * 20) * hours)


def test_uneven_steps():
    system = eg.EnergySystem(pd.to_datetime(["2030-01-01 00:00", "2030-01-01 00:30"]), end="2030-01-01 02:30")
    system.add(eg.Bus("el"), exchange([30, 30]), plant("unit", 10, 10))
    system.add(spin("unit", requirement=[4, 15], shortfall_costs=100))
    results = solve(system)
    assert results.objective == approx(0.5 * 6 * -20 + 2 * 5 * 100)
    assert results.reserve_prices["spin"].tolist() == approx([20, 100])


def test_downward_reserve_keeps_a_unit_above_its_minimum():
    units = plant("cheap", 100, 10), plant("dear", 100, 30, minimum=0.1)
    results = solve(market(1, *units, spin("dear", direction="down", requirement=25), demand=80))
    assert output(results, "dear") == approx([35])
    assert results.reserve_prices["spin"].tolist() == approx([20])


def test_one_bid_for_both_directions_needs_room_on_both_sides():
    results = solve(market(1, *exchange([12]), plant("unit", 100, 10), spin("unit", direction="both", price=5)))
    assert (output(results, "unit"), held(results, "unit")) == (approx([50]), approx([50]))
    assert results.costs.loc["unit", "spin"] == approx(-250)


def test_each_product_has_its_price_and_they_share_the_headroom():
    products = spin("cheap", requirement=15), eg.Reserve("slow", providers=["cheap"], requirement=25)
    fall = eg.Reserve("fall", providers=["cheap"], direction="down", requirement=5)
    results = solve(market(1, plant("cheap", 100, 10), plant("dear", 100, 30), *products, fall, demand=80))
    assert output(results, "cheap") == approx([60])
    assert results.reserve_prices.iloc[0].to_dict() == approx({"spin": 20, "slow": 20, "fall": 0})


def test_a_shortfall_is_paid_where_that_is_cheaper():
    reserve = spin("cheap", requirement=40, shortfall_costs=[15, 50])
    results = solve(market(2, plant("cheap", 100, 10), plant("dear", 100, 30), reserve, demand=80, freq="30min"))
    assert results.details("spin")["shortfall"].tolist() == approx([20, 0])
    assert results.costs.loc["spin", "shortfall"] == approx(20 * 15 / 2)
    assert results.reserve_prices["spin"].tolist() == approx([15, 20])


def test_a_requirement_that_cannot_be_met_is_named():
    with pytest.raises(eg.InfeasibleError, match=r"(?s)'spin' is 15 short.*01:00|01:00.*'spin' is 15 short"):
        solve(market(2, plant("unit", 10), plant("other", 100), spin("unit", requirement=[5, 25]), demand=80))


def test_more_than_the_requirement_is_held_only_for_a_price():
    nodes = *exchange([30, 30]), plant("unit", 100, 10)
    assert held(solve(market(2, *nodes, spin("unit", requirement=40, price=[25, 5]))), "unit") == approx([100, 40])


def test_no_requirement_has_no_negative_price():
    results = solve(market(2, plant("unit", 100, 10), spin("unit", requirement=[0, 5]), demand=80))
    assert results.reserve_prices["spin"].tolist() == approx([0, 0])


def test_headroom_follows_the_maximum():
    wind = plant("wind", 100, maximum=[0.9, 0.3])
    results = solve(market(2, *exchange([30, 30]), wind, spin("wind", requirement=20)))
    assert output(results, "wind") == approx([70, 10])


def test_a_load_gives_upward_reserve_by_taking_power():
    load = eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=50, variable_costs=-20)})
    up, down = spin("load", requirement=10), eg.Reserve("fall", providers=[load], direction="down", requirement=5)
    results = solve(market(2, plant("grid", cost=[30, 10]), load, up, down))
    assert results.flows["el", "load"].tolist() == approx([10, 45])


def test_a_unit_that_is_off_holds_nothing():
    """The peaker must run at its minimum of 20, at 20 more than the base unit, and pay its start."""
    peaker = plant("peaker", 50, 30, minimum=0.4, commitment=eg.Commitment(startup_costs=100))
    results = solve(market(2, plant("base", 100, 10), peaker, spin("peaker", requirement=[0, 10]), demand=80))
    assert results.commitment["peaker", "el"].tolist() == [0, 1]
    assert results.objective == approx(1600 + 400 + 100)


def test_capacity_is_built_for_the_reserve():
    unit = plant("unit", eg.Investment(ep_costs=7), 10)
    results = solve(market(2, unit, spin("unit", requirement=[30, 5]), demand=[60, 80]))
    assert results.investments["unit", "el"] == approx(90)
    assert results.reserve_prices["spin"].tolist() == approx([7, 0])


@pytest.mark.parametrize(("direction", "demand", "bids"), [("up", [65, 60], [5, 25]), ("down", [35, 40], [5, 25])])
def test_a_ramp_and_a_reserve_share_the_gradient(direction, demand, bids):
    unit = plant("unit", 100, positive_gradient_limit=0.2, negative_gradient_limit=0.2, initial_output=0.5)
    system = market(2, unit, spin("unit", direction=direction, price=1), demand=demand)
    assert held(solve(system), "unit") == approx(bids)
    assert held(roll(system, 1), "unit") == approx(bids)


@pytest.mark.parametrize("freq", ["15min", "h"])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_faster_products_count_towards_slower_ones(direction, freq):
    """60 an hour give 5 in five minutes, and 15 in a quarter of an hour with those 5."""
    unit = plant("unit", 100, positive_gradient_limit=0.6, negative_gradient_limit=0.6, initial_output=0.5)
    fast = eg.Reserve("fast", providers=["unit"], direction=direction, price=2, response_time=5 / 60)
    slow = eg.Reserve("slow", providers=["unit"], direction=direction, price=1, response_time=0.25)
    results = solve(market(2, unit, fast, slow, demand=50, freq=freq))
    assert (held(results, "unit", "fast"), held(results, "unit", "slow")) == (approx([5, 5]), approx([10, 10]))


def test_a_response_time_does_not_limit_a_flow_without_a_gradient_limit():
    units = plant("slow", 100, 1, positive_gradient_limit=0.1), plant("quick", 100, 2)
    results = solve(market(1, *units, spin("slow", "quick", price=1, response_time=0.5), demand=50))
    assert (held(results, "slow"), held(results, "quick")) == (approx([5]), approx([100]))


@pytest.mark.parametrize("window", [1, 2])
def test_the_shutdown_limit_caps_the_last_reserve_also_across_a_seam(window):
    """At 40 with 20 in reserve it is above the limit of 50, so it stays on at 40 and loses 5 on each."""
    rules = eg.Commitment(initial_status=1, shutdown_limit=0.5)
    unit = plant("unit", 100, 10, minimum=0.4, commitment=rules)
    for requirement, status, objective in ((10, [1, 0], 40), (20, [1, 1], 240)):
        results = roll(market(2, *exchange([9, 5]), unit, spin("unit", requirement=[requirement, 0])), window)
        assert results.commitment["unit", "el"].tolist() == status
        assert results.objective == approx(objective)


def test_rolling_gives_the_prices_of_one_piece():
    requirement = np.array([10, 40, 25, 5, 60])
    system = market(
        5, plant("cheap", 100, 10), plant("dear", 100, 30), spin("cheap", requirement=requirement), demand=80
    )
    results = roll(system, 2, 1)
    assert results.reserve_prices["spin"].tolist() == approx([0, 20, 20, 0, 20])
    assert held(results, "cheap") == approx(requirement)


def fired(fuel, power, kind=eg.Transformer, **options):
    unit = kind("unit", inputs={"gas": fuel}, outputs={"el": power}, **options)
    return eg.Bus("gas"), eg.Source("well", outputs={"gas": eg.Flow(variable_costs=1)}), unit


def test_the_fuel_of_a_transformer_must_be_able_to_follow():
    """120 of fuel allow 60 of power, whatever the generator could do."""
    nodes = fired(eg.Flow(nominal_capacity=120), eg.Flow(nominal_capacity=100), conversion_factors={"el": 0.5})
    assert held(solve(market(1, *nodes, spin("unit", price=1), demand=45)), "unit") == approx([15])


def test_a_commitment_on_the_fuel_switches_the_reserve_off():
    fuel = eg.Flow(nominal_capacity=200, minimum=0.5, commitment=eg.Commitment())
    nodes = fired(fuel, eg.Flow(nominal_capacity=100), conversion_factors={"el": 0.5})
    assert held(solve(market(2, *nodes, spin("unit", price=1), demand=[0, 70])), "unit") == approx([0, 30])


def test_a_curve_is_followed_at_its_steepest_slope():
    """At 50 it burns 100 of the 160 that it can get. The other 60 give 20 at a slope of 3."""
    curves = {"gas": [(0, 0), (0.5, 1), (1, 2.5)]}
    nodes = fired(eg.Flow(nominal_capacity=160), eg.Flow(nominal_capacity=100), eg.PiecewiseTransformer, curves=curves)
    assert held(solve(market(1, *nodes, spin("unit", price=1), demand=50)), "unit") == approx([20])


def test_the_outputs_of_a_curtailable_source_share_what_is_curtailed():
    outputs = {"el": eg.Flow(nominal_capacity=100), "pump": eg.Flow(nominal_capacity=30, fix=1)}
    nodes = eg.CurtailableSource("wind", outputs=outputs, available=80), eg.Sink("pump")
    assert held(solve(market(1, *nodes, spin(("wind", "el"), price=1), demand=40)), "wind") == approx([10])

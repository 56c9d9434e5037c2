import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.markets import Consumer, Converter, Producer, Store, hybrid_plant
from tests.building import output, quietly, roll, solve

RESOURCES = ["el", "gas", "heat"]
GAS = Producer("well", resource="gas", cash_flows=[eg.CashFlow("fuel", sign=-1, price=20)])


def site(prices, *components, freq="h"):
    steps = pd.date_range("2030-01-01", periods=len(prices), freq=freq)
    return hybrid_plant(steps, resources=RESOURCES, components=[eg.Market("grid", bus="el", price=prices), *components])


def turbine(**options):
    given = {"consumes": ["gas"], "produces": ["el"], "ratios": {"gas": 1, "el": 0.4}}
    return Converter("unit", **given | options)


def test_a_producer_keeps_between_its_minimum_and_what_is_available():
    unit = Producer("unit", resource="el", max_capacity=10, min_capacity=[2, 2, 3], capacity_factor=[1, 0.5, 1])
    assert output(solve(site([-1, 1, -1], unit)), "unit") == approx([2, 5, 3])


@pytest.mark.parametrize("capacity", [None, 50])
@pytest.mark.parametrize("profile", [[3, 0, 7], [0, 0, 0]])
def test_a_fixed_profile_is_absolute(capacity, profile):
    results = solve(site([1, 1, 10], Consumer("works", resource="el", fixed_profile=profile, max_capacity=capacity)))
    assert results.flows["el", "works"].tolist() == approx(profile)


def test_series_are_aligned_by_time():
    profile = pd.Series([9, 3, 4, 9], index=pd.date_range("2029-12-31 23:00", periods=4, freq="h"))
    assert solve(site([1, 10], Consumer("works", resource="el", fixed_profile=profile))).objective == approx(43)


@pytest.mark.parametrize(("resource", "power"), [("gas", 40), ("el", 100)])
def test_limits_and_cash_flows_act_on_the_capacity_resource(resource, power):
    upkeep = eg.CashFlow("upkeep", sign=-1, price=1)
    results = solve(site([50, 60], GAS, turbine(capacity_resource=resource, max_capacity=100, cash_flows=[upkeep])))
    assert output(results, "unit") == approx([0, power])
    assert results.costs.loc["unit", "upkeep"] == approx(100)
    assert results.objective == approx(100 - 10 * power)


def test_several_ratios():
    unit = turbine(produces=["el", "heat"], ratios={"gas": 2, "el": 0.6, "heat": 1})
    results = solve(site([50], GAS, unit, Consumer("town", resource="heat", fixed_profile=10)))
    assert results.flows[[("gas", "unit"), ("unit", "el")]].iloc[0].tolist() == approx([20, 6])
    assert results.objective == approx(400 - 300)


def test_terms_in_place_of_ratios():
    """The margin 100 * (0.6 x - 0.002 x ** 2) - 20 x peaks at x = 100."""
    unit = turbine(ratios=None, terms=[(0.6, {"gas": 1}), (-0.002, {"gas": 2})])
    assert solve(site([100], GAS, unit)).objective == approx(-2000, rel=1e-6)


@pytest.mark.parametrize(("freq", "powers"), [("h", [0, 4, 5, 1]), ("30min", [0, 2, 4, 2])])
def test_a_ramp_is_per_hour_and_its_capacity_is_not_derated(freq, powers):
    unit = Producer("unit", resource="el", max_capacity=10, capacity_factor=0.5, ramp_limit=0.4)
    assert output(solve(site([-99, 5, 5, -1], unit, freq=freq)), "unit") == approx(powers)


def test_ramp_frequency_rolls_and_reports_its_states():
    results = roll(site([-5, 9, -1, -2, -3], Producer("unit", resource="el", max_capacity=10, ramp_frequency=3)), 1, 1)
    assert output(results, "unit") == approx([0, 10, 10, 10, 0])
    assert results.details("unit", "el")["steady"].tolist() == [1, 0, 1, 1, 0]


def test_a_store_loses_the_root_of_its_round_trip_each_way():
    tank = Store("tank", resource="el", max_capacity=100, round_trip_efficiency=0.64, max_charge_rate=0.5)
    results = solve(site([10, 50], tank))
    assert results.storage_content["tank"].tolist() == approx([0, 40, 0])
    assert results.objective == approx(500 - 32 * 50)


@pytest.mark.parametrize(("periodic", "content"), [(True, [50, 30, 50]), (False, [50, 30, 10])])
def test_the_final_level(periodic, content):
    options = {"initial_stored": 0.5, "max_discharge_rate": 0.2, "periodic_level": periodic}
    results = solve(site([50, 10], Store("tank", resource="el", max_capacity=100, **options)))
    assert results.storage_content["tank"].tolist() == approx(content)


def test_at_a_negative_price_a_store_wastes_energy():
    system = site([-10], Store("tank", resource="el", max_capacity=100, round_trip_efficiency=0.64))
    assert quietly(solve, system).objective == approx(-360)


def test_the_plant_is_an_ordinary_system_and_shares_nothing_with_its_components(tmp_path):
    unit = turbine(capacity_resource="el", max_capacity=100)
    first, second = (site([60], GAS, unit, Consumer("town", resource="heat")) for _ in range(2))
    first.graph.edges["well", "gas"]["flow"].cash_flows[0].price = 10
    first.save(tmp_path / "plant")
    assert solve(eg.load(tmp_path / "plant")).objective == approx(-3500)
    assert solve(second).objective == approx(-1000)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Store("x", resource="el", max_capacity=1, round_trip_efficiency=90), "round_trip_efficiency is 90"),
        (lambda: Store("x", resource="el", max_capacity=1, round_trip_efficiency=0), "round_trip_efficiency is 0"),
        (lambda: Store("x", resource="el", max_capacity=9, initial_stored=5), "initial_stored is 5"),
        (lambda: Producer("x", resource="gass"), "'gass'.*'gas'"),
        (lambda: Producer("x", resource="el", max_capacty=1), "max_capacty.*max_capacity"),
        (lambda: Producer("x", resource="el", ramp_limit=0.1), "ramp_limit needs a max_capacity"),
        (lambda: Producer("x", resource="el", max_capacity=1, min_capacity=2), "min_capacity is above max_capacity"),
        (
            lambda: Producer("x", resource="el", max_capacity=9, min_capacity=5, capacity_factor=[1, 0.5]),
            "'x'.*above.*01:00",
        ),
        (lambda: Producer("x", resource="el", max_capacity=1, capacity_factor=[1, 35]), "capacity_factor.* 1 is 35"),
        (lambda: Producer("x", resource="el", fixed_profile=[1, np.nan]), "fixed_profile at position 1"),
        (lambda: Producer("x", resource="el", fixed_profile=[1, 2, 3]), "'x'.*3 values"),
        (lambda: Producer("x", resource="el", fixed_profile=1, max_capacity=2, min_capacity=1), "cannot both"),
        (lambda: Producer("x", resource="el", cash_flows=[5]), "cash_flows"),
        (lambda: Producer("x", resource="el", cash_flows=eg.CashFlow("a", sign=1, price=1)), "cash_flows"),
        (lambda: Producer("gas", resource="gas"), "'gas'"),
        (lambda: turbine(max_capacity=1), "max_capacity needs a capacity_resource"),
        (lambda: turbine(capacity_resource="heat"), "neither consumes nor produces"),
        (lambda: turbine(produces=["gas"]), "'gas' is in consumes and produces"),
        (lambda: turbine(consumes="gas"), "consumes must be a list"),
        (lambda: turbine(ratios={"el": 0.4}), "ratios must be a dict with exactly 'gas', 'el'"),
        (lambda: turbine(ratios={"gas": 1, "el": 0}), "'unit': ratios of 'el' is 0"),
        (lambda: turbine(ratios=None), "either ratios or terms"),
        (lambda: "unit", "unit"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(eg.InputError, match=message):
        site([1, 1], make())


def test_resources_are_a_list():
    with pytest.raises(eg.InputError, match="resources must be a list"):
        hybrid_plant(pd.date_range("2030", periods=2, freq="h"), resources="el", components=[])

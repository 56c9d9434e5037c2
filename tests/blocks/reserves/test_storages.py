"""Reserves that storages hold, and storages that charge and discharge at once."""

import warnings

import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, plant, roll, solve, store


def battery(level, energy=10, power=8, efficiency=1, **options):
    return store(energy, power, efficiency, initial_storage_level=level, balanced=False, **options)


def bid(results):
    return results.reserves["spin", "store"].tolist()


def spin(**options):
    return eg.Reserve("spin", providers=["store"], **options)


@pytest.mark.parametrize("freq", ["15min", "h", "3h"])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, 5 * 0.8),
        ({"duration_up": 2}, 5 * 0.8 / 2),
        ({"duration_up": 0.25}, 8),
        ({"direction": "down"}, 5 / 0.8),
        ({"direction": "down", "duration_down": 0.25}, 8),
        ({"direction": "both", "duration_up": 0.5, "duration_down": 2}, 5 / 0.8 / 2),
    ],
)
def test_an_idle_storage_is_limited_by_energy_or_power(options, expected, freq):
    storage = battery(0.5, efficiency=0.8, exclusive=True)
    assert bid(solve(market(2, storage, spin(price=1, **options), freq=freq))) == approx([expected] * 2)


def test_storage_levels_are_kept_clear():
    storage = battery(0.5, min_storage_level=0.2, max_storage_level=0.6)
    assert bid(solve(market(1, storage, spin(price=1)))) == approx([3])
    assert bid(solve(market(1, storage, spin(price=1, direction="down")))) == approx([1])


def test_charging_adds_to_upward_reserve_and_discharging_takes_from_it():
    nodes = battery(0.5, energy=100, exclusive=True), plant("sun", 3, fix=[1, 0]), spin(price=1)
    assert bid(solve(market(2, *nodes, demand=[0, 5]))) == approx([8 + 3, 8 - 5])


@pytest.mark.parametrize("window", [1, 3])
def test_energy_that_is_held_back_has_the_price_of_the_sale_that_it_misses(window):
    """Of 10 it sells 4 at 50. The 6 that it must hold go later, at 20."""
    nodes = *exchange([50, 20, 10]), battery(1, power=20), spin(requirement=[6, 0, 0])
    results = roll(market(3, *nodes), window, 3 - window)
    assert results.storage_content["store"].tolist() == approx([10, 6, 0, 0])
    assert results.objective == approx(-4 * 50 - 6 * 20)
    assert results.reserve_prices["spin"].iloc[0] == approx(30)


def test_a_storage_frees_a_unit_from_holding_reserve():
    reserve = eg.Reserve("spin", providers=["store", "cheap"], requirement=30, duration_up=2)
    results = solve(market(1, plant("cheap", 100, 10), plant("dear", 100, 30), store(10, 8), reserve, demand=80))
    assert results.reserves["spin"].iloc[0].to_dict() == approx({"cheap": 25, "store": 5})
    assert results.objective == approx(750 + 150)


def test_energy_that_is_called_cannot_be_had_beyond_the_requirement():
    reserve = spin(direction="down", requirement=2, deployed_down=0.5)
    assert solve(market(1, *exchange([50]), battery(0), reserve)).objective == approx(-50)


def wasting(prices, **options):
    return market(len(prices), *exchange(prices), battery(1, power=10, efficiency=0.9, **options))


def test_charging_and_discharging_at_once_is_reported():
    with pytest.warns(eg.EnergyGraphWarning, match="'store' charges and discharges at once in 1 of 1 steps"):
        results = solve(wasting([-50]))
    assert results.flows[[("el", "store"), ("store", "el")]].iloc[0].tolist() == approx([10, 8.1])
    assert results.objective == approx(-95)
    assert "exclusive=True" in results.warnings[0]


def test_exclusion_forbids_it():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        results = solve(wasting([-50], exclusive=True))
    assert results.objective == approx(0) and results.warnings == []
    assert results.prices["el"].tolist() == approx([-50]) and results.pricing == "fixed"


def test_exclusion_still_allows_turns():
    """It pays 50 to be rid of 8.1, and is paid 50 for each of the 10 that fill it again."""
    for results in (solve(wasting([-50, -50], exclusive=True)), roll(wasting([-50, -50], exclusive=True), 1, 1)):
        assert results.storage_content["store"].tolist() == approx([10, 1, 10])
        assert results.objective == approx(-95)


def test_exclusion_in_some_steps_and_the_warning_of_a_rolling_run():
    with pytest.warns(eg.EnergyGraphWarning, match="in 2 of 3 steps, first at 2030-01-01 01:00"):
        assert roll(wasting([-50] * 3, exclusive=[1, 0, 0]), 1).objective == approx(-190)


def test_exclusion_with_power_that_is_invested_in():
    """Each unit of power costs 2 on either side, and earns 40 on the 10 that fit."""
    storage = battery(0, power=eg.Investment(ep_costs=2, maximum=50), exclusive=True)
    assert solve(market(2, *exchange([10, 50]), storage)).objective == approx(-360)


def test_exclusion_needs_a_bound_on_the_power():
    with pytest.raises(eg.InputError, match="'store': exclusive needs a finite nominal_capacity"):
        market(1, store(10, exclusive=True)).check()

"""Contents that are given as energies, or lie below 0."""

import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, roll, solve, store


def test_initial_content_does_not_grow_with_the_capacity():
    tank = store(eg.Investment(ep_costs=1), initial_content=8, balanced=False)
    results = solve(market(2, tank, *exchange([3, 3.5])))
    assert results.objective == approx(-8 * 3)


def test_balanced_storage_returns_to_its_initial_content_in_a_rolling_run():
    system = market(3, store(10, 2, initial_content=4), *exchange([5, 5, 9]))
    assert roll(system, 1).storage_content["store"].tolist() == approx([4, 2, 2, 4])


def test_overdraft_lets_the_content_fall_below_0():
    system = market(2, store(10, initial_storage_level=0, overdraft=0.3), *exchange([9, 1]), freq="30min")
    for results in (solve(system), roll(system, 1)):
        assert results.storage_content["store"].tolist() == approx([0, -3, 0])
        assert results.objective == approx(-3 * 8)


def test_limit_on_a_sum_takes_contents():
    floor = eg.FlowLimit("floor", contents={"store": 2}, per="step", lower=[12, 0])
    system = market(2, store(10, initial_storage_level=1, balanced=False), *exchange([9, 1]), floor)
    for results in (solve(system), roll(system, 1)):
        assert results.objective == approx(-4 * 9 - 6)


def test_two_starts_are_refused():
    with pytest.raises(eg.InputError, match="initial_storage_level and initial_content are both given"):
        market(2, store(10, initial_content=1, initial_storage_level=0)).check()

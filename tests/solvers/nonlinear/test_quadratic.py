"""Convex quadratic costs are solved exactly, and have prices."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import energygraph as eg
from tests.building import market, output, plant, solve, store
from tests.other_units import UNITS


def clearing_price(demand, costs, squares, sizes):
    """The highest price at which the plants supply no more than the demand."""

    def excess(price):
        return np.clip((price - costs) / (2 * squares), 0, sizes).sum() - demand - 1e-11

    return optimize.bisect(excess, 0, 1000) if excess(1000) > 0 else 1000


@pytest.mark.parametrize("seed", range(24))
def test_the_price_is_where_the_marginal_costs_meet(seed):
    """Round numbers put many plants exactly at a bound, where an interior point is least precise."""
    random, (power, money, *_) = np.random.default_rng(seed), list(UNITS.values())[seed % len(UNITS)]
    costs, squares = random.integers(1, 5, 4) * 10.0, random.choice([0.5, 1, 2.5], 4)
    sizes, demand = random.integers(1, 4, 4) * 5.0, random.integers(0, 10, 30) * 5.0
    plants = [
        plant(f"plant {n}", sizes[n] * power, costs[n] * money / power, quadratic_costs=squares[n] * money / power**2)
        for n in range(4)
    ]
    results = solve(market(30, *plants, plant("grid", cost=1000 * money / power), demand=demand * power))
    prices = np.array([clearing_price(amount, costs, squares, sizes) for amount in demand])
    assert (results.prices["el"] * power / money).tolist() == approx(prices, rel=1e-6)
    expected = np.clip((prices - costs[0]) / (2 * squares[0]), 0, sizes[0])
    assert np.array(output(results, "plant 0")) / power == approx(expected, abs=1e-6)
    assert results.approximation_error == 0


def test_a_storage_levels_the_output():
    results = solve(market(4, plant("coal", 20, 10, quadratic_costs=1), store(100), demand=[2, 10, 4, 8]))
    assert output(results, "coal") == approx([6] * 4)
    assert results.prices["el"].tolist() == approx([22] * 4)


@pytest.mark.parametrize("pricing", ["fixed", "relaxed"])
def test_with_integers(pricing):
    """The unit is on, and at 8 its marginal cost is 10 + 2 * 8. Relaxed, each unit of output bears 1 / 10 of 30."""
    unit = plant("coal", 10, 10, quadratic_costs=1, commitment=eg.Commitment(activity_costs=30))
    results = solve(market(2, unit, plant("grid", cost=100), demand=8), pricing=pricing)
    assert results.objective == approx(2 * (80 + 64 + 30))
    assert results.prices["el"].tolist() == approx([26 if pricing == "fixed" else 29] * 2)


def test_an_infeasible_model_gets_its_report():
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 3 short"):
        solve(market(2, plant("coal", 5, quadratic_costs=1), demand=[1, 8]))

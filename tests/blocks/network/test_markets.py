import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, quietly, roll, solve, store
from tests.installed_solvers import with_each_solver


def grid(price, **options):
    return eg.Market("grid", bus="el", price=price, **options)


def test_money_is_booked_per_unit_of_energy_at_either_side_of_the_spread():
    system = market(2, grid([10, 50], spread=4), plant("gas", 8, 30), demand=5, freq="30min")
    results = solve(system)
    assert results.flows["grid", "el"].tolist() == approx([5, 0])
    assert results.flows["el", "grid"].tolist() == approx([0, 3])
    assert results.costs.loc["grid", ["purchases", "sales"]].tolist() == approx([2.5 * 12, -1.5 * 48])
    assert results.prices["el"].tolist() == approx([12, 48])


def test_limits_may_be_series():
    trade = grid([10, 10, 50, 50], buy_limit=[1, np.inf, 0, 0], sell_limit=[0, 0, 2, np.inf])
    details = solve(market(4, trade, plant("gas", 8, 30), demand=5)).details("grid")
    assert details["bought"].tolist() == approx([1, 5, 0, 0])
    assert details["sold"].tolist() == approx([0, 0, 2, 3])


@with_each_solver
@pytest.mark.parametrize("limits", [{}, {"buy_limit": 7, "sell_limit": 9}])
def test_it_never_buys_and_sells_at_once(solver, limits):
    system = market(4, grid([-5, 0, 20, 50], **limits), plant("gas", 8, 30), demand=5)
    results = solve(system, solver=solver)
    assert results.flows["grid", "el"].tolist() == approx([5, 5, 5, 0])
    assert results.flows["el", "grid"].tolist() == approx([0, 0, 0, 3])
    assert results.objective == approx(75 + 240 - 150)


@pytest.mark.parametrize("seed", range(3))
def test_nor_from_one_window_to_the_next(seed):
    prices = np.random.default_rng(seed).normal(20, 30, 24)
    battery = store(4, 2, initial_storage_level=0, balanced=False)
    system = market(24, grid(prices, buy_limit=3, sell_limit=3), plant("gas", 2, 20), battery)
    details = quietly(roll, system, 2, 4).details("grid")
    assert (details["bought"] * details["sold"] == 0).all()
    assert details["bought"].any()


def test_a_row_of_the_user_that_demands_both_is_kept():
    model = eg.Model(market(2, grid(10), demand=5))
    model.contract = pyo.Constraint(expr=model.flows.flow["el", "grid", 0] >= 2)
    assert model.solve().flows["grid", "el"].tolist() == approx([7, 5])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"price": [1, np.nan]}, "Market 'grid': price is NaN at 2030-01-01 01:00"),
        ({"price": None}, "Market 'grid': price"),
        ({"price": [1, 2, 3]}, "Market 'grid': price has 3 values"),
        ({"spread": -1}, "spread is -1"),
        ({"sell_limit": [1, -1]}, "sell_limit is -1 at 2030-01-01 01:00"),
        ({"bus": "gas"}, "which is not a bus"),
        ({"bus": "ell"}, "'ell', which was not added"),
        ({"bus": 3}, "bus must be a bus"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(eg.InputError, match=message):
        solve(market(2, plant("gas", 1), eg.Market("grid", **{"bus": "el", "price": 1, **options})))


def test_other_nodes_cannot_be_wired_to_it():
    with pytest.raises(eg.InputError, match="other nodes cannot have flows"):
        solve(market(2, grid(1), eg.Source("wind", outputs={"grid": eg.Flow()})))


def test_it_is_saved_and_loaded(tmp_path):
    market(2, grid([10, 50], spread=4, sell_limit=[np.inf, 2]), plant("gas", 8, 30), demand=5).save(tmp_path / "plant")
    assert solve(eg.load(tmp_path / "plant")).objective == approx(5 * 12 + 7 * 30 - 2 * 48)

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.nonlinear import refinement
from tests.building import market, output, plant, quietly, solve
from tests.solvers.nonlinear.random_plants import random_plant

PRICES = np.array([7.0, 11, 23, 29])
#: Against a cost of x ** 3 / 300, the best output is 10 * sqrt(price).
BEST = -sum(PRICES**1.5) * 20 / 3


def seller(price=1 / 300, exponent=3, sign=-1, capacity=100, prices=PRICES):
    curve = eg.CashFlow("wear", sign=sign, price=price, exponent=exponent)
    return market(len(prices), plant("unit", capacity, cash_flows=[curve]), eg.Market("grid", bus="el", price=prices))


@pytest.mark.parametrize("tolerance", [1e-1, 1e-3, 1e-6, 1e-9])
def test_the_stated_error_covers_the_true_one_and_meets_the_tolerance(tolerance):
    results = solve(seller(), approximation_tolerance=tolerance)
    assert -1e-9 <= results.objective - BEST <= results.approximation_error + 1e-9
    assert results.approximation_error <= tolerance * abs(results.objective)
    assert results.warnings == []


def test_a_coarse_plan_is_still_costed_by_the_exact_formula():
    results = solve(seller(), approximation_tolerance=0.1)
    assert results.objective > BEST + 1
    assert results.costs_by_step()["unit", "wear"].tolist() == approx(np.power(output(results, "unit"), 3) / 300)
    assert results.gap == approx(results.approximation_error / -results.objective)


def test_the_errors_of_windows_add_up():
    coarse = {"approximation_tolerance": 0.1}
    results = eg.RollingHorizon(seller(), window=1).solve(**coarse)
    alone = [solve(seller(prices=[price]), **coarse).approximation_error for price in PRICES]
    assert results.approximation_error == approx(sum(alone))
    assert 0 < results.objective - BEST <= results.approximation_error


def test_stopping_short_of_the_tolerance_is_told(monkeypatch):
    monkeypatch.setattr(refinement, "_ROUNDS", 1)
    with pytest.warns(eg.EnergyGraphWarning, match="approximation_tolerance.*results.approximation_error"):
        results = solve(seller())
    assert 1 < results.objective - BEST <= results.approximation_error


def test_exact_solves_state_no_error():
    assert solve(seller(exponent=1)).approximation_error == 0
    assert solve(seller(), solver="scip").approximation_error == 0


def test_there_are_no_prices():
    with pytest.raises(eg.EnergyGraphError, match="no prices: the model is not linear"):
        _ = solve(seller()).prices


@pytest.mark.parametrize("capacity", [None, 1e9])
def test_a_curve_that_bends_the_wrong_way_needs_a_limit(capacity):
    system = seller(price=300, exponent=0.5, capacity=capacity, prices=[-1])
    system.add(eg.Sink("demand", inputs={"el": eg.Flow(nominal_capacity=50, fix=1)}))
    system["grid"].spread = 102  # it buys at 50 and sells at -52
    with pytest.raises(eg.SolverError, match=r"upper limit.*cash flow 'wear' of .*'unit'.*energygraph\[scip\]"):
        solve(system)
    assert solve(system, solver="scip").objective == approx(300 * 50**0.5)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("curve", [{"exponent": 0.5, "price": 300}, {"sign": 1, "prices": [-50]}])
def test_a_flow_that_runs_away_along_a_curve_is_named(solver, curve):
    with pytest.raises(eg.UnboundedError, match=r"'unit', 'el'"):
        solve(seller(capacity=None, **curve), solver=solver, time_limit=20)


@pytest.mark.parametrize("exponent", [0.3, 0.5, 0.8])
def test_an_optimum_next_to_the_vertical_tangent_of_a_root(exponent):
    """The revenue x ** n has the slope 50 just above 0. The second step is at full power."""
    results = solve(seller(price=1, exponent=exponent, sign=1, prices=[-50, 0]))
    best = (exponent / 50) ** (1 / (1 - exponent))
    assert results.warnings == []
    assert results.objective == approx(50 * best - best**exponent - 100**exponent, rel=1e-6)


def test_a_convex_cost_holds_a_flow_without_capacity():
    assert solve(seller(capacity=None)).objective == approx(BEST, rel=1e-6)


@pytest.mark.parametrize("tolerance", [0, -1, 2, "1e-3"])
def test_a_bad_tolerance_is_named(tolerance):
    with pytest.raises(eg.InputError, match="approximation_tolerance must be"):
        solve(seller(), approximation_tolerance=tolerance)


@pytest.mark.parametrize(("seed", "tolerance"), [(8, 1e-8), (70, 1e-6)], ids=["crowded tangents", "a root at zero"])
def test_hard_spots_do_not_end_the_search(seed, tolerance):
    results = quietly(solve, random_plant(seed, steps=3), approximation_tolerance=tolerance, mip_gap=0)
    assert results.approximation_error < 1e-6 * abs(results.objective)


@pytest.mark.parametrize("seed", [88, 198])
def test_scip_is_not_stalled_by_the_units_of_a_second_attempt(seed):
    """Its first answers miss a row of zeros by a rounding error."""
    system = random_plant(seed, steps=3)
    results = solve(system, solver="scip", mip_gap=1e-7, time_limit=60)
    assert results.objective == approx(quietly(solve, system, mip_gap=1e-7).objective, rel=2e-6)


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 120))])
def test_highs_agrees_with_scip(seed):
    system = random_plant(seed, steps=3)
    ours = quietly(solve, system, mip_gap=1e-7, threads=1)
    best = quietly(solve, system, solver="scip", mip_gap=1e-7).objective
    slack = 1e-6 * abs(best) + 1e-4
    assert ours.approximation_error <= 1e-6 * abs(ours.objective) + 1e-6
    assert best - slack <= ours.objective <= best + ours.approximation_error + slack
    flows = ours.flows
    made = sum(
        factor * np.prod([flows[bus, "electrolyser"] ** power for bus, power in powers.items()], axis=0)
        for factor, powers in system["electrolyser"].terms
    )
    assert flows["electrolyser", "hydrogen"].to_numpy() == approx(made, abs=1e-5)

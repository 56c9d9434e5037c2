import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve, store

on_both = pytest.mark.parametrize("solver", ["highs", "scip"])


def cost(name, price, **options):
    return eg.CashFlow(name, sign=-1, price=price, **options)


def seller(prices, *cash_flows, capacity=100, freq="h", **options):
    unit = plant("unit", capacity, cash_flows=cash_flows, **options)
    return market(len(prices), unit, eg.Market("grid", bus="el", price=prices), freq=freq)


#: 50 * (x / 10) ** 2 has the slope x, so the best output equals the price.
WEAR = cost("wear", 50, reference=10, exponent=2)


def test_each_is_reported_under_its_name_and_is_money_per_hour():
    credit = eg.CashFlow("credit", sign=1, price=[8, -4], reference=2)
    results = solve(seller([18, 18], cost("fuel", 20), credit, freq="30min"))
    assert output(results, "unit") == approx([100, 0])
    assert results.costs.loc["unit", ["fuel", "credit"]].tolist() == approx([1000, -200])
    assert results.costs_by_step()["unit", "credit"].tolist() == approx([-200, 0])
    assert results.objective == approx(-100)


def test_on_the_flow_into_a_sink_it_is_booked_to_the_sink():
    buyer = eg.Sink(
        "buyer", inputs={"el": eg.Flow(nominal_capacity=3, cash_flows=[eg.CashFlow("sales", sign=1, price=7)])}
    )
    assert solve(market(2, plant("unit", cost=5), buyer)).costs.loc["buyer", "sales"] == approx(-42)


@pytest.mark.parametrize(("freq", "rent", "held"), [("h", 4, 10), ("h", 6, 0), ("30min", 6, 10)])
def test_on_a_storage_it_acts_on_the_content_at_the_end_of_each_step(freq, rent, held):
    """Held for two steps, a unit gains 10."""
    tank = store(10, initial_storage_level=0, cash_flows=[cost("rent", rent)])
    results = solve(market(3, tank, eg.Market("grid", bus="el", price=[10, 19, 20], spread=[0, 50, 0]), freq=freq))
    assert results.storage_content["store"].tolist() == approx([0, held, held, 0])
    assert results.objective == approx(held * (rent * results.hours.iloc[:2].sum() - 10))


@on_both
@pytest.mark.parametrize(("freq", "hours"), [("h", 1), ("15min", 0.25)])
def test_a_convex_cost_is_taken_in_each_step_and_met_by_the_price(solver, freq, hours):
    results = solve(seller([20, 60, 130, -5], WEAR, freq=freq), solver=solver)
    assert output(results, "unit") == approx([20, 60, 100, 0], abs=0.2)
    assert results.objective == approx(-hours * (200 + 1800 + 8000), rel=1e-6)


@on_both
def test_a_concave_revenue_needs_no_capacity(solver):
    """60 * sqrt(x) has the slope 3 at x = 100."""
    buyer = eg.Sink("buyer", inputs={"el": eg.Flow(cash_flows=[eg.CashFlow("sales", sign=1, price=60, exponent=0.5)])})
    results = solve(market(1, plant("unit", cost=3), buyer), solver=solver)
    assert results.objective == approx(300 - 600, rel=1e-6)


@on_both
def test_economies_of_scale_give_all_or_nothing(solver):
    """At full power 300 * sqrt(x) is 30 a unit, and its slope is 15."""
    results = solve(seller([29, 31], cost("fuel", 300, exponent=0.5)), solver=solver)
    assert output(results, "unit") == approx([0, 100], abs=1e-4)
    assert results.objective == approx(-100, abs=1e-3)


@on_both
def test_a_price_that_changes_sign_turns_the_curve_over(solver):
    results = solve(seller([20, -40], cost("wear", [50, -50], reference=10, exponent=2)), solver=solver)
    assert output(results, "unit") == approx([20, 100], abs=0.1)
    assert results.objective == approx(-200 - 1000, rel=1e-6)


@on_both
def test_a_curve_on_the_content(solver):
    tank = store(100, initial_storage_level=0, cash_flows=[WEAR])
    results = solve(market(2, tank, eg.Market("grid", bus="el", price=[10, 40])), solver=solver)
    assert results.storage_content["store"].tolist() == approx([0, 30, 0], abs=0.1)
    assert results.objective == approx(-450, rel=1e-6)


@on_both
def test_with_commitment(solver):
    """At the minimum of 50, a price of 20 loses 250, which is less than a second start."""
    unit = {"minimum": 0.5, "commitment": eg.Commitment(startup_costs=300, initial_status=0)}
    results = solve(seller([60, 20, 60, 20], WEAR, **unit), solver=solver, mip_gap=0)
    assert output(results, "unit") == approx([60, 50, 60, 0], abs=0.1)
    assert results.objective == approx(300 - 1800 + 250 - 1800, rel=1e-6)


@on_both
def test_with_an_investment(solver):
    results = solve(seller([20, 60], WEAR, capacity=eg.Investment(ep_costs=10)), solver=solver)
    assert results.investments["unit", "el"] == approx(50, abs=0.1)
    assert results.objective == approx(500 - 200 - 1750, rel=1e-6)


@on_both
def test_rolling_carries_the_ramp_and_counts_only_kept_steps(solver):
    system = seller([20, 60, 60], WEAR, positive_gradient_limit=0.1, initial_output=0)
    results = eg.RollingHorizon(system, window=1, overlap=1).solve(solver)
    assert output(results, "unit") == approx([10, 20, 30], abs=1e-4)
    assert results.costs.loc["unit", "wear"] == approx(50 + 200 + 450, rel=1e-6)


def test_a_forecast_price_decides_and_the_actual_one_is_paid():
    results = roll(seller([30, 30], WEAR), 1, forecast=lambda _: {("unit", "el", "cash_flows[0].price"): 25})
    power = np.array(output(results, "unit"))
    assert power == approx([60, 60], abs=0.1)
    assert results.settled_costs.loc["unit", "wear"] == approx(sum(power**2) / 2)


@on_both
def test_a_row_added_through_pyomo_counts(solver):
    model = eg.Model(seller([20, 60], WEAR))
    model.quota = pyo.Constraint(expr=sum(model.flows.flow["unit", "el", step] for step in model.steps) <= 60)
    assert model.solve(solver).objective == approx(-150 - 1750, rel=1e-6)


def test_it_is_saved_and_loaded(tmp_path):
    seller([20, 60], WEAR, cost("fuel", [10, 20])).save(tmp_path / "system")
    assert solve(eg.load(tmp_path / "system")).objective == approx(-50 - 800, rel=1e-6)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sign": 0}, "sign"),
        ({"sign": "cost"}, "sign"),
        ({"reference": 0}, "reference is 0"),
        ({"exponent": -1}, "exponent is -1"),
        ({"exponent": [1, 2]}, "exponent"),
        ({"price": [1, np.nan]}, "price.*01:00"),
        ({"price": [1, 2, 3]}, "price has 3 values"),
    ],
)
def test_bad_input_is_named(given, message):
    with pytest.raises(eg.InputError, match=f"unit.*{message}"):
        solve(seller([1, 1], eg.CashFlow("fuel", **{"sign": -1, "price": 1} | given)))

import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, roll, solve
from tests.solvers.test_failure import hard_model


def with_backup(steps=1, demand=80, freq="h", capacity=100):
    unit = plant("unit", capacity, 20, minimum=0.5, commitment=eg.Commitment(startup_costs=500))
    return market(steps, unit, plant("backup", cost=70), demand=demand, freq=freq)


@pytest.mark.parametrize("settings", [{}, {"plain": True}])
def test_fixed_integers_leave_the_start_unpaid(settings):
    results = solve(with_backup(), **settings)
    assert (results.objective, results.pricing, results.gap) == (approx(2100), "fixed", 0)
    assert results.prices["el"].tolist() == approx([20])
    assert results.statistics()["make_whole"].dropna().to_dict() == approx({"unit": 500})


def test_the_relaxation_spreads_the_start_over_the_capacity_and_keeps_the_plan():
    results = solve(with_backup(), pricing="relaxed")
    assert (results.objective, results.pricing) == (approx(2100), "relaxed")
    assert results.commitment["unit", "el"].tolist() == [1]
    assert results.prices["el"].tolist() == approx([25])
    assert results.statistics().loc["unit", "make_whole"] == approx(100)


def test_without_pricing_there_are_no_prices_and_no_payments():
    results = solve(with_backup(), pricing=None)
    assert (results.objective, results.pricing) == (approx(2100), None)
    assert results.statistics()[["revenue", "make_whole"]].loc["unit"].isna().all()
    with pytest.raises(eg.EnergyGraphError, match="no prices"):
        _ = results.prices


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1, 2)])
@pytest.mark.parametrize(("freq", "unpaid"), [("h", 0), ("5min", 500 - 5000 / 12)])
def test_profit_in_one_step_pays_for_the_start_in_another(run, freq, unpaid):
    results = run(with_backup(3, [80, 120, 90], freq))
    assert results.prices["el"].tolist() == approx([20, 70, 20])
    assert results.statistics().loc["unit", "make_whole"] == approx(unpaid)


def test_an_investment_is_not_made_whole():
    results = solve(with_backup(capacity=eg.Investment(ep_costs=3, minimum=100, maximum=120)))
    assert results.statistics().loc["unit", ["margin", "make_whole"]].tolist() == approx([-800, 500])


def test_a_fuelled_unit_is_made_whole_after_its_purchases():
    output = eg.Flow(nominal_capacity=100, minimum=0.5, commitment=eg.Commitment(must_run=True, activity_costs=30))
    system = market(1, plant("wind", 100, 5), eg.Bus("gas"), demand=80)
    system.add(
        eg.Source("well", outputs={"gas": eg.Flow(variable_costs=10)}),
        eg.Transformer("unit", inputs={"gas": eg.Flow()}, outputs={"el": output}, conversion_factors={"el": 0.5}),
    )
    assert solve(system).statistics().loc["unit", "make_whole"] == approx(50 * (20 - 5) + 30)


def test_a_plan_from_a_time_limit_is_priced_and_has_its_gap():
    with pytest.warns(eg.EnergyGraphWarning, match="stopped at the time limit"):
        results = hard_model().solve(time_limit=2, threads=1)
    assert results.pricing == "fixed"
    assert results.gap == approx((results.objective - 1) / results.objective)

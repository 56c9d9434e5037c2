import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, solve


def gas_and_wind():
    return market(
        3,
        eg.Bus("gas"),
        eg.Source("well", outputs={"gas": eg.Flow(variable_costs=30, emission_factor=0.2)}),
        eg.Transformer(
            "ccgt",
            inputs={"gas": eg.Flow()},
            outputs={"el": eg.Flow(nominal_capacity=100)},
            conversion_factors={"el": 0.6},
        ),
        plant("wind", 100, maximum=[0.9, 0.2, 0.5]),
        demand=80,
    )


def test_gas_and_wind():
    results = solve(gas_and_wind())
    assert results.objective == approx(4500)
    assert results.prices["el"].tolist() == approx([0, 50, 50])
    assert output(results, "ccgt") == approx([0, 60, 30])
    assert (results.gap, results.pricing) == (0, "lp")


def test_statistics():
    results = solve(gas_and_wind())
    nodes, flows = results.statistics(), results.statistics(by="flow")
    assert nodes.loc["wind", ["output", "full_load_hours", "curtailment", "margin"]].tolist() == approx(
        [150, 1.5, 10, 3500]
    )
    assert nodes.loc["ccgt", ["revenue", "purchases", "margin"]].tolist() == approx([4500, 4500, 0])
    assert nodes.loc["well", ["emissions", "costs"]].tolist() == approx([30, 4500])
    assert nodes["margin"].sum() == approx(-4500)
    assert flows.loc[("gas", "ccgt"), "energy"] == approx(150)


def test_merit_order_price_and_the_worth_of_capacity():
    results = solve(market(1, plant("cheap", 50, 10), plant("dear", 100, 30), demand=80))
    assert results.costs["variable"].to_dict() == approx({"cheap": 500, "dear": 900})
    assert results.prices["el"].tolist() == approx([30])
    assert results.dual("flows.flow")["cheap", "el"].tolist() == approx([-20])


def test_prices_are_not_clipped():
    slow = plant("slow", 100, 10, positive_gradient_limit=0.1)
    results = solve(market(2, slow, plant("backup", cost=50), demand=[50, 100]))
    assert results.prices["el"].tolist() == approx([-30, 50])
    assert results.dual("gradients.change")["slow", "el"].tolist() == approx([np.nan, -40], nan_ok=True)


def test_a_falling_gradient_and_a_lifted_one():
    slow = plant("slow", 10, negative_gradient_limit=[0.2, 0.2, np.inf], initial_output=1)
    assert output(solve(market(3, slow, *exchange([-1, -1, -1]))), "slow") == approx([8, 6, 0])


def test_a_transformer_with_two_inputs_two_outputs_and_a_varying_factor():
    chp = eg.Transformer(
        "chp",
        inputs={"gas": eg.Flow(variable_costs=1), "bio": eg.Flow(variable_costs=10)},
        outputs={"el": eg.Flow(), "heat": eg.Flow()},
        conversion_factors={"gas": 0.8, "bio": 0.2, "el": [0.4, 0.25], "heat": 0.5},
    )
    results = solve(market(2, chp, *(eg.Bus(label, balanced=False) for label in ("gas", "bio", "heat")), demand=10))
    assert results.flows["chp", "heat"].tolist() == approx([12.5, 20])
    assert results.costs.loc["chp", "variable"] == approx((20 + 32) * 1 + (5 + 8) * 10)
    assert results.prices.columns.tolist() == ["el"]


@pytest.mark.parametrize(("limit", "cost", "energy"), [("full_load_time_max", 1, 15), ("full_load_time_min", 9, 15)])
def test_full_load_time(limit, cost, energy):
    results = solve(market(2, plant("a", 10, cost, **{limit: 1.5}), plant("b", cost=5), demand=10, freq="2h"))
    assert results.statistics().loc["a", "output"] == approx(energy)


def test_an_emission_limit_implies_a_carbon_price():
    coal, gas = plant("coal", cost=10, emission_factor=1), plant("gas", cost=40, emission_factor=0.4)
    results = solve(market(4, coal, gas, eg.EmissionLimit("co2", limit=140), demand=100, freq="30min"))
    assert results.objective == approx(100 * 10 + 100 * 40)
    assert results.shadow_prices["co2"] == approx(50)
    assert results.prices["el"].tolist() == approx([60] * 4)


def test_an_emission_limit_on_some_flows():
    coal, gas = plant("coal", cost=10, emission_factor=1), plant("gas", cost=40, emission_factor=0.4)
    results = solve(market(1, coal, gas, eg.EmissionLimit("co2", limit=30, flows=[(coal, "el")]), demand=100))
    assert output(results, "coal") == approx([30])


def test_linear_cash_flows_are_reported_by_name():
    flows = [eg.CashFlow("premium", price=[6, 2], sign=1, reference=2), eg.CashFlow("wear", price=1, sign=-1)]
    results = solve(market(2, plant("a", cash_flows=flows), demand=10, freq="30min"))
    assert results.costs.loc["a"].to_dict() == approx({"premium": -20, "wear": 10})
    assert results.costs_by_step()["a", "premium"].tolist() == approx([-15, -5])


def test_a_bus_without_flows_has_no_price():
    assert solve(market(1, eg.Bus("idle"), plant("a"), demand=1)).prices.columns.tolist() == ["el"]


def test_changing_a_table_changes_no_other_result():
    results = solve(gas_and_wind())
    results.flows.iloc[:] = 0
    assert results.statistics().loc["wind", "output"] == approx(150)


def test_unknown_names_get_a_suggestion():
    results = solve(gas_and_wind())
    with pytest.raises(eg.InputError, match=r"did you mean 'buses.balance'"):
        results.dual("bus.balance")
    assert results.details("wind", "el")["curtailment"].tolist() == approx([10, 0, 0])


@pytest.mark.parametrize("plain", [False, True])
def test_an_idle_bus_has_the_price_of_one_more_unit(plain):
    edges = {"inputs": {"gas": eg.Flow()}, "outputs": {"el": eg.Flow(nominal_capacity=10)}}
    system = market(
        2,
        eg.Bus("gas"),
        eg.Source("well", outputs={"gas": eg.Flow(variable_costs=35)}),
        eg.Transformer("ccgt", **edges, conversion_factors={"el": 0.5}),
        plant("wind", 10, maximum=[1, 0]),
        demand=5,
    )
    assert solve(system, plain=plain).prices["gas"].tolist() == approx([35, 35])


def test_between_two_plants_the_price_is_that_of_the_next():
    system = market(3, plant("cheap", 10, 1), plant("middle", 10, 4), plant("dear", 10, 9), demand=[0, 10, 20])
    assert solve(system).prices["el"].tolist() == approx([1, 4, 9])

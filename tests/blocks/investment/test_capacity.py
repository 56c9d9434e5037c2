import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, quietly, solve


def added(system):
    return solve(system).investments["new", "el"]


def build(demand, ep_costs=30, investment=None, **options):
    new = plant("new", eg.Investment(ep_costs=ep_costs, **(investment or {})), **options)
    return market(len(demand), new, plant("old", cost=20), eg.Sink("dump", inputs={"el": eg.Flow()}), demand=demand)


def test_capacity_is_built_while_it_pays():
    results = solve(build([10, 6, 2], investment={"existing": 1}))
    assert results.investments["new", "el"] == approx(5)
    assert results.costs.stack().to_dict() == approx(
        {("new", "investment"): 150, ("new", "variable"): 0, ("old", "variable"): 80, ("old", "investment"): 0}
    )
    assert results.statistics(by="flow").loc[("new", "el"), "capacity"] == approx(6)


@pytest.mark.parametrize(
    ("options", "capacity"),
    [
        ({"maximum": 0.5}, 20),
        ({"fix": 0.25}, 40),
        ({"full_load_time_max": 0.5}, 40),
        ({"positive_gradient_limit": 0.25, "initial_output": 0}, 40),
        ({"investment": {"minimum": 15}}, 15),
        ({"investment": {"maximum": 4}}, 4),
        ({"investment": {"maximum": 50}, "commitment": eg.Commitment(startup_limit=0.5)}, 20),
    ],
)
def test_investment_combines_with_flow_options(options, capacity):
    assert added(build([10, 10], ep_costs=1, **options)) == approx(capacity)


@pytest.mark.parametrize("options", [{"minimum": 0.5}, {"full_load_time_min": 1.25}])
def test_least_use_limits_what_is_built(options):
    new = plant("new", eg.Investment(ep_costs=1), **options)
    expected = {"minimum": 4, "full_load_time_min": 8}[next(iter(options))]
    assert added(market(2, new, plant("old", cost=20), demand=[10, 2])) == approx(expected)


@pytest.mark.parametrize(("offset", "capacity"), [(100, 12), (400, 0)])
def test_a_nonconvex_investment_is_all_or_nothing(offset, capacity):
    plan = {"nonconvex": True, "minimum": 12, "maximum": 50, "offset": offset}
    assert added(build([10, 10], ep_costs=1, investment=plan)) == approx(capacity)


def test_a_budget_and_its_shadow_price():
    system = build([10, 10], ep_costs=10)
    system.add(eg.InvestmentBudget("purse", limit=40))
    results = solve(system)
    assert results.investments["new", "el"] == approx(4)
    assert results.shadow_prices["purse"] == approx((40 - 10) / 10)


def test_storage_relations_and_a_budget_on_a_node():
    battery = eg.GenericStorage(
        "store",
        inputs={"el": eg.Flow(nominal_capacity=eg.Investment())},
        outputs={"el": eg.Flow(nominal_capacity=eg.Investment())},
        nominal_capacity=eg.Investment(ep_costs=2),
        invest_relation_input_capacity=0.5,
        invest_relation_input_output=2,
    )
    system = market(2, battery, eg.InvestmentBudget("purse", limit=16, nodes=[battery]), *exchange([10, 50]))
    results = quietly(solve, system)
    sizes = results.investments
    assert (sizes["store"], sizes["el", "store"], sizes["store", "el"]) == approx((8, 4, 2))
    assert results.objective == approx(16 - 2 * 40)


def test_fixed_capacities_give_the_same_operation():
    shared = eg.Flow(nominal_capacity=eg.Investment(ep_costs=30, existing=1))
    system = market(3, eg.Bus("far"), plant("old", cost=20), demand=[10, 6, 2])
    system.add(eg.Source("new", outputs={"el": shared, "far": shared}), eg.InvestmentBudget("purse", limit=999))
    fixed = eg.fix_capacities(system, solve(system))
    assert (fixed["new", "el"].nominal_capacity, fixed["new", "far"].nominal_capacity) == approx((6, 1))
    assert output(eg.RollingHorizon(fixed, window=1).solve(), "new") == approx([6, 6, 2])
    assert system["new", "el"] is shared


def test_capacities_are_fixed_from_results_only():
    system = market(1, plant("gas"))
    with pytest.raises(eg.InputError, match="results must be the Results of a solve, not Model"):
        eg.fix_capacities(system, eg.Model(system))

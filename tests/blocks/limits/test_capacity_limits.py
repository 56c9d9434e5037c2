import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve, store


def roof(*rules):
    """Each unit of 'pv' saves 9 and each of 'wind' 8, up to a demand of 100."""
    new = [plant("pv", eg.Investment(ep_costs=1, existing=4)), plant("wind", eg.Investment(ep_costs=2))]
    return market(1, new, plant("old", 5), plant("backup", cost=10), *rules, demand=100)


def test_given_and_existing_capacity_count():
    results = solve(roof(eg.CapacityLimit("area", capacities={"pv": 5, "wind": 8, "old": 2}, upper=60)))
    assert results.investments.to_dict() == approx({("pv", "el"): 6, ("wind", "el"): 0})
    assert results.rule("area").loc["run"].to_dict() == approx({"value": 60, "shadow_price": 9 / 5})
    assert results.shadow_prices["area"] == approx(9 / 5)


@pytest.mark.parametrize("bounds", [{"lower": 4}, {"lower": 4, "upper": 4}, {"lower": 4, "upper": 6}])
def test_a_ratio(bounds):
    results = solve(roof(eg.CapacityLimit("mix", capacities="wind", share_of="pv", **bounds)))
    assert results.investments.tolist() == approx([19 - 4, 76])
    assert results.rule("mix").loc["run"].tolist() == approx([76, 4, -(2 - 1) / 5])


def test_a_storage_counts_with_its_energy_and_a_line_with_its_power():
    line = eg.Line("cable", source="el", target="far", nominal_capacity=eg.Investment(ep_costs=3))
    floor = eg.CapacityLimit("margin", capacities={"store": 1, "cable": 2}, lower=30)
    system = market(1, eg.Bus("far"), line, store(eg.Investment(ep_costs=1, maximum=10), 99), floor)
    assert solve(system).investments.to_dict() == approx({"store": 10, "cable": 10})


def test_a_rolling_run_only_checks_it():
    system = roof(eg.CapacityLimit("area", capacities={"pv": 3, "wind": 7}, upper=50))
    fixed = eg.fix_capacities(system, solve(system))
    results = roll(fixed, 1)
    assert output(results, "pv") == approx([50 / 3])
    assert results.rule("area").loc["run"].tolist() == approx([50, 0])
    fixed["area"].upper = 49
    with pytest.raises(eg.InputError, match="'area': its capacities are all given, and come to 50; upper asks 49"):
        roll(fixed, 1)


def test_an_infeasible_model_names_it():
    with pytest.raises(eg.InfeasibleError, match="capacity_limit of 'area'"):
        solve(roof(eg.CapacityLimit("area", capacities="pv", upper=3)))


def test_a_member_needs_a_capacity():
    with pytest.raises(eg.InputError, match=r"'area': .*flow 'backup' -> 'el' has no nominal_capacity"):
        solve(roof(eg.CapacityLimit("area", capacities=["pv", "backup"], upper=3)))


def test_a_budget_is_a_limit_on_capacities():
    for limit in (eg.InvestmentBudget("cap", limit=8), eg.CapacityLimit("cap", capacities={"pv": 2}, upper=8)):
        system = market(1, plant("pv", eg.Investment(ep_costs=2)), plant("backup", cost=10), limit, demand=9)
        assert solve(system).rule("cap").loc["run"].tolist() == approx([8, (10 - 2) / 2])

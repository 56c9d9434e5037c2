import pytest

import energygraph as eg
from tests.planning.systems import PLANT, town

DEMAND = {"low": 1, "mid": 2, "high": 3}
CHANCES = {"low": 0.5, "mid": 0.3, "high": 0.2}


def newsvendor(scenario):
    """A unit of plant costs 40, and saves 100 in the scenarios that need it."""
    return town(DEMAND[scenario], size=eg.Investment(ep_costs=40), costs=0, imports=100)


def solve(systems=newsvendor, **options):
    return eg.Model(eg.Plan(systems, **{"scenarios": CHANCES} | options)).solve()


def test_capacity_is_added_while_it_pays_on_average():
    results = solve()
    assert results.investments[PLANT] == pytest.approx(2)
    assert results.objective == pytest.approx(80 + 0.2 * 100)
    # The second unit earns its 40 from 0.2 * 100 and 0.3 * 66.7.
    assert results.prices["power"].tolist() == pytest.approx([0, 200 / 3, 100])
    assert results.summary["operating_costs"].tolist() == pytest.approx([0, 0, 100])


def test_risk_aversion_builds_for_the_tail():
    results = solve(risk_aversion=0.5, cvar_alpha=0.8)
    assert (results.investments[PLANT], results.objective) == pytest.approx((3, 120))
    mild = solve(risk_aversion=0.1, cvar_alpha=0.6)
    assert mild.objective == pytest.approx(80 + 0.9 * 20 + 0.1 * 50)
    assert mild["high"].prices["power"].tolist() == pytest.approx([100])


def test_a_scenario_outside_the_tail_has_no_prices():
    results = solve(lambda name: town(DEMAND[name], size=9), risk_aversion=1, cvar_alpha=0.9)
    assert results.objective == pytest.approx(30)
    assert results.prices["power"].droplevel(1).to_dict() == pytest.approx({"high": 10})
    assert results["low"].pricing is None


def test_a_cost_of_capacity_counts_by_its_mean():
    results = solve(
        lambda name: town(1, size=eg.Investment(ep_costs=DEMAND[name]), costs=0), risk_aversion=1, cvar_alpha=0.9
    )
    assert results.objective == pytest.approx(0.5 + 0.6 + 0.6)


def test_each_scenario_may_have_its_own_steps_and_nodes():
    systems = {2012: town([1, 2, 4], imports=50), 2013: town([3], start="2013-01-01")}
    results = solve(systems, scenarios=[2012, 2013])
    assert results.objective == pytest.approx(300 + 0.5 * (60 + 50) + 0.5 * 30)
    assert list(results) == [2012, 2013]


def test_an_infeasible_scenario_is_named():
    with pytest.raises(eg.InfeasibleError, match=r"'power' is 1 short at 2030-01-01.* in scenario 'high'"):
        solve(lambda name: town(DEMAND[name], size=eg.Investment(maximum=2)))


def test_scenarios_that_disagree_on_an_investment_are_both_named():
    with pytest.raises(eg.InputError, match=r"maximum=1.0 in scenario 'low', but 2.0 in scenario 'mid'"):
        solve(lambda name: town(1, size=eg.Investment(maximum=DEMAND[name])))
    without = town(1, imports=1)
    without.remove("plant")
    with pytest.raises(eg.InputError, match="Investment in scenario 'a', but is missing in scenario 'b'"):
        solve({"a": town(1), "b": without}, scenarios=["a", "b"])


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"scenarios": {"low": 0.5, "mid": 0.4}}, "sum to 0.9"),
        ({"scenarios": {"low": 1, "mid": 0}}, "probability of 'mid' must be above 0"),
        ({"scenarios": ["low", "low"]}, "of its own"),
        ({"scenarios": "low"}, "list of names"),
        ({"risk_aversion": 0.5}, "need each other"),
        ({"risk_aversion": 0.5, "cvar_alpha": 1}, "between 0 and 1"),
        ({"systems": {"low": town(1)}}, "needs an EnergySystem in scenario 'mid'"),
        ({"systems": lambda: town(1)}, r"must take \(scenario\)"),
    ],
)
def test_bad_terms_are_refused(options, text):
    with pytest.raises(eg.InputError, match=text):
        solve(**options)


def test_a_run_that_does_not_exist_is_named():
    with pytest.raises(KeyError, match=r"it has .'low', 'mid', 'high'."):
        solve()["dry"]


def test_what_only_a_run_has_points_to_the_run():
    results = eg.Model(eg.Plan(town(1), periods=[2030], scenarios=["wet", "dry"], weights=8760)).solve()
    with pytest.raises(
        AttributeError, match=r"results\[period, scenario\], as in results\[2030, 'wet'\].explain_price"
    ):
        results.explain_price("power", 0)
    with pytest.raises(AttributeError, match="has no attribute 'nonsense'"):
        _ = results.nonsense


@pytest.mark.parametrize(
    ("build", "periods", "demand"),
    [
        (lambda period=2030, weather=1: town(period + weather), None, 2037),
        (lambda scenario, year: town(year - scenario), [2030], 2023),
        (lambda weather, period: town(period - weather), [2030], 2023),
        (lambda year, weather: town(year - weather), [2030], 2023),
        (lambda scenario, factor=2: town(scenario * factor), None, 14),
    ],
)
def test_a_function_that_uses_one_of_our_names_gets_that_by_name(build, periods, demand):
    plan = eg.Plan(build, periods=periods, scenarios=[7])
    assert plan[next(iter(plan))]["power", "demand"].fix.tolist() == [demand]


def test_a_scenario_is_not_passed_as_a_period():
    with pytest.raises(eg.InputError, match=r"must take \(scenario\), but takes \(period=2030\)"):
        eg.Plan(lambda period=2030: town(period), scenarios=[1, 2])

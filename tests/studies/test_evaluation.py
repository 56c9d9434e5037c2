import math

import pytest

import energygraph as eg
from tests.planning.systems import island, town
from tests.planning.test_scenarios import CHANCES, DEMAND, newsvendor


def test_a_peak_that_typical_days_hide_goes_unserved():
    system = town([1, 3], freq="D")
    quick = eg.Model(system.typical_periods(1)).solve()
    check = eg.evaluate(system, quick)
    assert check.table.iloc[0].tolist() == pytest.approx([200, 720, 24, 24])
    assert (check.estimate, check.objective, check.unserved) == pytest.approx((1160, 920, 24))
    assert check.regret == math.inf
    priced = eg.evaluate(system, quick, shortage_costs=50)
    assert (priced.objective, priced.regret) == pytest.approx((920 + 1200, 2120 - 1260))


def test_an_own_source_of_shortage_counts_as_unserved():
    system = town([1, 3], eg.Source("load_shedding", outputs={"power": eg.Flow(variable_costs=50)}), freq="D")
    check = eg.evaluate(system, eg.Model(system.typical_periods(1)).solve())
    assert (check.objective, check.unserved) == pytest.approx((2120, 24))


def test_the_optimum_costs_what_it_promised():
    plan = eg.Plan(
        lambda period, scenario: island(4, period + scenario),
        periods=[2030, 2040],
        scenarios=[0, 1],
        weights=365 / 4,
        risk_aversion=0.3,
        cvar_alpha=0.7,
    )
    check = eg.evaluate(plan, eg.Model(plan).solve())
    assert (check.objective, check.unserved) == (pytest.approx(check.estimate), 0)


@pytest.mark.parametrize("workers", [None, pytest.param(2, marks=pytest.mark.slow)])
def test_capacities_can_be_tried_on_other_scenarios(workers):
    check = eg.evaluate(
        eg.Plan(lambda year: town(year), scenarios=[1, 2, 5]), eg.Model(town(2)).solve(), workers=workers
    )
    assert check.table["unserved"].tolist() == pytest.approx([0, 0, 3])
    assert check[5].flows["unserved at power", "power"].tolist() == pytest.approx([3])


def test_results_of_other_periods_are_refused():
    with pytest.raises(eg.InputError, match="periods"):
        eg.evaluate(eg.Plan(town(1), periods=[2030]), eg.Model(town(1)).solve())


def test_the_values_of_information():
    values = eg.value_of_information(eg.Plan(newsvendor, scenarios=CHANCES))
    naive = 40 * 1.7 + 100 * (0.3 * 0.3 + 0.2 * 1.3)
    assert values.tolist() == pytest.approx([68, 100, naive, 32, naive - 100])
    given = eg.value_of_information(eg.Plan(newsvendor, scenarios=CHANCES), mean=newsvendor("high"))
    assert given["mean_scenario"] == pytest.approx(120)


def test_a_plan_for_the_mean_may_fail():
    values = eg.value_of_information(eg.Plan(lambda name: town(DEMAND[name]), scenarios=CHANCES))
    assert values["value_of_stochastic_solution"] == math.inf


def test_scenarios_without_a_mean_are_refused():
    with pytest.raises(eg.InputError, match="no mean; give mean="):
        eg.value_of_information(eg.Plan({"a": town(1), "b": town(1, imports=5)}, scenarios=["a", "b"]))
    with pytest.raises(eg.InputError, match="without risk_aversion"):
        eg.value_of_information(eg.Plan(newsvendor, scenarios=CHANCES, risk_aversion=1, cvar_alpha=0.5))


@pytest.mark.parametrize("quadratic_costs", [0, 1])
@pytest.mark.parametrize(("size", "unserved"), [(3, 0), (2.5, 0.5)])
def test_demand_does_not_go_unserved_to_save_a_peak_charge(size, unserved, quadratic_costs):
    charge = eg.PeakCharge("tariff", flows="plant", per="year", price=1e5)
    system = town([2, 3], charge, size=size, quadratic_costs=quadratic_costs)
    plan = eg.Plan(system, weights=[8000, 1])
    check = eg.evaluate(plan, eg.Model(town(1, size=1)).solve())
    energy, squares = 8000 * 2 + size, 8000 * 4 + size**2
    assert check.unserved == pytest.approx(unserved, abs=1e-5)
    assert check.objective == pytest.approx(1e5 * size + 10 * energy + quadratic_costs * squares)


@pytest.mark.parametrize("periods", [None, [2030]])
def test_a_system_for_the_mean_counts_as_the_plan_does(periods):
    plan = eg.Plan(lambda period, scenario: town(scenario, imports=20), periods=periods, scenarios=[1, 3], weights=8760)
    values = eg.value_of_information(plan, mean=town(2, imports=20))
    assert values["mean_scenario"] == pytest.approx(2 * 100 + 8760 * (10 + (2 * 10 + 20)) / 2)
    with pytest.raises(eg.InputError, match=r"mean has other steps .* a Plan with its weights"):
        eg.value_of_information(plan, mean=town([2, 2]))


def test_a_chosen_capacity_is_not_dropped_in_silence():
    with pytest.raises(eg.InputError, match=r"the results add to 'plant' -> 'power', but .* has no Investment there"):
        eg.evaluate(town(2, size=1), eg.Model(town(2)).solve())

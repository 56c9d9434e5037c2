import math

import pandas as pd
import pytest

import energygraph as eg
from tests.building import quietly
from tests.planning.systems import PLANT, store, town, yearly

pytestmark = pytest.mark.filterwarnings("error::energygraph.EnergyGraphWarning")
YEARS = [2030, 2040, 2050]


def solve(systems, **options):
    return eg.Model(eg.Plan(systems, **{"periods": YEARS} | options)).solve(mip_gap=0)


def test_a_vintage_keeps_its_costs_while_it_stands_and_is_then_replaced():
    costs = {2030: 100, 2040: 90, 2050: 50}
    demand = {2030: 1, 2040: 3, 2050: 3}
    results = solve(
        lambda year: yearly(demand[year], size=eg.Investment(fixed_costs=costs[year], lifetime=20), costs=0)
    )
    assert results.investments[PLANT].tolist() == pytest.approx([1, 2, 1])
    assert results.capacities[PLANT].tolist() == pytest.approx([1, 3, 3])
    assert [results[year].objective for year in YEARS] == pytest.approx([100, 280, 230])
    assert results.objective == pytest.approx(6100)


def test_money_is_discounted_year_by_year_and_prices_are_not():
    results = solve(yearly(2, size=5), periods=[2030, 2032], end_year=2033, discount_rate=0.25)
    assert results.objective == pytest.approx(2 * 8760 * 10 * (1 + 0.8 + 0.64))
    assert results.prices["power"].tolist() == pytest.approx([10, 10])


def test_weights_and_years_of_periods_can_be_given():
    system = yearly(1, eg.EmissionLimit("co2", limit=math.inf), size=5, costs=0, imports=1, emission_factor=1)
    options = {"period_weights": {2030: 3, 2040: 1}, "period_years": {2030: 2, 2040: 1}, "budgets": {"co2": 8760}}
    results = solve(system, periods=[2030, 2040], **options)
    # A tonne saves 3/2 in the first period and 1 in the second.
    assert results.objective == pytest.approx(8760 * (3 * 0.5 + 1))
    assert results.shadow_prices["co2 budget"].tolist() == pytest.approx([1.5, 1.5])


def test_existing_units_stand_from_their_build_year_until_they_retire():
    units = [
        eg.ExistingUnit(capacity=4, retirement_year=2040, fixed_costs=1),
        eg.ExistingUnit(capacity=1, build_year=2041),
    ]
    plan = eg.Plan(
        yearly(4, size=eg.Investment(fixed_costs=10, lifetime=10, existing_units=units), costs=0), periods=YEARS
    )
    results = eg.Model(plan).solve()
    assert results.investments[PLANT].tolist() == pytest.approx([0, 4, 3])
    assert results.objective == pytest.approx(10 * (4 + 40 + 30))
    assert eg.fix_capacities(plan[2050], results[2050])[PLANT].nominal_capacity == pytest.approx(4)


def test_a_myopic_plan_builds_what_it_later_has_no_use_for():
    def build(year):
        return yearly(1, size=eg.Investment(fixed_costs=8760), costs=0, imports=2 if year == 2030 else 0.1)

    wise, myopic = solve(build), solve(build, myopic=True)
    assert (wise.objective, myopic.objective) == pytest.approx((87600 * 2.2, 87600 * 3))
    assert myopic.investments[PLANT].tolist() == pytest.approx([1, 0, 0])
    assert myopic[2030].prices["power"].tolist() == pytest.approx([1])


def test_a_myopic_period_that_fails_is_named():
    def build(year):
        return yearly(year - 2029, size=eg.Investment(fixed_costs=1, maximum=20 if year == 2030 else 0))

    assert solve(build, periods=YEARS[:2]).investments[PLANT].tolist() == pytest.approx([11, 0])
    with pytest.raises(eg.InfeasibleError, match=r"'power' is 10 short at 2030-01-01.* in period 2040"):
        solve(build, periods=YEARS[:2], myopic=True)


def test_a_plant_that_a_later_system_lacks_is_still_paid_for():
    def build(year):
        system = yearly(1, size=eg.Investment(fixed_costs=10), costs=0, imports=1)
        if year > 2030:
            system.remove("plant")
        return system

    assert solve(build, periods=YEARS[:2]).objective == pytest.approx(10 * 10 + 10 * (10 + 8760))


def test_a_storage_that_an_earlier_period_built_has_its_fixed_losses():
    def build(year):
        size = eg.Investment(ep_costs=1, minimum=5, maximum=10 * (year == 2030) + 5, nonconvex=True, offset=year - 2030)
        return town([0, 4], store(size, fixed_losses_absolute=0.5), size=10, costs=[1, 9], freq="h")

    results = solve(build, periods=YEARS[:2], weights=4380)
    assert results.investments["store"].tolist() == pytest.approx([5, 0])
    assert results[2040].flows[PLANT].tolist() == pytest.approx([5, 0])


def test_a_budget_of_money_counts_what_its_period_adds():
    def build(year):
        return yearly(9, eg.InvestmentBudget("money", limit=20), size=eg.Investment(fixed_costs=10), costs=0, imports=1)

    results = solve(lambda period, scenario: build(period), scenarios=["a", "b"])
    assert results.capacities[PLANT].tolist() == pytest.approx([2, 4, 6])
    assert results[2050, "b"].shadow_prices["money"] == pytest.approx(8750 / 10)


def test_a_function_may_hand_out_one_system_again_and_again():
    system = yearly(1, size=9)

    def build(period):
        system["power", "demand"].fix = period - 2029
        system[PLANT].nominal_capacity = 50
        return system

    assert solve(build).flows[PLANT].tolist() == pytest.approx([1, 11, 21])


def tied(life):
    flows = {side: {"power": eg.Flow(nominal_capacity=eg.Investment())} for side in ("inputs", "outputs")}
    return eg.GenericStorage(
        "store", **flows, nominal_capacity=eg.Investment(fixed_costs=1, lifetime=life), invest_relation_input_capacity=1
    )


@pytest.mark.parametrize(
    ("system", "text"),
    [
        (yearly(1, size=eg.Investment(minimum=2)), "minimum of 2 is added anew in each of 3 periods"),
        (yearly(1, size=eg.Investment(lifetime=11)), "lasts until 2041, but serves and is paid for in all 10 years"),
        (yearly(1, tied(20), size=5), "'store': invest_relation_input_capacity ties capacities of different lifetime"),
        (town([1] * 24, size=5), "weights=365 would make it a year"),
    ],
)
def test_the_traps_of_the_conventions_are_warned_of(system, text):
    with pytest.warns(eg.EnergyGraphWarning, match=text):
        solve(system)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"periods": [2040, 2030]}, "rising years"),
        ({"periods": 2030}, "rising years"),
        ({"end_year": 2050}, "end_year must be a year after 2050"),
        ({"discount_rate": 4}, "share such as 0.04"),
        ({"periods": None, "discount_rate": 0.04}, "discount_rate needs periods"),
        ({"periods": None, "myopic": True}, "needs periods"),
        ({"period_weights": {2030: 1}}, "a number for each of the periods"),
        ({"myopic": True, "budgets": {"co2": 1}}, "cannot go with myopic"),
        ({"budgets": {"co2": 1}}, r"no limit .* in period 2030; add one such as EmissionLimit\('co2'"),
        ({"weights": [1, 2]}, "weights in period 2030 has 2 values for 1 steps"),
        ({"periods": None, "weights": {"dry": 2}}, "by period, and need periods"),
        ({"budgets": {"plant": 1}}, "budgets names Source 'plant' in period 2030, but takes only a limit"),
        ({"weights": 0}, "must be above 0"),
    ],
)
def test_bad_terms_are_refused(options, text):
    with pytest.raises(eg.InputError, match=text):
        solve(yearly(1), **options)


def test_a_capacity_that_is_chosen_in_one_period_and_given_in_another_is_refused():
    with pytest.raises(eg.InputError, match="has an Investment in period 2040, but not in period 2030"):
        solve(lambda year: yearly(1, size=5 if year == 2030 else None))


def test_a_fault_in_one_system_names_its_period():
    with pytest.raises(eg.InputError, match=r"in period 2050: flow 'plant' -> 'power': variable_costs is NaN"):
        solve(lambda year: yearly(1, costs=math.nan if year == 2050 else 1))


@pytest.mark.parametrize(
    ("terms", "warns"),
    [
        ({}, True),
        ({"period_weights": {2030: 8760}}, False),
        ({"period_weights": {2030: 8760}, "budgets": {"co2": 1e6}}, True),
        ({"period_weights": {2030: 8760}, "period_years": {2030: 8760}, "budgets": {"co2": 1e6}}, False),
    ],
)
def test_a_run_need_not_be_a_year_if_the_user_says_how_often_it_counts(terms, warns, tmp_path):
    plan = eg.Plan(town(1, eg.EmissionLimit("co2", limit=math.inf), size=5, emission_factor=1), periods=[2030], **terms)
    plan.save(tmp_path / "plan")
    for own in (plan, eg.load(tmp_path / "plan")):
        assert any("would make it a year" in text for text in quietly(eg.Model(own).solve).warnings) == warns


def test_a_myopic_period_values_its_bounds_by_itself_alone():
    results = solve(yearly(7, size=eg.Investment(ep_costs=760, maximum=2), costs=0, imports=1), myopic=True)
    assert results.dual("flows.invest").tolist() == pytest.approx([760 - 8760] * 3)


def test_terms_by_period_or_label_may_be_series():
    system = town([1, 1], eg.EmissionLimit("co2", limit=math.inf), size=1, costs=0, imports=1, emission_factor=1)
    terms = {"weights": pd.Series({2030: 5, 2032: 7}), "budgets": pd.Series({"co2": 4}), "end_year": 2033}
    assert quietly(solve, system, periods=[2030, 2032], **terms).objective == pytest.approx(2 * 2 * 5 + 2 * 7 - 4)


def test_a_dict_of_systems_needs_its_periods():
    with pytest.raises(eg.InputError, match=r"needs periods= or scenarios=, which say what \[2030\] are"):
        eg.Plan({2030: yearly(1)})


def test_how_often_a_day_counts_is_not_the_length_of_its_period():
    days = dict.fromkeys(YEARS, 3650)
    results = solve(town(1, size=eg.Investment(lifetime=30), freq="D"), period_weights=days, period_years=days)
    assert not results.warnings

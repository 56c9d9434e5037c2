"""Investment as people quote it, in a model of one period."""

import pytest

import energygraph as eg
from tests.planning.systems import PLANT, town, yearly


def solve(system):
    return eg.Model(system).solve()


@pytest.mark.parametrize(("freq", "years"), [("8760h", 1), ("15min", 1 / 35040), ("17520h", 2)])
def test_the_run_bears_its_share_of_annuity_and_fixed_costs(freq, years):
    size = eg.Investment(overnight_costs=1000, interest_rate=0.1, lifetime=2, fixed_costs=20)
    annuity = 1000 * 0.1 * 1.21 / 0.21
    assert solve(town(3, size=size, costs=0, freq=freq)).objective == pytest.approx(3 * years * (annuity + 20))


@pytest.mark.parametrize(("terms", "annuity"), [({"lifetime": 20}, 50), ({"interest_rate": 0.07}, 70)])
def test_the_annuity_without_interest_or_without_an_end(terms, annuity):
    assert solve(yearly(1, size=eg.Investment(overnight_costs=1000, **terms), costs=0)).objective == pytest.approx(
        annuity
    )


def test_whole_modules_come_on_top_of_what_exists():
    results = solve(town(10, size=eg.Investment(ep_costs=100, module_size=4, existing=1)))
    assert results.investments[PLANT] == pytest.approx(12)
    assert results.prices["power"].tolist() == pytest.approx([10])


def test_existing_units_pay_their_fixed_costs_and_count_towards_the_most_that_stands():
    size = eg.Investment(
        fixed_costs=5, existing=1, existing_units=[eg.ExistingUnit(capacity=2, fixed_costs=7)], maximum_standing=6
    )
    system = yearly(10, size=size, costs=0, imports=1)
    results = solve(system)
    assert results.costs.loc["plant", ["investment", "existing"]].tolist() == pytest.approx([15, 14])
    assert results.statistics().loc["plant", "investment_costs"] == pytest.approx(15 + 14)
    assert eg.fix_capacities(system, results)[PLANT].nominal_capacity == pytest.approx(6)


def test_an_investment_budget_counts_the_costs_for_the_run():
    size = eg.Investment(overnight_costs=1000, lifetime=20)
    results = solve(yearly(10, eg.InvestmentBudget("money", limit=200), size=size, costs=0, imports=1))
    assert results.investments[PLANT] == pytest.approx(4)


@pytest.mark.parametrize(
    ("terms", "text"),
    [
        ({"overnight_costs": 5}, "endless life"),
        ({"existing_units": [eg.ExistingUnit(capacity=1, retirement_year=2020)]}, "without periods all existing_units"),
        ({"ep_costs": 5, "fixed_costs": 5}, "count in full for this run"),
    ],
)
def test_terms_that_do_not_act_as_they_read_are_warned_of(terms, text):
    with pytest.warns(eg.EnergyGraphWarning, match=text):
        solve(town(1, size=eg.Investment(**terms)))


@pytest.mark.parametrize(
    ("terms", "text"),
    [
        ({"interest_rate": 7}, "not a percentage"),
        ({"lifetime": 0}, "lifetime is 0"),
        ({"module_size": 4, "minimum": 5, "maximum": 7}, "no multiple of module_size"),
        ({"existing": 3, "maximum_standing": 2}, "existing is above maximum_standing"),
        (
            {"existing_units": [eg.ExistingUnit(capacity=1, build_year=2030, retirement_year=2030)]},
            "not after build_year",
        ),
    ],
)
def test_bad_terms_are_refused(terms, text):
    with pytest.raises(eg.InputError, match=f"'plant' -> 'power'.*{text}"):
        town(1, size=eg.Investment(**terms)).check()

import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve

PRICES = [9, 1, 2, 9, 3, 1]


def scheduled(maintenance, capacity=10, freq="h", **options):
    return market(6, plant("unit", capacity, maintenance=maintenance, **options), *exchange(PRICES), freq=freq)


@pytest.mark.parametrize(
    ("maintenance", "freq", "expected"),
    [
        (eg.Maintenance(duration=2), "h", [10, 0, 0, 10, 10, 10]),
        (eg.Maintenance(duration=0.75), "30min", [10, 0, 0, 10, 10, 10]),
        (eg.Maintenance(duration=2, events=2, share=0.3), "h", [10, 7, 7, 10, 7, 7]),
        (eg.Maintenance(duration=2, allowed=[1, 1, 0, 1, 1, 1]), "h", [10, 10, 10, 10, 0, 0]),
    ],
)
def test_outages_fall_where_they_cost_least(maintenance, freq, expected):
    assert output(solve(scheduled(maintenance, freq=freq)), "unit") == approx(expected)


def test_outage_lifts_a_fixed_flow_too():
    results = solve(scheduled(eg.Maintenance(duration=2, share=0.5), cost=10, fix=1))
    assert output(results, "unit") == approx([10, 5, 5, 10, 10, 10])


def test_outage_takes_its_share_of_a_chosen_capacity():
    results = solve(scheduled(eg.Maintenance(duration=2, share=0.5), eg.Investment(ep_costs=20, maximum=8)))
    assert results.objective == approx(8 * (20 - 25 + 1.5))


def test_outage_falls_where_the_unit_is_off_anyway():
    results = solve(scheduled(eg.Maintenance(duration=2), cost=2.5, minimum=0.5, commitment=eg.Commitment()))
    assert results.objective == approx(-10 * (6.5 + 6.5 + 0.5))


def test_weights_do_not_change_the_number_of_outages():
    plan = eg.Plan(scheduled(eg.Maintenance(duration=2)), weights=[1, 7, 7, 1, 3, 3])
    assert solve(plan).objective == approx(-10 * (9 + 7 + 14 + 9))


def test_it_cannot_go_with_typical_periods():
    with pytest.raises(eg.InputError, match="cannot go with typical periods"):
        solve(scheduled(eg.Maintenance(duration=1)).typical_periods(length=3, order=[0, 0]))


def test_it_cannot_roll():
    with pytest.raises(eg.InputError, match="'unit' -> 'el': maintenance is placed in the whole run"):
        roll(scheduled(eg.Maintenance(duration=2)), 3)


def test_it_must_fit_and_have_a_bound():
    with pytest.raises(eg.InputError, match="duration times events is above the run's 6 h"):
        scheduled(eg.Maintenance(duration=4, events=2)).check()
    with pytest.raises(eg.InputError, match="maintenance needs a maximum on the Investment"):
        scheduled(eg.Maintenance(duration=1), eg.Investment()).check()

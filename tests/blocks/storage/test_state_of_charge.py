import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, quietly, roll, solve, store


def content(results):
    return results.storage_content["store"].tolist()


def idle(**options):
    return store(100, 0, initial_storage_level=1, balanced=False, **options)


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 2)])
def test_losses_compound(run):
    assert content(run(market(4, idle(loss_rate=0.1)))) == approx([100, 90, 81, 72.9, 65.61])


def test_losses_are_per_hour():
    assert content(solve(market(1, idle(loss_rate=0.1), freq="30min"))) == approx([100, 94.8683])
    fixed = idle(fixed_losses_relative=0.1, fixed_losses_absolute=2, storage_costs=3)
    results = solve(market(2, fixed, freq="30min"))
    assert content(results) == approx([100, 94, 88])
    assert results.costs.loc["store", "storage"] == approx(3 * 0.5 * (94 + 88))


@pytest.mark.parametrize("size", [10, eg.Investment(ep_costs=1, maximum=10)])
def test_a_round_trip_begins_and_ends_at_the_initial_level(size):
    results = quietly(solve, market(2, store(size, 20, initial_storage_level=0.5), *exchange([10, 50])))
    assert content(results) == approx([5, 10, 5])


def test_a_free_initial_level_keeps_within_the_levels():
    results = quietly(solve, market(2, store(10, 20, max_storage_level=[0.6, 1]), *exchange([50, 10])))
    assert content(results) == approx([6, 0, 6])


def test_levels_hold_on_every_boundary():
    bounded = store(10, 20, initial_storage_level=0.5, balanced=False, min_storage_level=[0, 0.2, 0.7])
    assert content(quietly(solve, market(2, bounded, *exchange([50, 10])))) == approx([5, 2, 7])


def test_efficiency_each_way():
    results = solve(market(2, store(1, 1, 0.9, initial_storage_level=0), *exchange([10, 50])))
    assert results.objective == approx(-30.5)
    assert output(results, "store") == approx([0, 0.81])


def test_charging_and_discharging_at_once_is_reported_or_forbidden():
    def full(**options):
        return market(1, store(10, 10, 0.9, initial_storage_level=1, balanced=False, **options), *exchange([-50]))

    with pytest.warns(eg.EnergyGraphWarning, match="'store' charges and discharges at once.*2030-01-01 00:00"):
        results = solve(full())
    assert (results.objective, *output(results, "store")) == approx((-95, 8.1))
    exclusive = solve(full(exclusive=True))
    assert (exclusive.objective, exclusive.warnings) == (approx(0), [])


def test_a_reservoir_spills_what_it_cannot_hold():
    reservoir = eg.GenericStorage(
        "store",
        outputs={"el": eg.Flow(nominal_capacity=3)},
        nominal_capacity=10,
        initial_storage_level=0.8,
        balanced=False,
        natural_inflow=[9, 0],
        spill_costs=2,
    )
    results = solve(market(2, reservoir, plant("a", cost=5), demand=4))
    assert results.details("store")["spill"].tolist() == approx([4, 0])
    assert results.objective == approx(8 + 10)


def test_a_shared_power_limit():
    shared = store(10, None, 0.5, initial_storage_level=1, balanced=False, shared_power_limit=10)
    assert quietly(solve, market(1, shared, *exchange([-1]))).objective == approx(-(8 - 2))

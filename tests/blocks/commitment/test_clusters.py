"""A status that counts identical units."""

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, roll, solve


def served(demand, *units, freq="h"):
    dump = eg.Sink("dump", inputs={"el": eg.Flow(variable_costs=5)})
    return market(len(demand), *units, plant("spare", cost=60), dump, demand=demand, freq=freq)


def test_status_and_costs_count_units():
    rules = eg.Commitment(unit_size=0.1, startup_costs=0.5, activity_costs=0.25)
    system = served([0.15, 0.3, 0.05], plant("fleet", 0.3, minimum=0.5, commitment=rules))
    for results in (solve(system), roll(system, 1)):
        assert results.commitment.iloc[:, 0].tolist() == [2, 3, 1]
        assert results.objective == approx(3 * 0.5 + 6 * 0.25)


def test_chosen_capacity_needs_no_maximum():
    fleet = plant("fleet", eg.Investment(ep_costs=1), minimum=1, commitment=eg.Commitment(unit_size=10))
    assert solve(served([20, 29], fleet)).objective == approx(30 + 5)


@pytest.mark.parametrize("seed", range(6))
def test_cluster_costs_what_its_units_do(seed):
    random = np.random.default_rng(seed)
    demand, on = random.uniform(0, 32, 8), seed % 2
    rules = {"minimum_uptime": seed % 4 / 2, "minimum_downtime": 1, "startup_costs": 40, "shutdown_costs": 9}
    rules |= {"activity_costs": 30, "initial_status": on, "initial_hours": 0.5}
    options = {"cost": 10, "minimum": 0.6}
    units = [plant(f"unit {at}", 10, **options, commitment=eg.Commitment(**rules)) for at in range(3)]
    cluster = eg.Commitment(**rules, unit_size=10, initial_units=3 if on else 1)
    together = solve(served(demand, plant("fleet", 30, **options, commitment=cluster), freq="30min"), mip_gap=0)
    assert together.objective == approx(solve(served(demand, *units, freq="30min"), mip_gap=0).objective)


def test_what_needs_a_single_unit_is_named():
    with pytest.raises(eg.InputError, match="must_run cannot go with unit_size"):
        served([1, 1], plant("fleet", 2, commitment=eg.Commitment(unit_size=1, must_run=True))).check()

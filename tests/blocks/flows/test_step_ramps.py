import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve


@pytest.mark.parametrize("freq", ["h", "15min"])
def test_limits_are_per_step_and_begin_at_the_initial_power(freq):
    unit = plant("unit", 100, step_ramps=eg.StepRamps(up=0.2, initial_power=10))
    system = market(3, unit, *exchange([9, 9, 9]), freq=freq)
    for results in (solve(system), roll(system, 1)):
        assert output(results, "unit") == approx([30, 50, 70])


def test_initial_power_holds_for_a_capacity_that_is_chosen():
    unit = plant("unit", eg.Investment(ep_costs=1), step_ramps=eg.StepRamps(down=0.1, initial_power=30))
    assert solve(market(1, unit, demand=10)).objective == approx(200)


def test_start_and_stop_have_limits_of_their_own():
    ramps = eg.StepRamps(up=0.3, down=0.5, startup=0.4, shutdown=0.5, initial_power=0)
    unit = plant("unit", 100, minimum=0.4, commitment=eg.Commitment(), step_ramps=ramps)
    results = solve(market(5, unit, *exchange([9, 9, 9, 9, -99])))
    assert output(results, "unit") == approx([40, 70, 100, 50, 0])


def test_start_is_at_least_shutdown_less_down():
    unit = plant("unit", 100, commitment=eg.Commitment(), step_ramps=eg.StepRamps(down=0.3, initial_power=0))
    assert output(solve(market(2, unit, plant("spare", cost=9), demand=[60, 70])), "unit") == approx([0, 70])

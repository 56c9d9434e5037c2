import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve

COSTS = {"ramp_up_costs": 2, "ramp_down_costs": [9, 3, 3, 1]}


@pytest.mark.parametrize("freq", ["15min", "2h"])
def test_each_unit_of_change_is_paid_once_whatever_the_steps(freq):
    system = market(4, plant("unit", **COSTS), demand=[5, 9, 7, 1], freq=freq)
    for results in (solve(system), roll(system, 1), roll(system, 2, 1)):
        assert results.costs_by_step()["unit", "ramping"].tolist() == approx([0, 8, 6, 6])


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ({"capacity": 10, "initial_output": 0.8}, 27),
        ({"capacity": eg.Investment(minimum=10, maximum=10), "initial_output": 0.8}, 27),
        ({"capacity": 10, "commitment": eg.Commitment()}, 10),
        ({"capacity": 10, "commitment": eg.Commitment(initial_status=1)}, 0),
    ],
)
def test_the_first_step_pays_if_the_output_before_is_known(options, first):
    assert solve(market(4, plant("unit", **options, **COSTS), demand=[5, 9, 7, 1])).objective == approx(first + 20)


def test_a_short_spike_is_left_to_the_backup():
    system = market(4, plant("unit", ramp_up_costs=3, ramp_down_costs=3), plant("backup", cost=5), demand=[2, 9, 2, 2])
    assert output(solve(system), "unit") == approx([2, 2, 2, 2])

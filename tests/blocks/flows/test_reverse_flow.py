"""Flows that can be negative."""

import math

import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve


def test_flow_runs_backwards_where_that_pays():
    unit = plant("unit", 10, cost=20, reverse_maximum=0.4)
    system = market(2, unit, *exchange([50, 5]), freq="30min")
    for results in (solve(system), roll(system, 1)):
        assert output(results, "unit") == approx([10, -4])
        assert results.objective == approx(0.5 * (10 * (20 - 50) - 4 * (20 - 5)))


def test_reverse_minimum_forces_it_backwards():
    unit = plant("unit", 10, maximum=0, reverse_minimum=0.3, reverse_maximum=0.5)
    assert output(solve(market(1, unit, *exchange([9]))), "unit") == approx([-3])


def test_capacity_is_chosen_for_the_reverse_direction():
    unit = plant("unit", eg.Investment(ep_costs=3), reverse_maximum=0.5)
    results = solve(market(1, unit, demand=-4))
    assert results.objective == approx(8 * 3)


def test_unit_that_is_off_cannot_run_backwards():
    unit = plant("unit", 10, cost=20, reverse_maximum=1, commitment=eg.Commitment(activity_costs=100))
    results = solve(market(2, unit, *exchange([15, 5])))
    assert output(results, "unit") == approx([0, -10])
    assert results.objective == approx(100 - 150)


def test_transformer_runs_backwards_in_the_same_proportion():
    link = eg.Transformer(
        "link",
        inputs={"el": eg.Flow(nominal_capacity=10, reverse_maximum=1)},
        outputs={"far": eg.Flow(reverse_maximum=math.inf)},
        conversion_factors={"far": 0.8},
    )
    supply = eg.Source("supply", outputs={"far": eg.Flow(variable_costs=10)})
    results = solve(market(1, eg.Bus("far"), link, supply, demand=5))
    assert not results.warnings
    assert results.objective == approx(4 * 10)
    assert results.prices["el"].iloc[0] == approx(8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reverse_maximum": 0.5}, "reverse_maximum needs a nominal_capacity"),
        ({"capacity": 1, "reverse_maximum": math.inf}, "reverse_maximum must be finite"),
        ({"capacity": 1, "reverse_minimum": 0.5}, "reverse_minimum is above reverse_maximum"),
        ({"capacity": 1, "reverse_maximum": 1, "fix": 1}, "fix and reverse_maximum"),
        ({"capacity": 1, "reverse_maximum": 1, "ramp_frequency": 2}, "ramp_frequency cannot go with reverse_maximum"),
    ],
)
def test_what_cannot_go_with_it_is_named(options, message):
    with pytest.raises(eg.InputError, match=message):
        market(2, plant("unit", **options), demand=0).check()


def test_storage_cannot_turn_its_losses_into_gains():
    tank = eg.GenericStorage("tank", outputs={"el": eg.Flow(reverse_maximum=math.inf)}, nominal_capacity=1)
    with pytest.raises(eg.InputError, match="reverse_maximum cannot be given on a flow of GenericStorage 'tank'"):
        market(2, tank, demand=0).check()

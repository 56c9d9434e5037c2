"""An outage releases a unit from what it cannot do, and from nothing else."""

import pytest
from pytest import approx

import energygraph as eg
from energygraph import markets
from tests.building import market, output, plant, roll, solve


def site(available, cost=10, flow=None, **rules):
    unit = plant("unit", 100, cost, minimum=0.5, maximum=available, commitment=eg.Commitment(**rules), **flow or {})
    return market(len(available), unit, plant("backup", cost=40), demand=90)


def test_the_initial_up_time_does_not_resume_after_it():
    system = site([1, 0, 1, 1], cost=70, minimum_uptime=5, initial_status=1, initial_hours=1)
    assert output(solve(system), "unit") == approx([50, 0, 0, 0])


def test_must_run_resumes_after_the_down_time():
    system = site([1, 0, 1, 1, 1], cost=70, must_run=True, minimum_uptime=3, minimum_downtime=2, maximum_startups=1)
    for results in (solve(system), roll(system, 1)):
        assert output(results, "unit") == approx([50, 0, 0, 50, 50])


def test_a_unit_that_sees_it_coming_does_not_start_too_late():
    system = site([1, 1, 0], minimum_uptime=3)
    assert output(solve(system), "unit") == approx([0, 0, 0])
    assert output(roll(system, 1), "unit") == approx([90, 90, 0])


@pytest.mark.parametrize(
    ("available", "powers"), [([0, 0], [0, 0]), ([1, 0], [90, 0]), ([1, 1, 1, 1, 0], [90, 80, 70, 60, 0])]
)
def test_the_shutdown_limit_holds_if_there_is_time_to_reach_it(available, powers):
    flow = {"initial_output": 0.9, "negative_gradient_limit": 0.1}
    assert output(solve(site(available, flow=flow, shutdown_limit=0.6, initial_status=1)), "unit") == approx(powers)


def test_a_curve_costs_nothing_and_burns_nothing_in_it():
    limits = {"nominal_capacity": 10, "minimum": [0.5, 0], "maximum": [1, 0]}
    engine = eg.PiecewiseTransformer(
        "engine",
        inputs={"gas": eg.Flow(variable_costs=1)},
        outputs={"el": eg.Flow(cost_curve=[(0.5, 20), (1, 30)], **limits)},
        curves={"gas": [(0.5, 1.5), (1, 2.5)]},
    )
    system = market(2, eg.Bus("gas", balanced=False), engine, plant("backup", cost=40), demand=10)
    assert solve(system).objective == approx(30 + 25 + 400)


def test_a_ready_made_unit_must_run_where_it_can():
    unit = markets.DispatchableUnit(
        "a", bus="el", max_capacity=9, min_capacity=4, operating_cost=7, derated_capacity=[9, 0, 9], must_run=[1, 1, 0]
    )
    assert output(solve(market(3, unit, plant("backup", cost=1), demand=6)), "a") == approx([4, 0, 0])

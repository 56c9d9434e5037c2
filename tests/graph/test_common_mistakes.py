"""Slips that would give a plausible, wrong plan are refused or warned of."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from energygraph import markets
from tests.building import market, output, plant, roll, solve


@pytest.mark.parametrize(
    "node",
    [
        eg.Market("link", bus="el", price=5),
        eg.Line("link", source="el", target="far"),
        eg.Interconnector("link", source="el", target="far"),
    ],
    ids=repr,
)
def test_an_option_cannot_be_set_on_a_flow_that_a_node_makes(node):
    system = market(1, eg.Bus("far"), node)
    for flow in (system["el", "link"], system.copy()["el", "link"], system.graph.edges["el", "link"]["flow"]):
        with pytest.raises(eg.InputError, match="'link' makes its own flows, so variable_costs cannot be set"):
            flow.variable_costs = 3
        assert flow.variable_costs == 0


@pytest.mark.parametrize(
    "hook",
    [
        lambda model: model.flows.flow["a", "el", 0] <= 1,
        lambda model: pyo.Constraint(expr=model.flows.flow["a", "el", 0] <= 1),
        lambda model: [model.flows.flow["a", "el", t] <= 1 for t in model.steps],
        lambda model: pyo.Constraint(model.steps, rule=lambda m, t: m.flows.flow["a", "el", t] <= 1),
    ],
)
def test_a_constraint_that_a_hook_only_returns_is_refused(hook):
    with pytest.raises(eg.InputError, match="what the hook returns is not part of the model"):
        roll(market(2, plant("a"), demand=2), 1, hook=hook)


@pytest.mark.parametrize("returned", [lambda model: model, lambda model: model.cap, lambda model: "done"])
def test_a_hook_may_return_what_it_added(returned):
    def hook(model):
        model.cap = pyo.Constraint(model.steps, rule=lambda m, t: m.flows.flow["a", "el", t] <= 1)
        return returned(model)

    assert output(roll(market(2, plant("a"), plant("b", cost=1), demand=2), 1, hook=hook), "a") == approx([1, 1])


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1)])
def test_buses_that_stop_a_plant_are_named(run):
    chp = eg.Transformer("chp", inputs={"gas": eg.Flow()}, outputs={"el": eg.Flow(), "heat": eg.Flow()})
    system = market(2, eg.Bus("gas"), eg.Bus("heat"), chp, plant("a", cost=9), demand=1)
    with pytest.warns(eg.EnergyGraphWarning):
        assert [text.split(" (first")[0] for text in run(system).warnings] == [
            "bus 'gas' has no inputs, so nothing can flow out of it; is a source missing?",
            "bus 'heat' has no outputs, so nothing can flow into it; is a sink missing?",
        ]
    system["gas"].balanced = system["heat"].balanced = False
    assert run(system).warnings == []


def test_a_line_is_a_way_both_in_and_out():
    town = eg.Sink("town", inputs={"far": eg.Flow(variable_costs=1)})
    system = market(1, eg.Bus("far"), eg.Line("line", source="far", target="el"), town, plant("a"), demand=1)
    assert solve(system).warnings == []


@pytest.mark.parametrize("name", ["startup_limit", "shutdown_limit"])
def test_a_switching_limit_given_as_a_power_is_refused(name):
    with pytest.raises(eg.InputError, match=f"commitment.{name} is above 1.*share of the capacity"):
        market(1, plant("a", 100, commitment=eg.Commitment(**{name: 60})), demand=1).check()


def test_a_switching_limit_above_1_holds_where_the_maximum_is_higher():
    unit = plant("a", 1, maximum=100, commitment=eg.Commitment(startup_limit=60))
    assert output(solve(market(2, unit, plant("b", cost=1), demand=80)), "a") == approx([60, 80])


def test_a_ready_made_unit_may_have_a_switching_limit_above_its_capacity():
    unit = markets.DispatchableUnit("a", bus="el", max_capacity=50, startup_limit=70, shutdown_limit=70)
    assert output(solve(market(2, unit, demand=[50, 0])), "a") == approx([50, 0])


def test_a_minimum_given_as_a_power_is_explained():
    with pytest.raises(eg.InputError, match=r"minimum is above maximum \(a share of the capacity"):
        market(1, plant("a", 100, minimum=40), demand=50).check()


def test_a_forecast_of_a_field_that_was_not_given_says_what_to_do():
    with pytest.raises(eg.InputError, match=r"the forecast of maximum has no actual value.*give the field one"):
        roll(market(1, plant("a", 9), demand=1), 1, forecast=lambda window: {("a", "el", "maximum"): 0.5})

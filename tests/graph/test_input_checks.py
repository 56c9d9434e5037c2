import math

import networkx as nx
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve, store

NAN = math.nan


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (plant("a", cost=[1, NAN, 1]), "flow 'a' -> 'el': variable_costs is NaN at 2030-01-01 01:00"),
        (plant("a", -1), "nominal_capacity is -1"),
        (plant("a", cost="12"), "variable_costs must be a number"),
        (plant("a", cost=1e25), "finite"),
        (plant("a", 1, minimum=0.5, maximum=[1, 1, 0.4]), "minimum is above maximum at 2030-01-01 02:00"),
        (plant("a", maximum=0.5), "maximum needs a nominal_capacity"),
        (plant("a", 1, fix=1, minimum=0.5), "fix and minimum"),
        (plant("a", eg.Investment(offset=1)), "nominal_capacity.offset needs nonconvex"),
        (plant("a", eg.Investment(), commitment=eg.Commitment()), "commitment needs a maximum"),
        (store(1, efficiency=90), "GenericStorage 'store': inflow_conversion_factor is 90.*not a percentage"),
        (store(None), "nominal_capacity is missing"),
        (store(1, initial_storage_level=0, min_storage_level=0.1), "initial_storage_level is outside"),
        (store(1, 1, invest_relation_input_capacity=1), "two fixed capacities"),
        (eg.Source("a", outputs={"ell": eg.Flow()}), "did you mean 'el'"),
        (eg.Source("a", outputs={eg.Bus("other"): eg.Flow()}), "'other', which was not added"),
        (eg.Source("a", outputs={eg.Bus("el"): eg.Flow()}), "not the one added"),
        (eg.Transformer("a", inputs={"el": eg.Flow()}), "outputs is empty"),
        (eg.Line("a", source="el", target="demand"), "target is not a bus"),
        (eg.EmissionLimit("a", limit=1), "would limit nothing"),
        (eg.Node("a", outputs={"el": eg.Flow()}), "has no maths"),
    ],
)
def test_bad_input_is_named(item, message):
    with pytest.raises(eg.InputError, match=message):
        eg.Model(market(3, item, demand=1))


def test_all_faults_are_told_at_once():
    with pytest.raises(eg.InputError, match=r"(?s)2 faults.*'a'.*'b'"):
        market(3, plant("a", -1), plant("b", cost=NAN)).check()


def test_misspelt_keywords_and_attributes():
    with pytest.raises(eg.InputError, match="did you mean 'variable_costs'"):
        eg.Flow(variable_cost=1)
    with pytest.raises(eg.InputError, match=r"'store'.*did you mean 'loss_rate'"):
        store(1).lossrate = 0.1


def test_a_label_is_used_once_and_a_refused_add_adds_nothing():
    system = market(1)
    with pytest.raises(eg.InputError, match="already has that label"):
        system.add(plant("a"), eg.Bus("el"))
    assert "a" not in system


def test_the_graph_holds_labels_and_flows():
    system = market(2, plant("a", 5), demand=1)
    assert isinstance(system.graph, nx.DiGraph)
    assert set(system.graph.edges) == {("a", "el"), ("el", "demand")}
    assert system.graph.edges["a", "el"]["flow"] is system["a", "el"]
    assert repr(system["a"]) == "Source('a', outputs={'el': Flow(nominal_capacity=5)})"


def test_a_copy_is_independent_and_a_changed_cost_acts_in_the_next_model():
    system = market(1, plant("a", cost=[2.0]), demand=1)
    twin = system.copy()
    twin["a", "el"].variable_costs[0] = 7
    assert (solve(system).objective, solve(twin).objective) == approx((2, 7))


@pytest.mark.parametrize(
    "settings", [{"mip_gap": 5}, {"time_limit": 0}, {"threads": 1.5}, {"pricing": "x"}, {"options": {"nothing": 1}}]
)
def test_bad_settings(settings):
    with pytest.raises(eg.InputError, match="nothing" if "options" in settings else next(iter(settings))):
        solve(market(1, plant("a"), demand=1), **settings)


def test_a_model_that_cannot_fit_in_memory_is_refused_but_may_roll(monkeypatch):
    monkeypatch.setattr("energygraph.model._installed_memory", lambda: 10_000)
    system = market(100, plant("supply", cost=2), demand=1)
    with pytest.raises(eg.InputError, match=r"2 flows over 100 steps need .* use RollingHorizon"):
        eg.Model(system)
    assert eg.RollingHorizon(system, window=50).solve().objective == 200


@pytest.mark.parametrize("name", ["maximum", "fix"])
def test_a_power_given_as_a_share_is_warned_of(name):
    dump = eg.Sink("dump", inputs={"el": eg.Flow()})
    system = market(2, plant("wind", 100, **{name: [90, 20]}), dump, demand=[50, 50])
    with pytest.warns(eg.EnergyGraphWarning, match=f"'wind' -> 'el': {name} reaches 90 times .* nominal_capacity=1"):
        solve(system)

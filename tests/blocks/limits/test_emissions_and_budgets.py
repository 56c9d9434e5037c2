"""Emission limits and investment budgets pick by pair, node and carrier, like the other rules."""

import numpy as np
import pandas as pd
import pytest

import energygraph as eg

COAL = [("old", "power"), ("new", "power")]


def hour(*items):
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=1, freq="h"), end="2030-01-01 01:00")
    system.add(eg.Bus("power"), eg.Sink("load", inputs={"power": eg.Flow(nominal_capacity=10, fix=1)}), *items)
    return system


def emitters(flows):
    """Each makes 2 units, for 10 each and with 1 unit of emissions each. What is clean costs 50."""
    plant = {"nominal_capacity": 2, "variable_costs": 10}
    return hour(
        eg.Bus("gas"),
        eg.Source("well", outputs={"gas": eg.Flow()}),
        eg.Source("old", carrier="coal", outputs={"power": eg.Flow(**plant, emission_factor=1)}),
        eg.Source("new", carrier="coal", outputs={"power": eg.Flow(**plant, emission_factor=1)}),
        eg.Transformer("turbine", inputs={"gas": eg.Flow(emission_factor=1)}, outputs={"power": eg.Flow(**plant)}),
        eg.Market("grid", bus="power", price=10, buy_limit=2, sell_limit=0, emission_factor=1),
        eg.Source("clean", outputs={"power": eg.Flow(variable_costs=50)}),
        eg.EmissionLimit("cap", limit=1, flows=flows),
    )


def investments(**picks):
    """Each may build 2 units for 10 each. What is there already costs 50."""

    def output():
        return {"power": eg.Flow(nominal_capacity=eg.Investment(ep_costs=10, maximum=2))}

    return hour(
        eg.Source("old", carrier="coal", outputs=output()),
        eg.Source("new", carrier="coal", outputs=output()),
        eg.Source("park", outputs=output()),
        eg.Source("given", carrier="coal", outputs={"power": eg.Flow(nominal_capacity=10, variable_costs=50)}),
        eg.InvestmentBudget("budget", limit=10, **picks),
    )


def cost(system):
    return eg.Model(system).solve().objective


@pytest.mark.parametrize(
    ("flows", "picked"),
    [
        (None, 4),
        ("coal", 2),
        ("old", 1),
        ("turbine", 1),
        ("grid", 1),
        (["coal", "turbine"], 3),
        (("coal", "power"), 2),
        (COAL, 2),
        (tuple(COAL), 2),
        (np.array(COAL), 2),
    ],
)
def test_an_emission_limit_leaves_one_unit_to_all_that_it_picks(flows, picked):
    cheap = 2 * (4 - picked) + 1
    assert cost(emitters(flows)) == pytest.approx(10 * cheap + 50 * (10 - cheap))


@pytest.mark.parametrize(("flows", "picked"), [(None, 3), ("coal", 2), ("park", 1), (tuple(COAL), 2)])
def test_a_budget_leaves_one_unit_to_all_that_it_picks(flows, picked):
    cheap = 2 * (3 - picked) + 1
    assert cost(investments(flows=flows)) == pytest.approx(10 * cheap + 50 * (10 - cheap))


@pytest.mark.parametrize("name", ["system", "system.xlsx"])
def test_picks_are_saved(tmp_path, name):
    emitters(["coal", ("gas", "turbine")]).save(tmp_path / name)
    assert cost(eg.load(tmp_path / name)) == pytest.approx(10 * 3 + 50 * 7)


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (emitters("clean"), "flows names 'clean', which has no emission_factor"),
        (emitters([("clean", "power")]), "which has no emission_factor"),
        (emitters("cole"), "neither a node nor a carrier.*'coal'"),
        (emitters(["coal", "old"]), "picks flow 'old' -> 'power' twice"),
        (emitters([]), "would limit nothing"),
        (emitters({"coal": 2}), "flows must be a list"),
        (investments(flows="given"), "flows names 'given', which has no Investment"),
        (investments(flows=(), nodes=["power"]), "lacks an Investment"),
    ],
)
def test_a_pick_that_cannot_count_is_refused(system, message):
    with pytest.raises(eg.InputError, match=message):
        eg.Model(system)

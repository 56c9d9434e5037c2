"""Explanations of prices whose causes are known by hand."""

import pickle

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg


def system_of(*items, demand, freq="h"):
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=len(demand), freq=freq))
    system.add(eg.Bus("el"), eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=1, fix=demand)}), *items)
    return system


def source(label, cost, bus="el", **options):
    return eg.Source(label, outputs={bus: eg.Flow(variable_costs=cost, **options)})


def gas_plant():
    ends = {"inputs": {"gas": eg.Flow()}, "outputs": {"el": eg.Flow(variable_costs=4)}}
    plant = eg.Transformer("ccgt", **ends, conversion_factors={"el": 0.5})
    return eg.Bus("gas"), source("well", 20, "gas", emission_factor=0.2), plant


def battery(**options):
    ends = {"inputs": {"el": eg.Flow()}, "outputs": {"el": eg.Flow()}, "inflow_conversion_factor": 0.8}
    return eg.GenericStorage("battery", nominal_capacity=100, initial_storage_level=0, **ends, **options)


def explained(system, step, bus="el"):
    return eg.Model(system).solve().explain_price(bus, step)


@pytest.mark.parametrize("freq", ["h", "15min", "6h"])
def test_conversion(freq):
    why = explained(system_of(*gas_plant(), source("wind", 0, nominal_capacity=5), demand=[3, 9], freq=freq), 1)
    assert (why.price, why.marginal) == (pytest.approx(44), ["ccgt", "well"])
    assert why.parts.to_dict() == pytest.approx({("well", "variable"): 40, ("ccgt", "variable"): 4})
    assert list(why.path.droplevel("time").items()) == [(("ccgt", "el"), 1), (("gas", "ccgt"), 2), (("well", "gas"), 2)]


def test_storage_carries_a_cost_from_another_time():
    why = explained(system_of(source("coal", [20, 90]), battery(), demand=[10, 10]), "2030-01-01 01:30")
    assert why.parts.to_dict() == pytest.approx({("coal", "variable"): 25})
    assert why.path["coal", "el", pd.Timestamp("2030-01-01")] == pytest.approx(1.25)
    assert "1.25  coal -> el, at 2030-01-01 00:00" in str(why)


def test_full_line_in_a_loop():
    """Of equal lines, a -> el is full. One more unit takes 2 more from b and 1 less from a."""
    lines = [
        eg.Line(f"{a}-{b}", source=a, target=b, reactance=1, nominal_capacity=size)
        for a, b, size in (("a", "el", 50), ("a", "b", 500), ("b", "el", 500))
    ]
    why = explained(
        system_of(eg.Bus("a"), eg.Bus("b"), *lines, source("A", 10, "a"), source("B", 30, "b"), demand=[90, 90]), 0
    )
    assert why.parts.to_dict() == pytest.approx({("B", "variable"): 60, ("A", "variable"): -10})
    assert why.limits.droplevel("time").to_dict() == pytest.approx({("a-el", "limit"): 60})


def test_ramp_makes_a_price_negative():
    slow = source("slow", 10, nominal_capacity=100, positive_gradient_limit=0.1, initial_output=0.2)
    why = explained(system_of(slow, source("fast", 50), demand=[20, 60]), 0)
    assert why.parts.to_dict() == pytest.approx({("fast", "variable"): -50, ("slow", "variable"): 20})
    assert [(member, dual) for (member, _, _), dual in why.limits.items()] == [("slow -> el", pytest.approx(40))]


def test_carbon_price_is_a_part_of_its_own():
    """Coal costs 20 and emits 1, gas 44 and 0.4, so a tonne is worth 40."""
    coal = source("coal", 20, emission_factor=1, nominal_capacity=10, maximum=[1, 0])
    why = explained(system_of(*gas_plant(), coal, eg.EmissionLimit("cap", limit=11), demand=[10, 10]), 1)
    expected = {("well", "variable"): 40, ("cap", "emission limit"): 16, ("ccgt", "variable"): 4}
    assert why.parts.to_dict() == pytest.approx(expected)


def test_peak_pays_for_capacity():
    why = explained(system_of(source("peaker", 30, nominal_capacity=eg.Investment(ep_costs=500)), demand=[5, 9]), 1)
    assert why.parts.to_dict() == pytest.approx({("peaker", "investment"): 500, ("peaker", "variable"): 30})


def test_rolling_run_names_what_lies_beyond_the_window():
    system = system_of(source("coal", [20, 90], nominal_capacity=20), battery(balanced=False), demand=[10, 10])
    why = eg.RollingHorizon(system, window=1, overlap=1).solve().explain_price("el", 0)
    assert why.parts.to_dict() == pytest.approx({("battery", "value beyond the window"): 72})


@pytest.mark.parametrize("step", [0, 3])
def test_a_price_on_forecasts_is_explained_by_them(step):
    """Gas is expected at 30 and the efficiency at a quarter, so the price is 4 * 30 + 4."""
    system = system_of(*gas_plant(), demand=[10] * 4)
    expected = {("well", "gas", "variable_costs"): 30, ("ccgt", "conversion_factors['el']"): 0.25}
    with pytest.warns(eg.EnergyGraphWarning, match="actual series"):
        results = eg.RollingHorizon(system, window=2, overlap=1, forecast=lambda window: expected).solve()
    why = results.explain_price("el", step)
    assert why.parts.to_dict() == pytest.approx({("well", "variable"): 120, ("ccgt", "variable"): 4})
    assert (why.path["well", "gas"].tolist(), why.notes) == (pytest.approx([4]), [])
    assert eg.plot.merit_order(results, "gas", time=step).patches[0].get_height() == 30
    later = pickle.loads(pickle.dumps(results)).explain_price("el", step, system=system)
    assert later.parts.groupby("kind").sum().to_dict() == pytest.approx({"variable": 44, "other terms": 80})
    assert "rests on forecasts" in later.notes[0]


@pytest.mark.parametrize("step", [0, 3])
def test_a_hook_is_not_taken_for_later_steps(step):
    """Half of each unit must come from the plant at 30."""

    def hook(model):
        flow = model.flows.flow
        model.half = pyo.Constraint(model.steps, rule=lambda _, t: flow["a", "el", t] <= flow["b", "el", t])

    system = system_of(source("a", 10), source("b", 30), demand=[10] * 4)
    why = eg.RollingHorizon(system, window=2, hook=hook).solve().explain_price("el", step)
    assert (why.price, set(why.parts.index.get_level_values("kind"))) == (20, {"variable", "other terms"})


def test_end_of_the_overlap_does_not_hide_the_marginal_unit():
    """The battery must be as full again after the third hour, in which coal is dearest, and sets the first price."""
    ends = {"inputs": {"el": eg.Flow(nominal_capacity=1)}, "outputs": {"el": eg.Flow()}}
    store = eg.GenericStorage("battery", nominal_capacity=100, initial_storage_level=0.5, **ends)
    system = system_of(source("coal", [90, 30, 20]), store, demand=[1, 10, 10])
    why = eg.RollingHorizon(system, window=1, overlap=1).solve().explain_price("el", 0)
    assert why.parts.to_dict() == pytest.approx({("battery", "value beyond the window"): 30})


@pytest.mark.parametrize("freq", ["h", "30min"])
def test_quadratic_costs(freq):
    why = explained(
        system_of(source("coal", 10, quadratic_costs=0.5, nominal_capacity=99), demand=[4, 20], freq=freq), 1
    )
    assert why.marginal == ["coal"]
    assert why.parts.to_dict() == pytest.approx({("coal", "quadratic"): 20, ("coal", "variable"): 10}, rel=1e-5)


def test_peak_charge_is_paid_by_the_peak_alone():
    charge = eg.PeakCharge("tariff", flows=[("grid", "el")], price=100, per="run")
    results = eg.Model(system_of(source("grid", 10), charge, demand=[5, 9, 7])).solve()
    assert results.explain_price("el", 0).parts.to_dict() == pytest.approx({("grid", "variable"): 10})
    assert results.explain_price("el", 1).parts.to_dict() == pytest.approx(
        {("tariff", "peak"): 100, ("grid", "variable"): 10}
    )


def test_typical_periods_are_explained_by_their_own_series():
    system = system_of(source("coal", [10, 40, 20, 60]), demand=[1, 1, 1, 1], freq="12h")
    why = eg.Model(system.typical_periods(1, "1D")).solve().explain_price("el", 3)
    assert why.parts.to_dict() == pytest.approx({("coal", "variable"): 50})


def test_price_of_zero_has_no_parts():
    why = explained(system_of(source("wind", 0), demand=[1, 2]), 0)
    assert (why.marginal, len(why.parts)) == (["wind"], 0)


def test_constraint_of_the_user():
    model = eg.Model(system_of(source("a", 10), source("b", 30), demand=[10, 10]))
    model.half = pyo.Constraint(expr=model.flows.flow["a", "el", 0] <= model.flows.flow["b", "el", 0])
    why = model.solve().explain_price("el", 0)
    assert why.parts.sum() == pytest.approx(20)
    assert {kind for _, kind in why.parts.index} == {"variable", "other terms"}


@pytest.mark.parametrize("seed", range(4))
def test_parts_are_the_change_in_costs_of_a_solve_with_more_demand(seed):
    random = np.random.default_rng(seed)
    demand, cost, wind = random.uniform(20, 80, 6), random.uniform(10, 70, 6), random.random(6)

    def solved(demand):
        coal = source("coal", cost, nominal_capacity=50, positive_gradient_limit=0.3, initial_output=0.5)
        farm = source("wind", 0.1, nominal_capacity=eg.Investment(ep_costs=70), maximum=wind)
        return eg.Model(system_of(*gas_plant(), coal, farm, battery(loss_rate=0.01), demand=demand, freq="2h")).solve()

    results = solved(demand)
    for step in (1, 4):
        change = solved(demand + 1e-3 * (np.arange(6) == step)).costs.stack() - results.costs.stack()
        parts = results.explain_price("el", step).parts.reindex(change.index, fill_value=0)
        assert parts.tolist() == pytest.approx((change / 2e-3).tolist(), abs=1e-3)


def test_results_without_their_system_ask_for_it():
    system = system_of(source("a", 10), demand=[1, 2])
    results = pickle.loads(pickle.dumps(eg.Model(system).solve()))
    with pytest.raises(eg.InputError, match="pass system="):
        results.explain_price("el", 0)
    with pytest.raises(eg.InputError, match="not of this system"):
        results.explain_price("el", 0, system=system_of(source("b", 10), demand=[1, 2]))
    assert results.explain_price("el", 0, system=system).marginal == ["a"]


@pytest.mark.parametrize(
    ("bus", "time", "message"),
    [("ell", 0, "did you mean 'el'"), ("el", "2031-01-01", "lies in no step"), ("el", "soon", "time must be")],
)
def test_refusals(bus, time, message):
    with pytest.raises(eg.InputError, match=message):
        explained(system_of(source("a", 10), demand=[1, 2]), time, bus)

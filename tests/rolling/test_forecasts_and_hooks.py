import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, quietly, roll, store


def test_decisions_follow_the_forecast_and_are_settled_at_actual_prices():
    system = market(2, store(1, 1, 0.9, initial_storage_level=0, balanced=False), *exchange([20, 10]))
    hoped = pd.Series([10.0, 50.0], index=system.timeindex)
    seen = {("buy", "el", "variable_costs"): hoped, ("el", "sell", "variable_costs"): -hoped}
    results = roll(system, 1, 1, forecast=lambda window: seen)
    assert results.objective == approx(10 - 0.81 * 50)
    assert results.settled_costs.to_numpy().sum() == approx(20 - 0.81 * 10)
    assert system["buy", "el"].variable_costs.tolist() == [20, 10]


def test_a_wrong_demand_is_settled_at_the_bus_price():
    system = market(2, plant("a", cost=[10, 20]), demand=[5, 9], freq="30min")
    results = roll(system, 1, forecast=lambda window: {("el", "demand", "fix"): 6})
    assert output(results, "a") == approx([6, 6])
    assert results.deviations["el", "demand"].tolist() == approx([-1, 3])
    assert results.settled_costs.loc["demand", "imbalance"] == approx((-10 + 60) / 2)
    assert results.settled_costs.to_numpy().sum() == approx((50 + 180) / 2)


def test_a_forecast_that_no_price_can_settle_is_told():
    system = market(2, store(10, 0, initial_storage_level=0, balanced=False, natural_inflow=1, spill_costs=1))
    with pytest.warns(eg.EnergyGraphWarning, match=r"breaks storages.balance of 'store'"):
        roll(system, 1, forecast=lambda window: {("store", "natural_inflow"): 2})


def test_a_forecast_of_a_nested_field():
    system = market(2, plant("a", cash_flows=[eg.CashFlow("fuel", price=3, sign=-1)]), demand=1)
    results = roll(system, 1, forecast=lambda window: {("a", "el", "cash_flows[0].price"): window.steps + 1})
    assert (results.objective, results.settled_costs.loc["a", "fuel"]) == approx((3, 6))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({("a", "el", "variable_costs"): [1]}, "forecast of variable_costs has 1 values for 2 steps"),
        ({("a", "el", "variable_costs"): [1, None]}, "2030-01-01 01:00"),
        ({("a", "el", "variable_cost"): 1}, "did you mean 'variable_costs'"),
        ({("a", "el", "nominal_capacity"): 1}, "cannot vary in time"),
        ({("a", "el", "minimum"): 2}, "minimum is above maximum"),
        ({("aa", "el", "minimum"): 0}, "not in the system"),
        (None, "must return a dict"),
    ],
)
def test_bad_forecasts(given, message):
    with pytest.raises(eg.InputError, match=f"window 1 of 2.*{message}"):
        roll(market(4, plant("a", 5), demand=1), 2, forecast=lambda window: given)


def test_a_hook_reaches_back_over_the_seam_and_its_costs_count_once():
    def hook(model):
        flow = model.flows.flow
        model.slow = pyo.Constraint(
            model.steps, rule=lambda m, t: flow["a", "el", t] <= (flow["a", "el", t - 1] if t else 0) + 1
        )
        model.fee = pyo.Var(model.steps, bounds=(0.5, None))
        model.objective.expr += sum(model.fee.values())

    results = roll(market(5, plant("a", cost=1), plant("b", cost=3), demand=9), 2, 1, hook=hook)
    assert output(results, "a") == approx([1, 2, 3, 4, 5])
    assert results.objective == approx(15 + 30 * 3 + 2.5)
    assert results.values("fee").tolist() == approx([0.5] * 5)
    assert results.dual("slow").tolist() == approx([-6, -4, -6, -4, -2])


TOLL = {}


class TolledSource(eg.Source):
    @staticmethod
    def build_block(block, sources):
        TOLL["now"] = block.time.start
        block.cost("toll", sources, block.outflow(sources) * sources.each(lambda _: TOLL["now"]))


def test_a_users_function_of_the_members_is_called_for_every_window():
    system = market(4, TolledSource("supply", outputs={"el": eg.Flow()}), demand=1)
    assert eg.RollingHorizon(system, window=1).solve().objective == approx(0 + 1 + 2 + 3)


def test_a_forecast_may_give_a_field_that_the_system_leaves_at_its_default():
    system = market(2, plant("free", 10), plant("other", 10, 1), demand=5)
    seen = eg.RollingHorizon(system, window=1, forecast=lambda w: {("free", "el", "variable_costs"): 9 * w.start})
    assert output(seen.solve(), "free") == approx([5, 0])


@pytest.mark.parametrize("unit", [1e-4, 1, 1e6])
def test_settlement_is_the_same_in_any_unit(unit):
    def settled(inflow):
        tank = store(10 * unit, 0, initial_storage_level=0, balanced=False, natural_inflow=unit, spill_costs=1 / unit)
        system = market(2, tank, plant("a", cost=10 / unit), demand=np.array([5, 6.001]) * unit)
        seen = {("el", "demand", "fix"): 6 * unit, ("store", "natural_inflow"): inflow * unit}
        return quietly(roll, system, 2, forecast=lambda _: seen)

    right, wrong = settled(1), settled(1.01)
    assert (right.deviations["el", "demand"] / unit).tolist() == approx([-1, 0.001])
    assert not any("breaks" in text for text in right.warnings)
    assert any("breaks storages.balance" in text for text in wrong.warnings)

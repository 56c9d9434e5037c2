import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg
from tests.planning.systems import PLANT, island, store, town, weather


def solve(subject):
    return eg.Model(subject).solve(mip_gap=0)


@pytest.mark.parametrize("seed", range(3))
def test_days_that_stand_for_themselves_give_the_plain_optimum(seed):
    storage = [{}, {"initial_storage_level": 0.3, "balanced": False}, {"storage_costs": 0.01, "min_storage_level": 0.1}]
    system = island(5, seed, eg.EmissionLimit("co2", limit=200), **storage[seed])
    plain, typical = solve(system), solve(system.typical_periods(5))
    assert typical.objective == pytest.approx(plain.objective)
    assert typical.shadow_prices["co2"] == pytest.approx(plain.shadow_prices["co2"])


@pytest.mark.parametrize("seed", range(4))
def test_linked_storages_give_the_optimum_of_the_row_written_out(seed):
    order = np.append(range(3), np.random.default_rng(seed).integers(0, 3, 6))
    steps = (order[:, None] * 4 + np.arange(4)).ravel()
    demand, wind, _ = (series[steps] for series in weather(3, seed))
    size = [eg.Investment(ep_costs=3), 900][seed % 2]
    system = town(
        demand,
        eg.Source("wind", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(ep_costs=2000), maximum=wind)}),
        store(
            size,
            loss_rate=0.003,
            inflow_conversion_factor=0.9,
            storage_costs=0.005,
            max_storage_level=0.9,
            shared_power_limit=500,
        ),
        *[eg.Reserve("down", direction="down", providers=["store"], requirement=5, duration_down=20)] * (seed > 1),
        costs=90,
        freq="6h",
    )
    whole = eg.Model(system)
    whole.same = pyo.ConstraintList()
    for source, target, step in list(whole.flows.flow):
        if step != steps[step]:
            whole.same.add(whole.flows.flow[source, target, step] == whole.flows.flow[source, target, steps[step]])
    results = solve(system.typical_periods(order=order))
    assert results.objective == pytest.approx(whole.solve().objective)
    content, flows = results.storage_content["store"].to_numpy(), results.flows
    gained = 6 * (0.9 * flows["power", "store"] - flows["store", "power"])
    assert content[1:] == pytest.approx(content[:-1] * 0.997**6 + gained.to_numpy(), abs=1e-5)
    assert content[0] == pytest.approx(content[-1], abs=1e-5)
    assert results.timeindex.equals(system.timeindex)


def test_a_storage_that_is_not_linked_cannot_carry_energy_to_another_day():
    system = town([0, 0, 1, 1], store(99), size=9, costs=[1, 1, 5, 5], freq="12h")
    assert solve(system.typical_periods(2)).objective == pytest.approx(24)
    assert solve(system.typical_periods(2, linked=False)).objective == pytest.approx(120)


def test_sums_over_the_run_count_each_day_as_often_as_it_occurs():
    system = town([2, 2, 2, 1], size=2, costs=[0, 0, 0, 1], imports=5, full_load_time_max=60, freq="D")
    results = solve(system.typical_periods(order="aaab"))
    assert results.flows[PLANT].tolist() == pytest.approx([5 / 3] * 3 + [0])
    assert results.objective == pytest.approx(48 * 5)
    assert results.prices["power"].tolist() == pytest.approx([5] * 4)


def test_each_series_keeps_its_mean_and_the_hardest_days_stand_alone():
    system = island(60)
    plan, (demand, *_) = system.typical_periods(12), weather(60)
    results, errors, order = solve(plan), plan.typical_errors, plan.typical_order
    assert order.nunique() == 12
    assert results.flows["power", "demand"].agg(["mean", "max"]).tolist() == pytest.approx(
        [demand.mean(), demand.max()]
    )
    assert errors["mean"].tolist() == pytest.approx([0, 0, 0], abs=1e-12)
    miss = results.flows["power", "demand"].to_numpy() - demand
    assert errors.loc[("power -> demand", "fix"), "rmse"] == pytest.approx(np.sqrt(np.mean(miss**2)) / np.ptp(demand))
    named = system.typical_periods(4, extremes=["2030-01-20 13:00"]).typical_order
    assert (named == named["2030-01-20"]).sum() == 1


def test_a_day_that_is_left_after_whole_weeks_stands_for_itself():
    system = island(15)
    plan = system.typical_periods(1, "7D")
    assert plan.typical_order.tolist() == [0, 0, 1]
    assert solve(plan).flows["power", "demand"].iloc[-4:].tolist() == pytest.approx(weather(15)[0][-4:])


def test_series_that_must_keep_a_rule_are_not_mixed():
    unit = eg.Commitment(must_run=[1, 0, 0, 0, 1, 0])
    system = town([3] * 6, size=4, minimum=0.5, commitment=unit, imports=1, freq="12h")
    assert solve(system.typical_periods(1)).commitment[PLANT].tolist() == [1, 0] * 3


def test_cycles_of_demand_response_keep_their_place_in_the_day():
    def flexible(starts):
        cycles = eg.IER(delay_time=8, cycle_starts=starts)
        load = {"demand": 5, "capacity_up": 1, "capacity_down": 1, "formulation": cycles}
        unit = eg.DemandResponse("load", inputs={"power": eg.Flow()}, **load)
        return town([0] * 9, unit, size=9, costs=[0, 9, 1] * 3, freq="8h").typical_periods(1)

    assert solve(flexible([1, 4, 7])).objective == pytest.approx(3 * 8 * (4 * 9 + 6 * 1))
    with pytest.raises(eg.InputError, match=r"'load'.*must open a cycle in each"):
        solve(flexible([4]))


def test_a_limit_on_starts_is_shared_by_all_typical_days():
    unit = eg.Commitment(maximum_startups=2)
    system = town([0, 2] * 3 + [0, 3], size=3, costs=0, minimum=0.5, commitment=unit, imports=1, freq="12h")
    assert solve(system.typical_periods(order="aaab")).objective == pytest.approx(3 * 24)


def test_all_periods_and_scenarios_share_their_typical_days():
    plan = eg.Plan(
        lambda period, scenario: island(8, period + scenario), periods=[2030, 2040], scenarios=[0, 1], weights=365 / 8
    )
    assert solve(plan.typical_periods(8)).objective == pytest.approx(solve(plan).objective)
    short = plan.typical_periods(3)
    assert solve(short)[2040, 1].flows["power", "demand"].mean() == pytest.approx(weather(8, 2041)[0].mean())
    assert short.typical_errors.index.names == ["period", "scenario", "part", "field"]


def test_weights_count_in_costs_totals_and_statistics_but_not_in_prices():
    system = town([1, 2], eg.EmissionLimit("co2", limit=5), size=9, imports=[30, 50], emission_factor=1)
    results = solve(eg.Plan(system, weights=pd.Series([10, 1], system.timeindex)))
    assert results.flows[PLANT].tolist() == pytest.approx([0.3, 2])
    assert results.objective == pytest.approx(5 * 10 + 7 * 30)
    assert results.prices["power"].tolist() == pytest.approx([30, 30])
    plant = results.statistics().loc["plant", ["output", "emissions", "revenue", "costs"]]
    assert plant.tolist() == pytest.approx([5, 5, 150, 50])


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ({}, "either a count or an order"),
        ({"count": 9}, "count is 9, and the run has 4 periods"),
        ({"count": 0}, "count must be a whole number"),
        ({"count": 2, "length": "7h"}, "whole number of steps"),
        ({"count": 2, "length": "soon"}, "length must be a duration"),
        ({"order": [0, 1]}, "a label for each of the 4 periods"),
        ({"count": 2, "linked": ["stor"]}, "no storage; did you mean 'store'"),
        ({"count": 2, "extremes": ["2031-01-01"]}, "extremes='2031-01-01' lies in no step"),
        ({"count": 2, "linked": False}, "balanced=False needs it to be linked"),
    ],
)
def test_what_cannot_work_is_refused(arguments, text):
    with pytest.raises(eg.InputError, match=text):
        solve(island(4, balanced=False).typical_periods(**arguments))


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 1, 9, 9], [3, 0.1, 2, 7]])
@pytest.mark.parametrize("first", [12, 2])
def test_a_series_keeps_its_mean_with_uneven_steps_and_weights(first, weights):
    demand, hours = np.array([9, 1, 2, 5]), np.array([first, 24 - first] * 2)
    starts = pd.Timestamp("2030-01-01") + pd.to_timedelta(hours.cumsum() - hours, unit="h")
    system = eg.EnergySystem(starts, end="2030-01-03")
    system.add(list(town(demand, size=9, costs=1)))
    plan = eg.Plan(system, weights=weights).typical_periods(1)
    assert solve(plan).objective == pytest.approx((demand * hours * weights).sum())
    assert plan.typical_errors["mean"].tolist() == pytest.approx([0])


def test_a_duration_curve_counts_each_day_by_its_weight():
    results = solve(eg.Plan(town([8, 0, 2, 4], size=9, freq="12h"), weights=[1, 1, 3, 3]).typical_periods(1))
    # Sorted, they are 0, 2, 2, 2 and 4, 4, 4, 8. The weighted profile is 3.5, 3.
    assert results.flows[PLANT].tolist() == pytest.approx([5, 1.5] * 2)


def test_an_order_takes_no_extremes():
    with pytest.raises(eg.InputError, match="extremes cannot go with order"):
        town([1, 2, 3], freq="D").typical_periods(order=[0, 0, 1], extremes=["2030-01-01"])

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, quietly, roll, solve, store
from tests.installed_solvers import with_each_solver
from tests.random_systems import random_system


def kept_steps(system, window, overlap=0, **options):
    so_far = [
        len(results.flows) for results in eg.RollingHorizon(system, window=window, overlap=overlap, **options).windows()
    ]
    return np.diff([0, *so_far]).tolist()


@with_each_solver
def test_only_kept_steps_count(solver):
    system = market(10, plant("a", cost=1), demand=1)
    assert kept_steps(system, 4, 2) == [4, 4, 2]
    results = eg.RollingHorizon(system, window="4h", overlap="2h").solve(solver)
    assert (results.objective, *results.prices["el"]) == approx([10] + [1] * 10)


def test_until_leaves_later_steps_as_look_ahead():
    system = market(4, store(1, 1, 0.9, initial_storage_level=0, balanced=False), *exchange([9, 1, 50, 9]))
    results = roll(system, 1, 1, until="2030-01-01 02:00")
    assert results.storage_content["store"].tolist() == approx([0, 0, 0.9])


def test_durations_on_uneven_steps_and_over_a_clock_change():
    def system(index, **end):
        made = eg.EnergySystem(index, **end)
        made.add(eg.Bus("el"), plant("a"))
        return made

    starts = pd.Timestamp("2030") + pd.to_timedelta([0, 1, 2, 5, 5.5, 6], unit="h")
    assert kept_steps(system(starts, end="2030-01-01 08:00"), "2h") == [2, 1, 3]
    autumn = pd.date_range("2025-10-26", periods=49, freq="h", tz="Europe/Berlin")
    assert kept_steps(system(autumn), "24h") == [24, 24, 1]


@pytest.mark.parametrize(
    "lengths", [{"window": 0}, {"window": "90min"}, {"window": 1.5}, {"window": "24"}, {"window": 1, "overlap": -1}]
)
def test_bad_lengths(lengths):
    with pytest.raises(eg.InputError, match=list(lengths)[-1]):
        eg.RollingHorizon(market(4, plant("a")), **lengths)


def test_a_gradient_continues_from_the_last_kept_step():
    slow = plant("slow", 100, positive_gradient_limit=0.1, negative_gradient_limit=0.1, initial_output=0.4)
    assert output(roll(market(4, slow, *exchange([1, 1, 1, 1])), 1, 2), "slow") == approx([50, 60, 70, 80])


def test_up_time_holds_across_windows():
    unit = plant("a", 10, 5, minimum=0.5, commitment=eg.Commitment(minimum_uptime=5))
    results = roll(market(8, unit, *exchange([50, 0, 0, 0, 0, 0, 0, 0])), 2)
    assert results.commitment["a", "el"].tolist() == [1, 1, 1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize(("limit", "cost"), [("full_load_time_max", 1), ("full_load_time_min", 9)])
def test_totals_hold_once(limit, cost):
    system = market(8, plant("a", 50, cost, **{limit: 2}), plant("b", cost=5), demand=50)
    assert roll(system, 2).flows["a", "el"].to_numpy().reshape(4, 2).sum(axis=1) == approx([25] * 4)


def test_unused_allowance_carries_over_and_has_a_price_in_each_window():
    coal, gas = plant("coal", cost=10, emission_factor=1), plant("gas", cost=[30, 30, 40, 50])
    results = roll(market(4, coal, gas, eg.EmissionLimit("co2", limit=100), demand=[10, 50, 50, 50]), 1)
    assert output(results, "coal") == approx([10, 30, 30, 30])
    assert results.shadow_prices["co2"].tolist() == approx([0, 20, 30, 40])


def test_a_round_trip_is_over_the_whole_run_and_stays_reachable():
    results = roll(market(6, store(10, 2, initial_storage_level=0.5), *exchange([9, 8, 7, 6, 5, 4])), 1)
    assert results.storage_content["store"].tolist() == approx([5, 3, 1, 0, 1, 3, 5])


def reservoir(prices):
    lake = eg.GenericStorage(
        "lake",
        outputs={"el": eg.Flow(nominal_capacity=10)},
        nominal_capacity=10,
        initial_storage_level=1,
        balanced=False,
    )
    return market(len(prices), lake, *exchange(prices))


@pytest.mark.parametrize(
    ("steering", "expected"),
    [
        ({}, [10, 0, 0]),
        ({"storage_values": {"lake": 30}}, [0, 0, 10]),
        ({"storage_targets": {"lake": [1, 0.7, 0.2, 0]}}, [3, 5, 2]),
        ({"storage_targets": {"lake": 0.6}, "storage_values": {"lake": [0, 30, 15]}}, [4, 6, 0]),
    ],
)
def test_values_and_targets_keep_water_back_and_cost_nothing(steering, expected):
    results = roll(reservoir([10, 20, 5]), 1, **steering)
    assert output(results, "lake") == approx(expected)
    assert results.objective == approx(-np.dot(expected, [10, 20, 5]))


@pytest.mark.parametrize(
    ("node", "advice"), [(plant("a", eg.Investment()), "fix_capacities"), (store(1, 1), "initial_storage_level, or")]
)
def test_what_cannot_roll_is_refused_with_advice(node, advice):
    with pytest.raises(eg.InputError, match=advice):
        eg.RollingHorizon(market(2, node), window=1)


def test_fixing_capacities_keeps_an_initial_content():
    system = market(2, plant("a", eg.Investment(ep_costs=1)), store(9, initial_content=4, balanced=False), demand=3)
    assert roll(eg.fix_capacities(system, solve(system)), 2).storage_content["store"].tolist() == approx([4, 2, 0])


def test_a_failed_window_is_named_and_leaves_the_earlier_ones():
    with pytest.raises(
        eg.InfeasibleError, match=r"(?s)window 3 of 3 \(2030-01-01 04:00.*30 short at 2030-01-01 05:00"
    ) as raised:
        roll(market(6, plant("a", 150, 1), demand=[1, 2, 3, 4, 5, 180]), 2)
    assert output(raised.value.results, "a") == approx([1, 2, 3, 4])
    assert raised.value.results.objective == approx(10)


def test_the_progress_bar_is_quiet_off_a_terminal(capsys):
    horizon = eg.RollingHorizon(market(3, plant("a")), window=1)
    horizon.solve()
    assert capsys.readouterr() == ("", "")
    horizon.solve(progress=True)
    assert "3/3" in capsys.readouterr().err


def assert_feasible_in_one_piece(system, rolled):
    """With every flow held to the joined plan, the one-piece model has a solution that costs no more."""
    model = eg.Model(system)
    for (source, target), powers in rolled.flows.items():
        for step, power in enumerate(powers):
            entry = model.flows.flow[source, target, step]
            entry.bounds = (
                max(power - 1e-6, entry.lb if entry.has_lb() else -np.inf),
                min(power + 1e-6, np.inf if entry.ub is None else entry.ub),
            )
    assert quietly(model.solve, mip_gap=0).objective <= rolled.objective + 1e-3


@pytest.mark.parametrize("seed", range(40))
def test_the_joined_plan_is_feasible_never_cheaper_and_optimal_with_full_sight(seed):
    system = random_system(seed, commit=seed % 4 == 0, steps=6 if seed % 4 == 0 else None)
    before, best = [repr(item) for item in system], quietly(solve, system, mip_gap=0).objective
    rolled = quietly(eg.RollingHorizon(system, window=1 + seed % 3, overlap=seed % 5 // 2).solve, mip_gap=0)
    assert_feasible_in_one_piece(system, rolled)
    assert rolled.objective >= best - 1e-6 * abs(best)
    assert quietly(eg.RollingHorizon(system, window=2, overlap=99).solve, mip_gap=0).objective == approx(best)
    assert [repr(item) for item in system] == before


def test_windows_of_calendar_months():
    system = eg.EnergySystem(pd.date_range("2030-12-30", "2031-03-01", freq="D", tz="Europe/Berlin"))
    system.add(eg.Bus("el"), plant("a", 1))
    seen = []
    roll(system, "month", 1, hook=lambda model: seen.append(len(model.steps)))
    assert seen == [2 + 1, 31 + 1, 28 + 1, 1]


def test_a_window_forgives_a_rounding_error_in_its_history_but_no_real_gap():
    def system(missing):
        return market(2, store(10, initial_storage_level=1, balanced=False), demand=[4, 6 + missing])

    assert roll(system(2e-6), 1).flows["store", "el"].tolist() == approx([4, 6], abs=1e-5)
    with pytest.raises(eg.InfeasibleError, match="bus 'el'"):
        roll(system(1e-3), 1)

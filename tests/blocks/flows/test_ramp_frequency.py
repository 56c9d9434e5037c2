from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, roll, solve
from tests.installed_solvers import with_each_solver


def trader(margins, freq="h", capacity=10, **options):
    return market(
        len(margins), plant("unit", capacity, **options), eg.Market("grid", bus="el", price=margins), freq=freq
    )


def states(results):
    details = results.details("unit", "el")[["ramp_up", "ramp_down", "steady"]]
    assert details.isin([0, 1]).all().all() and (details.sum(axis=1) == 1).all()
    return "".join(details.idxmax(axis=1).map({"ramp_up": "+", "ramp_down": "-", "steady": "."}))


@with_each_solver
def test_it_holds_through_a_bad_hour_and_reports_its_states(solver):
    results = solve(trader([-5, 9, -1, -2, -3, -4], ramp_frequency=3), solver=solver)
    assert output(results, "unit") == approx([0, 10, 10, 10, 0, 0])
    assert results.objective == approx(-60)
    assert states(results) == ".+..-."


@pytest.mark.parametrize("hours", [0.5, 1])
def test_a_span_of_one_step_restricts_nothing(hours):
    assert states(solve(trader([1, -1, 1, 1, -1], ramp_frequency=hours))) == ".-+.-"


@pytest.mark.parametrize(("freq", "hours"), [("15min", 0.75), ("5min", 0.25), ("2h", 6), ("2h", 4.5)])
def test_the_span_is_in_hours(freq, hours):
    assert states(solve(trader([-5, 9, -1, -2, -3, -4], freq, ramp_frequency=hours))) == ".+..-."


def test_uneven_steps():
    starts = pd.Timestamp("2030-01-01") + pd.to_timedelta([0, 1, 1.5, 2, 3], unit="h")
    system = eg.EnergySystem(starts, end="2030-01-01 05:00")
    system.add(trader([-9, 20, -1, -1, -9], ramp_frequency=2))
    assert output(solve(system), "unit") == approx([0, 10, 10, 10, 0])


def test_a_move_over_two_steps_is_two_changes():
    system = trader([1, 1, 1, 1], ramp_frequency=2, positive_gradient_limit=0.5, initial_output=0)
    assert output(solve(system), "unit") == approx([5, 5, 10, 10])


def test_a_change_from_the_initial_output_counts():
    assert output(solve(trader([5, -1, -1], ramp_frequency=2)), "unit") == approx([10, 0, 0])
    assert output(solve(trader([5, -1, -1], ramp_frequency=2, initial_output=0.5)), "unit") == approx([10, 10, 0])


def test_starts_and_stops_are_changes_and_escape_the_gradient_limit():
    options = {"minimum": 0.6, "commitment": eg.Commitment(), "positive_gradient_limit": 0.1}
    results = solve(trader([-9, 9, -1, -1, -9], ramp_frequency=3, **options))
    assert output(results, "unit") == approx([0, 10, 10, 10, 0])


def test_with_an_investment():
    results = solve(trader([-9, 9, -1, -9], capacity=eg.Investment(ep_costs=7, maximum=20), ramp_frequency=2))
    assert output(results, "unit") == approx([0, 20, 20, 0])
    assert results.objective == approx(-20)


def test_the_span_holds_across_windows():
    results = roll(trader([-5, 9, -1, -2, -3, -4], ramp_frequency=3), 1)
    assert output(results, "unit") == approx([0, 10, 10, 10, 0, 0])


@with_each_solver
@pytest.mark.parametrize("wait", range(1, 5))
def test_a_window_uses_up_no_change_that_it_does_not_make(solver, wait):
    system = trader([1] * wait + [-1, -1], ramp_frequency=6)
    results = eg.RollingHorizon(system, window=1).solve(solver=solver)
    assert states(results) == "." * wait + "-."


def test_a_state_that_the_user_demands_is_kept():
    model = eg.Model(trader([1, 1, 1], ramp_frequency=2))
    model.wanted = pyo.Constraint(expr=model.ramping.ramp_up["unit", "el", 1] == 1)
    assert states(model.solve()) == ".+."


def test_a_profile_that_changes_too_often_is_infeasible():
    with pytest.raises(eg.InfeasibleError, match=r"ramping.* of \('unit', 'el'\)"):
        solve(trader([1, 1, 1], ramp_frequency=2, fix=[0, 1, 0]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ramp_frequency": 0}, "ramp_frequency is 0"),
        ({"ramp_frequency": 2, "capacity": None}, "ramp_frequency needs a nominal_capacity"),
        ({"ramp_frequency": 2, "capacity": eg.Investment()}, "ramp_frequency needs a maximum"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(eg.InputError, match=message):
        solve(trader([1, 1], **options))


@pytest.mark.parametrize("seed", range(15))
def test_the_optimum_is_that_of_a_search_over_all_plans(seed):
    """With whole bounds and gradients, some optimum is whole."""
    rng = np.random.default_rng(seed)
    margins, span, step = rng.normal(0, 10, 7), rng.integers(2, 5), rng.integers(1, 4)
    low, high = rng.choice([0, 0, 0, 1], 7), rng.choice([1, 2, 3, 3, 3, 3], 7)
    plans = np.array(list(product(*map(range, low, high + 1))))
    moves = abs(np.diff(plans))
    counts = np.lib.stride_tricks.sliding_window_view(moves > 0, span, axis=1).sum(axis=2)
    best = (plans[(moves <= step).all(axis=1) & (counts <= 1).all(axis=1)] @ margins).max()
    limits = {"positive_gradient_limit": step / 3, "negative_gradient_limit": step / 3}
    system = trader(margins, capacity=3, minimum=low / 3, maximum=high / 3, ramp_frequency=span, **limits)
    for results in (solve(system, mip_gap=0), roll(system, 2, 5)):
        assert results.objective == approx(-best)
        change = np.diff(output(results, "unit")).round(6)
        assert states(results) == "." + "".join(np.where(change > 0, "+", np.where(change < 0, "-", ".")))

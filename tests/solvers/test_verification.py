"""A wrong answer never becomes a result, whichever solver gave it. Here the solvers are made to give some."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.attempt import Attempt
from energygraph.solvers.primal_degeneracy import snap_to_bounds
from tests.building import market, output, plant, solve
from tests.installed_solvers import with_glpk_too

#: The columns of the plants' flows in a problem of one step. The demand comes first.
CHEAP, DEAR = 1, 2


def system(unit=1.0, steps=1, **options):
    return market(steps, plant("cheap", 50 * unit, 10, **options), plant("dear", 100 * unit, 30), demand=80 * unit)


@pytest.fixture
def spoil(monkeypatch):
    """Changes the answers with these numbers, counted from 0, and gives a list that grows with each answer."""
    optimum, answers = Attempt._optimum, []

    def install(change, numbers):
        def spoiled(attempt):
            solution = optimum(attempt)
            if len(answers) in numbers:
                change(solution, attempt.problem)
            answers.append(solution)
            return solution

        monkeypatch.setattr(Attempt, "_optimum", spoiled)
        return answers

    return install


def miss_a_row(solution, problem):
    solution.values[DEAR] *= 1 - 1e-4


def shift(solution, problem, share):
    """Moves a share of the cheap plant's power to the dear one, so that the balance still holds."""
    row = problem.matrix.toarray()[0]
    moved = share * solution.values[CHEAP]
    solution.values[[CHEAP, DEAR]] += [-moved, moved * row[CHEAP] / row[DEAR]]


def miss_a_bound(solution, problem):
    shift(solution, problem, -1e-4)


def cost_more(solution, problem):
    shift(solution, problem, 0.1)


def hold_nan(solution, problem):
    solution.values[DEAR] = np.nan


def misprice(solution, problem):
    solution.duals = solution.duals * 1.01


FAULTS = {
    miss_a_row: "misses buses.balance of 'el' at 2030-01-01 00:00",
    miss_a_bound: "misses buses.balance",  # the value is first put back on its bound
    hold_nan: "misses",
    cost_more: "not optimal",
    misprice: "not optimal",
}


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("fault", FAULTS)
def test_an_answer_that_fails_twice_is_an_error(spoil, fault, unit):
    spoil(fault, {0, 1})
    with pytest.raises(eg.SolverError, match=f"failed its check twice.*{FAULTS[fault]}"):
        solve(system(unit))


@with_glpk_too
@pytest.mark.parametrize("fault", [miss_a_row, miss_a_bound, hold_nan, cost_more])
def test_an_answer_that_fails_once_is_replaced(spoil, fault, solver):
    spoil(fault, {0})
    results = solve(system(), solver=solver)
    assert (*output(results, "cheap"), *output(results, "dear"), *results.prices["el"]) == approx((50, 30, 30))
    assert max(results.violation, results.duality_gap) < 1e-9


def test_a_miss_within_the_tolerance_passes_and_is_told(spoil):
    def miss_a_little(solution, problem):
        solution.values[DEAR] *= 1 - 1e-6

    answers = spoil(miss_a_little, {0})
    results = solve(system())
    assert len(answers) == 1
    assert results.violation == approx(30e-6 / (50 + 30 + 80), rel=1e-3)
    assert results.duality_gap == approx(900e-6 / (500 + 900), rel=1e-3)


def test_a_window_is_checked_before_it_is_kept(spoil, tmp_path):
    run = eg.RollingHorizon(system(steps=3), window=1)
    spoil(miss_a_row, {1, 2})
    with pytest.raises(eg.SolverError, match=r"window 2 of 3.*failed its check twice"):
        run.solve(checkpoint=tmp_path)
    assert output(run.solve(checkpoint=tmp_path), "dear") == approx([30, 30, 30], rel=1e-9)


def test_a_model_with_integers_has_no_duality_gap():
    results = solve(system(minimum=0.5, commitment=eg.Commitment()))
    assert (results.violation, results.duality_gap) == (approx(0), None)


def test_an_option_that_relaxes_the_integers_gives_no_impossible_plan():
    unit = plant("unit", 100, 10, minimum=0.5, commitment=eg.Commitment())
    with pytest.raises(eg.SolverError, match=r"solve_relaxation.*commitment.status .* not whole"):
        solve(market(1, unit, plant("backup", cost=50), demand=10), options={"solve_relaxation": True})


def test_value_at_a_tiny_upper_bound_is_not_taken_for_dust():
    bounds = {"lower": np.zeros(2), "upper": np.array([5e-12, 1])}
    values = np.array([5e-12, 5e-12])
    snap_to_bounds(SimpleNamespace(**bounds), values)
    assert list(values) == [5e-12, 0]

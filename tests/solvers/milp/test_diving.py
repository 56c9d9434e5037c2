"""The start from the relaxation, here let loose on systems small enough for an exact answer."""

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.milp import search
from tests.benchmarks.integer_start import fleet, islands
from tests.blocks.commitment.brute_force import Case
from tests.blocks.commitment.test_random_units import least_cost, plan, seeds
from tests.building import market, plant, solve
from tests.solvers.prices.test_milp_pricing import with_backup


@pytest.fixture
def runs(monkeypatch):
    """Lifts the least sizes, and lists what HiGHS is given: "lp" or "search"."""
    monkeypatch.setattr(search, "_FEWEST_ENTRIES", 0)
    monkeypatch.setattr(search, "_FEWEST_UNITS", 1)
    monkeypatch.setattr(search, "_MOST_OPEN", 1)
    kinds, run = [], Highs.run

    def noting(highs):
        kinds.append("search" if highs.problem.integer.any() else "lp")
        return run(highs)

    monkeypatch.setattr(Highs, "run", noting)
    return kinds


def clock_runs_out(monkeypatch, when):
    run = Highs.run

    def late(highs):
        if when(highs):
            highs.settings = type(highs.settings)(deadline=0)
        return run(highs)

    monkeypatch.setattr(Highs, "run", late)


def test_a_plan_near_the_relaxation_needs_no_search_and_has_its_gap(runs):
    results = solve(with_backup(), mip_gap=0.05)
    assert "search" not in runs
    assert (results.objective, results.gap, results.warnings) == (approx(2100), approx(100 / 2100), [])
    assert (results.pricing, results.prices["el"].tolist()) == ("fixed", approx([20]))


def test_a_gap_that_the_relaxation_cannot_prove_takes_the_full_search(runs):
    results = solve(with_backup(), mip_gap=0.04, pricing=None)
    assert (runs[0], runs[-1]) == ("lp", "search")
    assert results.objective == approx(2100)
    assert results.gap <= 0.04


@pytest.mark.parametrize(("gap", "searched"), [(0.053, False), (0.052, True)])
def test_the_gap_of_a_profit_is_a_share_of_that_profit(runs, gap, searched):
    system = with_backup()
    system["el", "demand"].variable_costs = -50
    assert solve(system, mip_gap=gap).objective == approx(-1900)  # the relaxation earns 100 more
    assert ("search" in runs) == searched


@pytest.mark.parametrize(
    "settings", [{"plain": True}, {"mip_gap": 0}, {"mip_gap": None}, {"options": {"presolve": "off"}}]
)
def test_some_settings_go_straight_to_one_search(runs, settings):
    solve(with_backup(), **{"mip_gap": 0.05} | settings, pricing=None)
    assert runs == ["search"]


@pytest.mark.parametrize(("size", "least"), [("_FEWEST_ENTRIES", 1000), ("_FEWEST_UNITS", 2)])
def test_a_small_problem_goes_straight_to_one_search(runs, monkeypatch, size, least):
    monkeypatch.setattr(search, size, least)
    solve(with_backup(), mip_gap=0.05, pricing=None)
    assert runs == ["search"]


def test_units_that_cannot_affect_each_other_do_not_count_together(runs, monkeypatch):
    monkeypatch.setattr(search, "_FEWEST_UNITS", 2)
    solve(islands(3, 4), mip_gap=0.05, pricing=None)
    assert runs == ["search"]


def test_a_fleet_needs_no_search_as_the_limits_stand(monkeypatch):
    monkeypatch.delattr(search, "_full_search")
    results = solve(fleet(30, 24), mip_gap=0.01, threads=1)
    relaxed = fleet(30, 24)
    for number in range(30):
        relaxed[f"unit{number}", "el"].commitment.relaxed = True
    assert results.gap <= 0.01
    assert results.objective * (1 - results.gap) == approx(solve(relaxed).objective)


@pytest.mark.parametrize("gap", [0.05, 0.01])
def test_relaxed_prices_come_from_the_first_solve(runs, gap, monkeypatch):
    monkeypatch.setattr("energygraph.solvers.attempt.solve_relaxation", lambda *_: pytest.fail("solved it again"))
    results = solve(with_backup(), mip_gap=gap, pricing="relaxed")
    assert (results.objective, results.pricing, results.prices["el"].tolist()) == (
        approx(2100),
        "relaxed",
        approx([25]),
    )


def test_only_the_search_can_tell_that_no_schedule_works(runs):
    with pytest.raises(eg.InfeasibleError, match="'el'"):
        solve(market(1, plant("unit", 100, minimum=0.5, commitment=eg.Commitment()), demand=20), mip_gap=0.05)


def test_an_unbounded_model_is_still_explained(runs):
    system = with_backup()
    system.add(eg.Sink("export", inputs={"el": eg.Flow(variable_costs=-80)}))
    with pytest.raises(eg.UnboundedError, match="export"):
        solve(system, mip_gap=0.05)


def test_the_rounded_plan_stands_if_time_runs_out_in_the_search(runs, monkeypatch):
    clock_runs_out(monkeypatch, lambda highs: highs.problem.integer.any())
    with pytest.warns(eg.EnergyGraphWarning, match="results.gap"):
        results = solve(with_backup(), mip_gap=0.01)
    assert (results.objective, results.gap, results.pricing) == (approx(2100), approx(100 / 2100), "fixed")


@pytest.mark.parametrize("plain", [False, True])
def test_no_time_gives_no_plan(runs, plain):
    with pytest.raises(eg.SolverError, match="time limit before it found a plan"):
        solve(Case(1, units=4, steps=12, can_always_go_on=True).system(), mip_gap=0.01, time_limit=1e-9, plain=plain)


@pytest.mark.parametrize("seed", seeds(12, 150))
def test_the_plan_is_valid_and_the_bound_is_true(runs, seed):
    case, gap = Case(seed, units=4, steps=8, can_always_go_on=seed % 2), [0.005, 0.02, 0.2][seed % 3]
    best = least_cost(case.system(), plain=True)
    if best == np.inf:
        with pytest.raises(eg.InfeasibleError):
            solve(case.system(), mip_gap=gap)
        return
    results = solve(case.system(), mip_gap=gap)
    assert results.gap <= gap + 1e-9
    assert results.objective - results.gap * abs(results.objective) <= best + 1e-3
    assert case.cost(*plan(case, results)) == approx(results.objective, abs=1e-2)

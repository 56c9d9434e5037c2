import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.blocks.commitment.brute_force import Case
from tests.building import roll, solve


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, quick + slow))]


def least_cost(system, **settings):
    try:
        return solve(system, mip_gap=0, threads=1, **settings).objective
    except eg.InfeasibleError:
        return np.inf


def plan(case, results):
    return [[frame[label, "el"].to_numpy() for label in case.given] for frame in (results.commitment, results.flows)]


@pytest.mark.parametrize("seed", seeds(30, 120))
def test_the_optimum_is_that_of_a_search_over_all_schedules(seed):
    case = Case(seed, units=1, steps=6) if seed % 3 else Case(seed, units=2, steps=4)
    best = case.optimum()
    assert least_cost(case.system()) == approx(best, abs=1e-3)
    assert least_cost(case.system(relaxed=True)) <= best + 1e-3


@pytest.mark.parametrize("seed", seeds(15, 45))
def test_a_rolled_plan_keeps_every_rule_and_pays_every_cost(seed):
    case = Case(seed, units=2, steps=9, can_always_go_on=True)
    case.shortfall = 0  # a window cannot know how much reserve the next one's stop would have allowed
    results = roll(case.system(), 1 + seed % 3, seed % 4)
    assert case.cost(*plan(case, results)) == approx(results.objective, abs=1e-2)


@pytest.mark.parametrize("relaxed", [False, True])
@pytest.mark.parametrize("seed", seeds(5, 20))
def test_windows_that_see_to_the_end_reach_the_optimum(seed, relaxed):
    system = Case(seed, units=2, steps=7, can_always_go_on=True).system(relaxed=relaxed)
    rolled = eg.RollingHorizon(system, window=2, overlap=7).solve(mip_gap=0)
    assert rolled.objective == approx(least_cost(system), abs=1e-3)


@pytest.mark.parametrize("seed", seeds(8, 30))
def test_an_investment_of_a_given_size_runs_like_that_capacity(seed):
    case = Case(seed, units=1, steps=6)
    flow, _ = case.given["unit0"]
    flow.pop("cost_curve", None)
    case.units[0].cost_curve, size = [(0, 0), (1, 0)], flow["capacity"]
    flow["capacity"] = eg.Investment(ep_costs=1e5, minimum=size, maximum=2 * size)
    assert least_cost(case.system()) - 1e5 * size == approx(case.optimum(), abs=1e-2)

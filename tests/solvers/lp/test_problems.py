"""The tuned route on bare LPs: feasible values, and duals that prove them optimal in the whole problem."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.lp import method_choice
from energygraph.solvers.lp.decomposition import coordination, sifting
from energygraph.solvers.presolve import presolver
from energygraph.solvers.settings import Settings
from tests.solvers.lp.random_problems import by_scipy, disturbed, proven_bound, random_problem

pytestmark = pytest.mark.usefixtures("eager")


def check(solver, problem):
    optimum = by_scipy(problem)
    if optimum is None:
        with pytest.raises((eg.InfeasibleError, eg.UnboundedError)):
            solver.solve(problem, Settings())
        return
    solution = solver.solve(problem, Settings())
    assert problem.is_met_by(solution.values)
    assert problem.cost @ solution.values == approx(optimum, abs=1e-5)
    assert proven_bound(problem, solution.duals) == approx(optimum, abs=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_one_solver_takes_problem_after_problem(seed):
    solver, first, rng = method_choice.LinearSolver(), random_problem(seed, steps=3), np.random.default_rng(seed)
    for problem in [first, *(disturbed(first, rng) for _ in range(6)), random_problem(seed + 1, steps=3), first]:
        check(solver, problem)


@pytest.mark.parametrize("seed", range(30))
def test_long_problems(seed):
    problem = random_problem(seed, steps=40 + 3 * seed)
    check(method_choice.LinearSolver(), disturbed(problem, np.random.default_rng(seed)) if seed % 5 == 0 else problem)


def test_these_problems_meet_every_reduction_and_both_endings(monkeypatch):
    seen = Counter()

    def count(owner, name, key):
        original = getattr(owner, name)

        def counted(*arguments):
            result = original(*arguments)
            seen[key(result)] += 1
            return result

        monkeypatch.setattr(owner, name, counted)

    for reduction in set(presolver._ORDER):
        count(reduction, "restore", lambda _, reduction=reduction: reduction)
    count(coordination, "_resolve_boundaries", lambda mended: mended)
    count(sifting, "holding", lambda _: "sifted")
    for seed in range(10):
        check(method_choice.LinearSolver(), random_problem(seed, steps=[12, 90][seed % 2]))
    assert set(seen) == {*presolver._ORDER, True, False, "sifted"}

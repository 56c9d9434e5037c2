"""Loose bounds do not matter."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.milp import big_m
from tests.building import exchange, market, plant, quietly, solve, store
from tests.installed_solvers import with_each_solver


def sized(seed, most):
    """No plan has a use for more than 1000 of anything."""
    rng, steps = np.random.default_rng(seed), 5

    def size(**fixed):
        options = {"nonconvex": True, "offset": rng.integers(1, 400)} if rng.random() < 0.7 else {}
        return eg.Investment(
            ep_costs=rng.choice([0, 2, 10, 30] if options else [2, 10]), maximum=most, **options | fixed
        )

    items = [plant("backup", cost=rng.integers(40, 90, steps))]
    for number in range(3):
        rules = {}
        if rng.random() < 0.4:
            rules = {"minimum": 0.4, "commitment": eg.Commitment(startup_costs=rng.integers(0, 200))}
        elif rng.random() < 0.3:
            rules = {"ramp_frequency": 2}
        items.append(plant(f"plant {number}", size(), rng.integers(1, 40), maximum=rng.uniform(0.5, 1, steps), **rules))
    if rng.random() < 0.5:
        items.append(eg.Sink("dump", inputs={"el": eg.Flow(variable_costs=1)}))
    if rng.random() < 0.6:
        energy = size() if rng.random() < 0.5 else 30
        items.append(store(energy, most, rng.choice([0.8, 1]), exclusive=bool(rng.random() < 0.6)))
    return market(steps, *items, demand=rng.integers(5, 30, steps))


@pytest.mark.parametrize("seed", range(16))
def test_a_maximum_that_does_not_bind_changes_nothing(seed):
    tight = quietly(solve, sized(seed, 1000), mip_gap=0).objective
    for most in (1e6, 1e10):
        results = quietly(solve, sized(seed, most), mip_gap=0, pricing=[None, "fixed"][seed % 2])
        assert (results.objective, results.gap) == approx((tight, 0), rel=1e-6, abs=1e-6)


@with_each_solver
def test_an_own_big_m(solver):
    model = eg.Model(market(2, plant("new", cost=10), plant("old", cost=50), *exchange([60, 1])[1:], demand=10))
    model.flows.flow["el", "sell", 0].setub(0)
    model.on = pyo.Var(model.steps, domain=pyo.Binary)
    model.gate = pyo.Constraint(model.steps, rule=lambda m, t: m.flows.flow["new", "el", t] <= 1e11 * m.on[t])
    model.objective.expr += 300 * model.on[0] + 500 * model.on[1]
    assert model.solve(solver).objective == approx(300 + 100 + 500)


def test_a_bound_that_is_large_and_used_is_no_loose_one():
    size = eg.Investment(ep_costs=1, offset=5e6, maximum=1e7, nonconvex=True)
    system = market(1, plant("giant", size), *(plant(f"tiny {n}", 1) for n in range(5)), *exchange([2]))
    assert solve(system).objective == approx(5e6 + 1e7 - 2e7 - 10)


def test_a_search_that_cannot_prove_its_plan_names_the_row(monkeypatch):
    monkeypatch.setattr(big_m, "_MOST_NODES", 0)
    free = eg.Investment(offset=100, maximum=1e10, nonconvex=True)
    with pytest.raises(eg.SolverError, match=r"flows.size_upper of \('new', 'el'\) has a big-M.*maximum"):
        solve(market(1, plant("new", free, 10), plant("old", cost=50), demand=10))

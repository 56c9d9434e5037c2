"""The tuned route against the plain one, on energy systems."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, quietly, solve, store
from tests.optimality import assert_optimal
from tests.random_systems import random_system

pytestmark = pytest.mark.usefixtures("eager")


@pytest.mark.parametrize("seed", range(16))
def test_same_optimum_and_valid_duals_for_all_rows(seed):
    system = random_system(seed, steps=40, invest=seed % 8 == 0, totals=seed % 8 == 1, storages=seed % 8 != 2)
    model = eg.Model(system)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert quietly(model.solve).objective == approx(quietly(solve, system, plain=True).objective, rel=1e-8)
    assert_optimal(model)


@pytest.mark.parametrize("seed", range(6))
def test_windows_that_see_the_end_reach_the_plain_optimum(seed):
    system = random_system(seed, steps=16, totals=False)
    rolled = quietly(eg.RollingHorizon(system, window=3, overlap=16).solve)
    assert rolled.objective == approx(quietly(solve, system, plain=True).objective, rel=1e-7)


def test_a_users_constraint_across_stretches_holds():
    model = eg.Model(market(30, plant("cheap", 10, 1), plant("dear", cost=5), demand=10))
    flow = model.flows.flow
    model.pair = pyo.Constraint(expr=flow["cheap", "el", 2] + flow["cheap", "el", 3] <= 12)
    assert model.solve().objective == approx(300 + 8 * 4)


def test_the_plan_does_not_depend_on_the_number_of_threads():
    system = random_system(3, steps=120, totals=False)
    one, two = (quietly(solve, system, threads=threads) for threads in (1, 2))
    assert one.flows.equals(two.flows)


def test_a_conflict_that_no_stretch_sees_alone_is_explained():
    system = market(30, store(100, initial_storage_level=1, balanced=False), demand=4)
    with pytest.raises(eg.InfeasibleError, match="bus 'el'"):
        solve(system)


def test_a_flow_that_only_a_seam_bounds_is_not_called_unbounded():
    """The store starts with 50 and may be emptied at any rate."""
    sale = eg.Sink("sale", inputs={"el": eg.Flow(variable_costs=[-1] * 15 + [-2] * 15)})
    assert solve(market(30, store(50, initial_storage_level=1, balanced=False), sale)).objective == approx(-100)


def test_if_highs_gives_up_on_a_stretch_the_whole_is_solved(monkeypatch):
    def give_up(*_):
        raise eg.SolverError("HiGHS stopped")

    monkeypatch.setattr("energygraph.solvers.lp.decomposition.workers.solved", give_up)
    assert solve(market(30, plant("cheap", 10, 1), plant("dear", 10, 5), demand=12)).objective == approx(30 * 20)


def test_a_time_limit_holds_in_stretches():
    with pytest.raises(eg.SolverError, match="time limit"):
        solve(random_system(3, steps=120, totals=False), time_limit=1e-9)

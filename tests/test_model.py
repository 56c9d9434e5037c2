import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import quietly, solve
from tests.installed_solvers import needs_cbc
from tests.optimality import assert_optimal
from tests.random_systems import random_system


def solved_with_duals(system, solver):
    model = eg.Model(system)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model, quietly(model.solve, solver)


@pytest.mark.parametrize("seed", range(25))
def test_values_and_duals_are_optimal_and_the_money_adds_up(seed):
    model, results = solved_with_duals(random_system(seed, invest=seed % 2), "highs")
    assert_optimal(model)
    assert results.objective == approx(pyo.value(model.objective))
    assert results.costs.to_numpy().sum() == approx(results.objective)
    assert results.statistics()["margin"].sum() == approx(-results.objective)


@needs_cbc
@pytest.mark.parametrize("seed", range(15))
def test_cbc_finds_the_same_optimum(seed):
    system = random_system(seed, invest=seed % 2)
    model, results = solved_with_duals(system, "cbc")
    assert_optimal(model)
    assert results.objective == approx(quietly(solve, system).objective)


@needs_cbc
@pytest.mark.parametrize("seed", range(6))
def test_cbc_finds_the_same_optimum_with_integers(seed):
    system = random_system(seed, steps=5, invest=seed % 2, commit=True)
    ours, theirs = (quietly(solve, system, solver=solver, mip_gap=0) for solver in ("highs", "cbc"))
    assert theirs.objective == approx(ours.objective)
    assert theirs.pricing == ours.pricing

"""A search that is cut short keeps its plan and tells a true gap, and no option is ignored."""

import os
import signal
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant
from tests.installed_solvers import CBC, GLPK, needs_cbc, needs_glpk, with_glpk_too

#: With more digits than CBC writes.
DEMAND = 1e4 / 7


def split(money=1.0, sense=pyo.minimize):
    """A market-split problem. Any choice is a plan. The best misses nothing, and takes hours to find."""
    model, random = (
        eg.Model(market(1, plant("unit", cost=100 / DEMAND * money), demand=DEMAND)),
        np.random.default_rng(3),
    )
    sizes = random.integers(1, 100, (6, 48))
    targets = (sizes @ random.integers(2, size=48)).tolist()
    model.taken, model.missed = pyo.Var(range(48), domain=pyo.Binary), pyo.Var(range(6), range(2), bounds=(0, None))
    model.shares = pyo.ConstraintList()
    for row, own in enumerate(sizes.tolist()):
        total = sum(size * model.taken[at] for at, size in enumerate(own))
        model.shares.add(total + model.missed[row, 0] - model.missed[row, 1] == targets[row])
    model.objective.expr += money * sum(model.missed.values())
    if sense == pyo.maximize:
        model.objective.expr, model.objective.sense = -model.objective.expr, sense
    return model


def assert_true_gap(results, best):
    """The relaxation already has the best cost, so no other gap is both true and as tight as the solver knows."""
    assert results.flows["unit", "el"].item() == approx(DEMAND, rel=1e-9)
    assert results.gap == approx(abs(results.objective - best) / abs(results.objective), rel=1e-4)
    assert results.gap > 1e-3


def limit(solver, **settings):
    marks = {"cbc": needs_cbc, "glpk": needs_glpk}.get(solver, ())
    return pytest.param(solver, settings, marks=marks, id=f"{solver} {next(iter(settings.get('options', settings)))}")


NODE_LIMITS = [
    limit("highs", options={"mip_max_nodes": 5}),
    limit("scip", options={"limits/nodes": 5}),
    limit("cbc", options={"maxNodes": 5}),
]


@pytest.mark.parametrize(
    ("solver", "settings"),
    [
        *NODE_LIMITS,
        limit("highs", options={"mip_max_improving_sols": 1}),
        limit("scip", options={"limits/solutions": 1}),
        limit("cbc", options={"maxSolutions": 1}),
        *(limit(solver, time_limit=1) for solver in ("scip", "cbc", "glpk")),
    ],
)
def test_a_plan_that_was_found_before_a_limit_is_kept(solver, settings):
    with pytest.warns(eg.EnergyGraphWarning, match="stopped"):
        results = split().solve(solver, **settings)
    if "limits/solutions" in settings.get("options", ()):  # it may stop before it has any bound
        assert results.objective * (1 - results.gap) <= 100 + 1e-6
    else:
        assert_true_gap(results, 100)


@pytest.mark.parametrize(("solver", "settings"), NODE_LIMITS)
def test_the_gap_holds_for_a_maximum_in_other_units(solver, settings):
    with pytest.warns(eg.EnergyGraphWarning, match="stopped"):
        assert_true_gap(split(1e-6, pyo.maximize).solve(solver, **settings), -100e-6)


@with_glpk_too
@pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")
def test_a_search_that_reaches_its_gap_tells_it(solver):
    results = split().solve(solver, mip_gap=0.7)
    assert (results.objective - 100) / results.objective - 1e-6 <= results.gap <= 0.7


@with_glpk_too
def test_an_option_that_the_solver_lacks_is_named(solver):
    with pytest.raises((eg.InputError, eg.SolverError), match="patience"):
        eg.Model(market(1, plant("unit"), demand=1)).solve(solver, options={"patience": 3})


@needs_cbc
def test_an_option_that_cbc_takes_for_a_command_is_named():
    with pytest.raises(eg.InputError, match=r"cbc cannot read '3' in the options .'max': 3"):
        eg.Model(market(1, plant("unit"), demand=1)).solve("cbc", options={"max": 3})


@pytest.mark.parametrize("solver", [CBC, GLPK])
def test_a_window_hands_on_more_digits_than_the_solver_prints(solver):
    ends = {"inputs": {"el": eg.Flow()}, "outputs": {"el": eg.Flow(variable_costs=1)}}
    lake = eg.GenericStorage("lake", nominal_capacity=7 * DEMAND, initial_storage_level=1, balanced=False, **ends)
    results = eg.RollingHorizon(market(7, lake, demand=DEMAND), window=2).solve(solver)
    assert results.storage_content["lake"].tolist() == approx(DEMAND * np.arange(7, -1, -1), abs=1e-8)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
def test_ctrl_c_in_scip_is_a_keyboard_interrupt():
    """SCIP takes the signal itself, so it is sent once the log shows the search."""
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    script += f"from {__name__} import split\nsplit().solve('scip', log=True, time_limit=100)"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        try:
            next(line for line in child.stdout if "primalbound" in line)
            child.send_signal(signal.SIGINT)
            log, errors = child.communicate(timeout=120)
        finally:
            child.kill()
    assert "user interrupt" in log
    assert errors.rstrip().endswith("KeyboardInterrupt")

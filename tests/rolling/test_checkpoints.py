import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from energygraph.rolling.run import group_length
from energygraph.rolling.windows import Span
from energygraph.solvers.pipeline import Solver
from tests.building import exchange, market, plant, quietly, solve, store
from tests.random_systems import random_system
from tests.rolling.own_classes import OWN_CLASSES
from tests.rolling.test_seams import assert_feasible_in_one_piece


@pytest.fixture
def solved_windows(monkeypatch):
    starts, original = [], Solver.solve
    monkeypatch.setattr(
        Solver,
        "solve",
        lambda self, program, edits: starts.append(program.time.start) or original(self, program, edits),
    )
    return starts


def small(price=50, **options):
    system = market(4, store(1, 1, 0.9, initial_storage_level=0, balanced=False), *exchange([10, 20, price, 30]))
    return eg.RollingHorizon(system, **{"window": 2, "overlap": 1} | options)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
@pytest.mark.parametrize(("files", "overlap", "first"), [(1, 2, None), (7, 99, 0)])
def test_a_killed_run_resumes_from_the_group_in_which_it_stopped(tmp_path, solved_windows, files, overlap, first):
    script = (
        "import sys, time, energygraph as eg; from tests.random_systems import random_system\n"
        f"eg.RollingHorizon(random_system(3, steps=40), window=1, overlap={overlap}).solve(checkpoint=sys.argv[1])\n"
        "time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path]) as child:
        while len(list(tmp_path.glob("*.npz"))) < files and child.poll() is None:
            time.sleep(0.001)
        child.kill()
    kept, system = len(list(tmp_path.glob("*.npz"))), random_system(3, steps=40)
    results = quietly(eg.RollingHorizon(system, window=1, overlap=overlap).solve, checkpoint=tmp_path)
    assert kept >= files
    # Small windows have a solver each; all 40 of the larger ones share one.
    assert solved_windows == list(range(kept if first is None or kept == 40 else first, 40))
    assert_feasible_in_one_piece(system, results)
    best = quietly(solve, system).objective
    assert results.objective == approx(best) if overlap == 99 else results.objective >= best - 1e-4


def test_a_finished_run_is_read_back_whole(tmp_path, solved_windows):
    first, again = small().solve(checkpoint=tmp_path), small().solve(checkpoint=tmp_path)
    assert solved_windows == [0, 2]
    for name in ("flows", "prices", "costs", "storage_content"):
        pd.testing.assert_frame_equal(getattr(first, name), getattr(again, name))


def test_version_1_still_resumes(tmp_path, solved_windows):
    folder = shutil.copytree(Path(__file__).parent / "checkpoint_version_1", tmp_path / "run")
    assert small().solve(checkpoint=folder).objective == approx(10 + 20 / 9 - 0.9 * 50)
    assert solved_windows == [2]


def cap(most):
    return lambda model: model.flows.flow["buy", "el", model.steps.first()].setub(most)


def guess(price):
    return lambda window: {("buy", "el", "variable_costs"): price}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({}, {"price": 51}),
        ({}, {"overlap": 0}),
        ({}, {"storage_values": {"store": 1}}),
        ({"hook": cap(5)}, {"hook": cap(6)}),
        ({"hook": cap(5)}, {}),
        ({"forecast": guess(60)}, {"forecast": guess(61)}),
    ],
)
def test_a_checkpoint_of_other_inputs_is_refused(tmp_path, first, second):
    objective = small(**first).solve(checkpoint=tmp_path).objective
    with pytest.raises(eg.InputError, match="is of a run with"):
        small(**second).solve(checkpoint=tmp_path)
    assert small(**first).solve(checkpoint=tmp_path).objective == objective


def test_foreign_newer_and_damaged_folders_are_refused_and_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(eg.InputError, match="neither empty nor a checkpoint"):
        small().solve(checkpoint=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]
    folder = tmp_path / "run"
    small().solve(checkpoint=folder)
    (folder / "window-000001.npz").write_bytes(b"PK")
    with pytest.raises(eg.InputError, match=r"window-000001.npz is damaged"):
        small().solve(checkpoint=folder)
    head = folder / "checkpoint.json"
    head.write_text(json.dumps(json.loads(head.read_text()) | {"version": 99}))
    with pytest.raises(eg.InputError, match="upgrade"):
        eg.RollingHorizon(market(1, plant("a")), window=1).solve(checkpoint=folder)


def test_the_folder_is_read_like_every_other_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    small().solve(checkpoint="~/kept")
    assert (tmp_path / "home" / "kept" / "checkpoint.json").exists()
    with pytest.raises(eg.InputError, match="path must be the name of a folder or file, not True"):
        small().solve(checkpoint=True)


def forget_from(folder, first):
    for path in sorted(folder.glob("window-*"))[first:]:
        path.unlink()


def with_many_equal_plans(seed, steps=14):
    random = np.random.default_rng(seed)
    stores = [store(10, label=label, initial_storage_level=0, balanced=False) for label in "ab"]
    system = market(
        steps, *stores, plant("grid", cost=random.integers(1, 4, steps)), demand=random.integers(0, 3, steps) * 10
    )
    return eg.RollingHorizon(system, window=1, overlap=2)


@pytest.mark.parametrize("group", [1, 4, 64])
def test_a_resumed_run_has_the_plan_and_prices_of_one_that_never_stopped(tmp_path, monkeypatch, solved_windows, group):
    monkeypatch.setattr("energygraph.rolling.run.group_length", lambda *_: group)
    run = with_many_equal_plans(group)
    whole = quietly(run.solve)
    quietly(run.solve, checkpoint=tmp_path)
    for stop in (11, 8, 6, 3):
        forget_from(tmp_path, stop)
        solved_windows.clear()
        resumed = quietly(run.solve, checkpoint=tmp_path)
        assert solved_windows == list(range(stop - stop % group, 14))
        pd.testing.assert_frame_equal(resumed.flows, whole.flows, check_exact=True)
        pd.testing.assert_frame_equal(resumed.prices, whole.prices, check_exact=True)


@pytest.mark.parametrize(("flows", "windows"), [(2, 1), (3, 64), (2_000, 10), (50_000, 1)])
def test_only_windows_of_middling_size_share_a_solver(flows, windows):
    assert group_length(flows, [Span(0, 50, 100), Span(50, 60, 60)]) == windows


def test_windows_of_two_runs_are_never_joined(tmp_path):
    """The second run overwrites the first window, and fills the storage less than the later windows assumed."""
    full, empty = (small(window=1, hook=lambda m, x=x: None if m.steps.first() else cap(x)(m)) for x in (5, 0))
    full.solve(checkpoint=tmp_path)
    (tmp_path / "window-000000.npz").unlink()
    next(empty.windows(checkpoint=tmp_path))
    pd.testing.assert_frame_equal(empty.solve(checkpoint=tmp_path).storage_content, empty.solve().storage_content)


def bought(model):
    return [model.flows.flow["buy", "el", step] for step in model.steps]


def moved_bound(model, x):
    model.cap = pyo.Constraint([1, 2], rule=lambda _, at: bought(model)[at - 1] <= int(at == x))


def parameter_in_a_curve(model, x):
    model.rate = pyo.Param(initialize=x, mutable=True)
    model.cap = pyo.Constraint(expr=pyo.exp(model.rate * bought(model)[0]) <= 9)


def fixed_variable_in_a_curve(model, x):
    model.rate = pyo.Var()
    model.rate.fix(x)
    model.objective.expr += (bought(model)[0] - model.rate) ** 4


def special_ordered_set(model, x):
    model.few = pyo.SOSConstraint(rule=lambda _: bought(model), sos=x)


def set_of_values(model, x):
    model.stage = pyo.Var(domain=pyo.Set(initialize=[0, x, 5]))
    model.staged = pyo.Constraint(expr=bought(model)[0] == model.stage)


@pytest.mark.parametrize(
    "edit", [moved_bound, parameter_in_a_curve, fixed_variable_in_a_curve, special_ordered_set, set_of_values]
)
def test_any_change_in_what_a_hook_adds_is_noticed(tmp_path, monkeypatch, edit):
    """Only the digest is on trial, so the window is solved without the hook's parts."""
    original = Solver.solve

    def without_edits(self, program, edits):
        solution = original(self, program, None)
        solution.values, solution.duals = np.resize(solution.values, len(edits.problem.cost)), None
        return solution

    monkeypatch.setattr(Solver, "solve", without_edits)
    for _ in range(2):
        quietly(small(window=4, hook=lambda model: edit(model, 1)).solve, checkpoint=tmp_path)
    with pytest.raises(eg.InputError, match="another forecast or hook"):
        small(window=4, hook=lambda model: edit(model, 2)).solve(checkpoint=tmp_path)


def test_the_order_in_which_a_hook_adds_rows_does_not_matter(tmp_path, solved_windows):
    for order in ([0, 1], [1, 0]):

        def hook(model, order=order):
            model.cap = pyo.Constraint(order, rule=lambda _, at: bought(model)[at] <= 5 + at)

        small(hook=hook).solve(checkpoint=tmp_path)
    assert solved_windows == [0, 2]


@pytest.mark.parametrize("build", OWN_CLASSES)
def test_a_change_in_a_users_class_is_noticed(tmp_path, solved_windows, build):
    for _ in range(2):
        assert eg.RollingHorizon(build(1), window=1).solve(checkpoint=tmp_path).objective == approx(2)
    assert solved_windows == [0, 1]
    with pytest.raises(eg.InputError, match="your own classes"):
        eg.RollingHorizon(build(2), window=1).solve(checkpoint=tmp_path)


def test_a_window_with_a_gap_is_told_when_the_settings_ask_for_less(tmp_path, monkeypatch):
    original = Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *given: replace(original(*given), bound=-1e3, gap=0.5))
    small().solve(checkpoint=tmp_path, time_limit=5)
    assert small().solve(checkpoint=tmp_path, time_limit=5, threads=1).warnings == small().solve().warnings
    with pytest.warns(eg.EnergyGraphWarning, match="other solver settings, with a gap above mip_gap"):
        small().solve(checkpoint=tmp_path, time_limit=50)


def test_what_a_file_manager_leaves_does_not_count(tmp_path):
    (tmp_path / "Thumbs.db").write_text("pictures")
    assert small().solve(checkpoint=tmp_path).objective == approx(10 + 20 / 9 - 0.9 * 50)
    assert (tmp_path / "Thumbs.db").read_text() == "pictures"

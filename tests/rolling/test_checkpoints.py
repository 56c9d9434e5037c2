import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.pipeline import Solver
from tests.building import exchange, market, plant, quietly, solve, store
from tests.random_systems import random_system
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
@pytest.mark.parametrize(("files", "overlap"), [(1, 2), (7, 99)])
def test_a_killed_run_resumes_without_solving_kept_windows_again(tmp_path, solved_windows, files, overlap):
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
    assert solved_windows == list(range(kept, 40))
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

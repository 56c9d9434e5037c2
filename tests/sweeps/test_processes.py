import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from pytest import approx

import energygraph as eg
from energygraph.sweeps.processes import LocalProcesses
from tests.sweeps.variants import by_hand, held, in_any_form, merit_order, process_of, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


def start(folder, *arguments):
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def test_a_worker_that_dies_costs_one_scenario():
    with pytest.warns(eg.EnergyGraphWarning, match="(?s)1 of 4 .* a worker process was lost.*SIGKILL"):
        table = eg.sweep(in_any_form, {"form": ["die", "model", "rolling", "system"]}, workers=1, keep_results=True)
    assert table["objective"][1:].tolist() == approx([3000, 2800, 2800])
    assert table["results"][1].flows["cheap", "el"].tolist() == approx([40, 50])
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(("cores", "threads", "workers"), [(2, 1, 2), (5, 2, 2), (1, 2, 1), (4, None, 1)])
def test_workers_times_threads_fit_the_cores(monkeypatch, cores, threads, workers):
    monkeypatch.setattr("loky.cpu_count", lambda: cores)
    assert LocalProcesses(None, threads)._max_workers == workers


@pytest.mark.slow
def test_numpy_in_a_worker_has_one_thread_and_what_cannot_be_sent_is_a_row():
    def build(thing):
        return merit_order(int(os.environ["OPENBLAS_NUM_THREADS"]))

    with pytest.warns(eg.EnergyGraphWarning, match="(?s)1 of 2 .*cannot pickle '_thread.lock'"):
        table = eg.sweep(build, {"thing": [threading.Lock(), None]}, workers=1)
    assert table["objective"][1] == approx(by_hand(1))


@pytest.mark.slow
def test_a_users_pool_that_breaks_keeps_what_was_finished():
    with (
        ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool,
        pytest.warns(eg.EnergyGraphWarning, match="BrokenProcessPool"),
    ):
        table = eg.sweep(in_any_form, {"form": ["system", "die"]}, executor=pool)
    assert table["error"].isna().tolist() == [True, False]


SWEEP = "import energygraph as eg\nfrom tests.sweeps.variants import *\n"


NOTEBOOK = """
print("once")
class Tolled(eg.Source):
    @staticmethod
    def build_block(block, nodes):
        block.cost("toll", nodes, block.outflow(nodes) * toll)
toll = 3
build = lambda demand: market(2, Tolled("own", outputs={"el": eg.Flow()}), demand=demand)
print(eg.sweep(build, {"demand": [1, 2]}, workers=1, out="out")["objective"].tolist())
"""


@pytest.mark.slow
def test_a_script_needs_no_guard_and_may_hold_lambdas_and_node_types(tmp_path):
    (tmp_path / "study.py").write_text(SWEEP + NOTEBOOK)
    assert start(tmp_path, "study.py").communicate(timeout=120) == ("once\n[6.0, 12.0]\n", "")


FORKING = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
def build():
    return market(2, plant("a", 10, 1, minimum=0.5, commitment=eg.Commitment(startup_costs=1)), demand=8)
eg.Model(build()).solve(threads=2)
with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("fork")) as pool:
    print(eg.sweep(build, [{}], executor=pool, threads=2)["objective"][0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.slow
def test_a_pool_that_forks_after_a_solve_on_two_threads_does_not_hang(tmp_path):
    script = start(tmp_path, "-c", SWEEP + FORKING)
    try:
        assert script.communicate(timeout=60)[0] == "17.0\n"
    except subprocess.TimeoutExpired:
        os.killpg(script.pid, signal.SIGKILL)
        raise


@pytest.mark.slow
def test_ctrl_c_ends_the_workers_and_loses_nothing(tmp_path, ctrl_c):
    scenarios = [{"signals": str(tmp_path), "cost": cost, "hold": cost == 2} for cost in (1, 2, 3)]
    code = f"""
try:
    eg.sweep(held, {scenarios}, out="out", workers=1)
except KeyboardInterrupt as stop:
    print(stop.results["error"].isna().tolist())
"""
    script = start(tmp_path, "-c", SWEEP + code)
    try:
        worker = process_of(tmp_path, 2)
        wait_for(lambda: list(tmp_path.glob("out/scenario-*")))
        os.killpg(script.pid, signal.SIGINT)
        assert script.communicate(timeout=60) == ("[True, False, False]\n", "")
    finally:
        script.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
    (tmp_path / "go").touch()
    table = eg.sweep(held, scenarios, out=tmp_path / "out", workers=0)
    assert table["reused"].tolist() == [True, False, False]
    assert table["objective"].tolist() == approx([by_hand(cost) for cost in (1, 2, 3)])


@pytest.mark.slow
def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    script = start(tmp_path, "-c", SWEEP + "eg.sweep(held, [dict(signals='.', cost=1, hold=True)])")
    process_of(tmp_path, 1)
    script.kill()
    assert script.communicate(timeout=60)[0] == ""  # the pipe stays open for as long as the worker lives

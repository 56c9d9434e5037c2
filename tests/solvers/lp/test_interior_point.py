"""The interior-point method and its crossover, on systems small enough for plain HiGHS to judge."""

import os
import re
import signal
import sys
import threading
import time

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers import pipeline, progress
from energygraph.solvers.interfaces import piqp_solver, piqp_worker
from energygraph.solvers.lp import method_choice
from energygraph.solvers.lp.interior_point import applicability, method
from energygraph.solvers.settings import Settings
from tests.benchmarks import sizing_workloads
from tests.benchmarks.sizing import system_of
from tests.building import market, output, plant, quietly, solve, store
from tests.other_units import UNITS, in_units
from tests.random_systems import random_system
from tests.solvers.lp.random_problems import by_scipy, proven_bound, random_problem


def sizing(steps, **wind):
    random = np.random.default_rng(steps)
    shares = (0.4 + 0.4 * np.sin(np.arange(steps) / 9) + random.normal(0, 0.1, steps)).clip(0, 1)
    return market(
        steps,
        plant("wind", eg.Investment(ep_costs=12 * steps, **wind), maximum=shares),
        plant("gas", eg.Investment(ep_costs=5 * steps), 90, emission_factor=1),
        store(eg.Investment(ep_costs=steps), efficiency=0.9),
        eg.EmissionLimit("co2", limit=steps),
        demand=random.uniform(8, 12, steps),
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_duals_prove_the_plan_optimal(seed):
    problem = random_problem(seed, steps=12)
    if (optimum := by_scipy(problem)) is None:
        with pytest.raises(eg.SolverError):
            method.solve_by_interior_point(problem, Settings())
        return
    solution = method.solve_by_interior_point(problem, Settings())
    assert problem.is_met_by(solution.values, 1e-7)
    assert problem.cost @ solution.values == approx(optimum, abs=1e-6)
    assert proven_bound(problem, solution.duals) == approx(optimum, abs=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_costs_and_prices_are_the_plain_ones_in_any_units(seed, interior):
    system, units = random_system(seed, steps=30, invest=True), list(UNITS.values())[seed % len(UNITS)]
    plain, ours = quietly(solve, system, plain=True), quietly(solve, in_units(system, units))
    assert len(interior) == 1
    assert ours.objective / units.money == approx(plain.objective, rel=1e-8)
    for bus in plain.prices:
        converted = ours.prices[bus] * units.of(bus) / units.money
        assert converted.tolist() == approx(plain.prices[bus].tolist(), rel=1e-6, abs=1e-5), bus
    amounts = (ours.flows.abs() / [units.gas if "gas" in edge else units.power for edge in ours.flows]).to_numpy()
    assert not ((amounts > 0) & (amounts < 1e-5)).any()


def test_split_columns_and_rows_give_the_same_clean_plan_each_time(interior):
    first, second, plain = solve(sizing(400)), solve(sizing(400)), quietly(solve, sizing(400), plain=True)
    assert len(interior) == 2
    assert first.flows.equals(second.flows) and first.prices.equals(second.prices)
    assert first.objective == approx(plain.objective, rel=1e-9)
    assert first.prices["el"].tolist() == approx(plain.prices["el"].tolist(), abs=1e-6)
    assert not (first.flows["el", "store"] * first.flows["store", "el"]).any()


def test_a_content_that_nobody_needs_is_not_burnt(interior):
    full = store(10, 50, efficiency=0.7, initial_storage_level=1, balanced=False)
    results = solve(market(60, plant("sun", 1, fix=1), plant("gas", 5, 10), full, demand=1))
    assert len(interior) == 1
    assert output(results, "store") == [0] * 60


@pytest.mark.slow
def test_ten_years_converge_without_a_stall(capfd):
    solve(system_of(sizing_workloads.PLANS["island-10-years"](), {}), log=True)
    assert re.findall(r"^status: +(.+)", capfd.readouterr().out, re.MULTILINE)[:1] == ["solved"]


def test_highs_takes_over(interior, monkeypatch):
    monkeypatch.setattr(piqp_worker, "run", lambda *_: None)
    assert solve(sizing(50)).objective == approx(solve(sizing(50), plain=True).objective)
    assert not interior


@pytest.mark.parametrize("wrong", [1, 2])
def test_a_wrong_answer_is_solved_again_and_at_last_by_highs_alone(wrong, interior, monkeypatch):
    recorded = method_choice.solve_by_interior_point

    def spoilt(problem, settings):
        solution = recorded(problem, settings)
        solution.values *= 1.01 if len(interior) <= wrong else 1
        return solution

    monkeypatch.setattr(applicability, "_PIVOT", 1)
    monkeypatch.setattr(method_choice, "solve_by_interior_point", spoilt)
    assert solve(sizing(50)).objective == approx(solve(sizing(50), plain=True).objective, rel=1e-9)
    assert len(interior) == 2


def test_failures_get_their_usual_reports(interior):
    short = market(40, plant("gas", eg.Investment(ep_costs=1, maximum=3)), store(5), demand=[1] * 39 + [12])
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 4 short"):
        solve(short)
    sale = eg.Sink("sale", inputs={"el": eg.Flow(variable_costs=-1)})
    with pytest.raises(eg.UnboundedError, match=r"invest of \('gas', 'el'\)"):
        solve(market(40, plant("gas", eg.Investment(ep_costs=1)), sale))


def test_the_matrix_decides(monkeypatch):
    ratios = []
    monkeypatch.setattr(method_choice, "solve_by_interior_point", lambda *_: sys.exit("interior point"))
    monkeypatch.setattr(method_choice, "speedup", lambda lp: ratios.append(applicability.speedup(lp)) or ratios[-1])
    solve(sizing(200))
    assert ratios[0] < 1
    with pytest.raises(SystemExit, match="interior point"):
        solve(sizing(8760))


class TestInItsOwnProcess:
    @pytest.fixture(autouse=True)
    def apart(self, interior, monkeypatch):
        monkeypatch.setattr(method, "is_quick", lambda problem: False)

    @pytest.fixture
    def stuck(self, monkeypatch, tmp_path):
        script = tmp_path / "stuck.py"
        script.write_text("import time; print('  7 ', flush=True); time.sleep(600)")
        monkeypatch.setattr(piqp_worker, "__file__", str(script))

    def test_the_log_and_the_answer(self, interior, capfd):
        results = solve(sizing(50), log=True, threads=1)
        assert len(interior) == 1
        assert "PIQP" in capfd.readouterr().out
        assert results.objective == approx(solve(sizing(50), plain=True).objective)

    def test_a_time_limit_ends_it(self, stuck):
        with pytest.raises(eg.SolverError, match="time limit"):
            solve(sizing(500), time_limit=0.3)

    def test_a_terminal_shows_the_iteration_and_ctrl_c_ends_it(self, stuck, monkeypatch, capsys):
        monkeypatch.setattr(pipeline, "_BRIEF", 0)
        monkeypatch.setattr(progress, "_DELAY", 0)
        monkeypatch.setattr(progress, "_INTERVAL", 0.01)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)

        def press():
            time.sleep(1)
            os.kill(os.getpid(), signal.SIGINT)

        monkeypatch.setattr(
            piqp_solver, "report", lambda text: (progress.report(text), threading.Thread(target=press).start())
        )
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(KeyboardInterrupt):
                solve(sizing(50))
        finally:
            signal.signal(signal.SIGINT, before)
        assert "interior point (iteration 7)" in capsys.readouterr().err

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Lock

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.interfaces import pyomo_solvers
from tests.sweeps.variants import by_hand, in_any_form, merit_order


def test_a_grid_is_every_combination_with_the_last_parameter_changing_fastest():
    table = eg.sweep(merit_order, {"cost": np.array([5, 20]), "demand": range(40, 81, 40)}, workers=0)
    assert list(table) == ["cost", "demand", "objective", "gap", "error", "warnings"]
    assert table[["cost", "demand"]].to_numpy().tolist() == [[5, 40], [5, 80], [20, 40], [20, 80]]
    assert table["objective"].tolist() == approx([400, 2300, 1600, 3800])
    assert table["error"].isna().all()


def test_a_list_may_leave_parameters_out_and_hold_profiles():
    table = eg.sweep(merit_order, [{}, {"cost": 5}, {"demand": np.array([10, 20])}], workers=0)
    assert table["objective"].tolist() == approx([2800, 2300, 300])
    assert table["cost"].isna().tolist() == [True, False, True]
    assert table["demand"][2].tolist() == [10, 20]


def test_a_frame_keeps_its_index_and_types():
    given = pd.DataFrame({"cost": [1.5, 2.5], "demand": [10, 20]}, index=pd.Index(["low", "low"], name="case"))
    table = eg.sweep(merit_order, given, workers=0)
    pd.testing.assert_frame_equal(table[["cost", "demand"]], given)
    assert table["objective"].tolist() == approx([30, 100])


def test_measures_and_full_results_of_each_form_on_any_executor():
    def measure(results):
        return results.flows.sum()

    with ThreadPoolExecutor(2) as threads:
        forms = {"form": ["system", "model", "rolling"]}
        table = eg.sweep(in_any_form, forms, measure=measure, keep_results=True, executor=threads)
        assert threads.submit(abs, -1).result() == 1
    assert table["objective"].tolist() == approx([2800, 3000, 2800])
    assert table["cheap -> el"].tolist() == approx([100, 90, 100])
    assert table["results"][2].prices["el"].tolist() == approx([30, 30])


@pytest.mark.parametrize("solver", ["highs", "cbc", "glpk"])
def test_solves_on_threads_do_not_mix(solver):
    if solver != "highs" and not shutil.which({"glpk": "glpsol"}.get(solver, solver)):
        pytest.skip(f"needs {solver}")
    with ThreadPoolExecutor(4) as threads:
        table = eg.sweep(merit_order, {"cost": range(1, 17)}, executor=threads, solver=solver)
    assert table["objective"].tolist() == approx([by_hand(cost) for cost in range(1, 17)])


def test_threads_take_turns_in_pyomo(monkeypatch):
    inside, crowds = [], []

    def find(name):
        inside.append(name)
        time.sleep(0.05)
        crowds.append(len(inside))
        raise eg.SolverError(inside.pop())

    monkeypatch.setattr(pyomo_solvers, "_find", find)
    with ThreadPoolExecutor(4) as threads, pytest.warns(eg.EnergyGraphWarning, match="4 of 4"):
        eg.sweep(merit_order, [{}] * 4, executor=threads, solver="cbc")
    assert crowds == [1] * 4


def test_a_failure_is_a_row_and_one_warning():
    with pytest.warns(eg.EnergyGraphWarning, match="(?s)2 of 3 scenarios failed; first 0: Infeasible.* is 10 short"):
        table = eg.sweep(merit_order, {"demand": [160, np.nan, 60]}, workers=0)
    assert table["objective"].tolist() == approx([np.nan, np.nan, by_hand(demand=60)], nan_ok=True)
    assert table["error"][1].startswith("InputError: flow 'el' -> 'demand': fix")


@pytest.mark.parametrize(
    ("build", "measure", "message"),
    [
        (lambda cost: None, None, "must return an EnergySystem"),
        (lambda cost: exit(3), None, "SystemExit: 3"),
        (merit_order, lambda results: 1 / 0, "ZeroDivisionError"),
        (merit_order, lambda results: 1, "must return a dict"),
        (merit_order, lambda results: {"cost": 1}, "'cost' needs another name"),
    ],
)
def test_faults_in_the_functions(build, measure, message):
    with pytest.warns(eg.EnergyGraphWarning, match=message):
        assert message in eg.sweep(build, [{"cost": 1}], measure=measure, workers=0)["error"][0]


@pytest.mark.parametrize(("given", "threads"), [({}, 1), ({"threads": 2}, 2)])
@pytest.mark.parametrize(("form", "kind"), [("system", eg.Model), ("rolling", eg.RollingHorizon)])
def test_each_solve_has_one_thread_unless_told(monkeypatch, given, threads, form, kind):
    solve, seen = kind.solve, []
    monkeypatch.setattr(kind, "solve", lambda *arguments, **keywords: seen.append(keywords) or solve(*arguments))
    eg.sweep(in_any_form, [{"form": form}], workers=0, mip_gap=0.5, **given)
    assert [(keywords["threads"], keywords["mip_gap"]) for keywords in seen] == [(threads, 0.5)]


def test_the_bar_is_shown_on_request_only(capsys):
    eg.sweep(merit_order, [{}], workers=0)
    assert not capsys.readouterr().err
    eg.sweep(merit_order, [{}, {}], workers=0, progress=True)
    assert "2/2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenarios": []}, "is empty"),
        ({"scenarios": [3]}, "scenario 0 must be a dict"),
        ({"scenarios": "cost"}, "a list of dicts"),
        ({"scenarios": {"cost": 3}}, "'cost' must be a list"),
        ({"scenarios": {"cost": pd.Series([1, 2])}}, "'cost' must be a list"),
        ({"scenarios": {"cost": []}}, "has no values"),
        ({"scenarios": {"cost": range(10**4), "demand": range(10**4)}}, "100,000,000 scenarios"),
        ({"scenarios": {"costs": [1]}}, "did you mean 'cost'"),
        ({"scenarios": [{0: 1}]}, "must be text"),
        ({"build": in_any_form}, "missing a required argument: 'form'"),
        ({"build": merit_order()}, "must be a function"),
        ({"build": lambda gap: None, "scenarios": [{"gap": 1}]}, "'gap' needs another name"),
        ({"build": partial(merit_order, Lock())}, "cannot be sent to a worker.*workers=0"),
        ({"workers": -1}, "at least 0"),
        ({"workers": 1, "executor": ThreadPoolExecutor()}, "not both"),
        ({"executor": "dask"}, "must be a concurrent.futures.Executor"),
        ({"mipgap": 0.1}, "did you mean 'mip_gap'"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_done(tmp_path, arguments, message):
    with pytest.raises(eg.InputError, match=message):
        eg.sweep(**{"build": merit_order, "scenarios": [{}], **arguments}, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()

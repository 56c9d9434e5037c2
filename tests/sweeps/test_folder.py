import csv
import inspect
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, store
from tests.rolling.own_classes import OWN_CLASSES, in_a_block, in_a_default
from tests.sweeps.variants import merit_order

SAMPLE = Path(__file__).parent / "version_1"


def kept(build, out, scenarios=({},), **options):
    return eg.sweep(build, scenarios, out=out, workers=0, **options)


def forbid_solving(monkeypatch):
    monkeypatch.setattr("energygraph.solvers.pipeline.Solver.solve", lambda *_: pytest.fail("solved again"))


def test_only_new_scenarios_are_solved_and_measures_are_taken_anew(tmp_path, monkeypatch):
    kept(merit_order, tmp_path, {"cost": [5, 10]}, measure=lambda results: {"price": -1})
    assert kept(merit_order, tmp_path, {"cost": [20, 10.0, 5]})["reused"].tolist() == [False, True, True]
    forbid_solving(monkeypatch)
    table = kept(merit_order, tmp_path, {"cost": [5]}, measure=lambda r: {"price": r.prices["el"].max()}, threads=2)
    assert (table["objective"][0], table["price"][0]) == approx((2300, 30))
    assert eg.load_results(tmp_path / table["folder"][0]).objective == approx(2300)


def capped(cap):
    model = eg.Model(merit_order())
    model.cap = pyo.Constraint(expr=model.flows.flow["cheap", "el", 0] <= cap)
    return model


def long_profile(middle):
    return market(2000, plant("a", cost=1), demand=np.where(np.arange(2000) == 1000, middle, 1))


def with_forecast(demand):
    return eg.RollingHorizon(merit_order(), window=1, forecast=lambda window: {("el", "demand", "fix"): demand})


def rolled(**options):
    battery = store(5, initial_storage_level=0, balanced=False, storage_costs=0.1)
    return eg.RollingHorizon(market(3, battery, plant("a", cost=3), demand=1), **{"window": 1, **options})


CHANGES = {
    "a number": lambda x: merit_order(x),
    "one value of a series": long_profile,
    "one value in a model": lambda x: eg.Model(long_profile(x)),
    "the step length": lambda x: market(2, plant("a", cost=1), demand=1, freq=f"{x}h"),
    "a label": lambda x: eg.Model(market(2, plant(f"a{x}", cost=1), demand=1)),
    "what is only reported": lambda x: eg.Model(market(2, plant("a", emission_factor=x), demand=1)),
    "a constraint": capped,
    "own maths": in_a_block,
    "own default": in_a_default,
    **{f"rolling, {own.__name__}": lambda x, own=own: eg.RollingHorizon(own(x), window=1) for own in OWN_CLASSES},
    "window": lambda x: rolled(window=x),
    "overlap": lambda x: rolled(overlap=x),
    "outlook": lambda x: rolled(outlook=x),
    "until": lambda x: rolled(until=merit_order().timeindex[0] + np.timedelta64(x, "h")),
    "forecast": with_forecast,
    "storage_values": lambda x: rolled(storage_values={"store": x}),
    "storage_targets": lambda x: rolled(storage_targets={"store": x / 10}),
}


def test_every_option_of_a_rolling_run_is_among_the_changes():
    """One that the identity overlooked would bring back stale results."""
    assert inspect.signature(eg.RollingHorizon).parameters.keys() - CHANGES.keys() == {"system", "hook"}


@pytest.mark.parametrize("change", CHANGES)
def test_what_is_kept_is_used_only_while_the_function_builds_the_same(tmp_path, change):
    runs = [kept(lambda x=x: CHANGES[change](x), tmp_path) for x in (1, 1, 2, 1)]
    assert [run["reused"][0] for run in runs] == [False, True, False, True]


def test_other_settings_are_solved_again(tmp_path):
    assert [kept(merit_order, tmp_path, mip_gap=gap)["reused"][0] for gap in (0.1, 0.1, 0.2)] == [False, True, False]


def test_a_run_with_a_hook_is_always_solved_again(tmp_path):
    def build(most):
        def hook(model):
            if 1 in model.steps:
                model.flows.flow["cheap", "el", 1].setub(most)

        return eg.RollingHorizon(merit_order(), window=1, hook=hook)

    assert [kept(lambda x=x: build(x), tmp_path)["objective"][0] for x in (50, 40)] == approx([2800, 3000])


def test_a_folder_does_not_disturb_a_seeded_forecast(tmp_path):
    def build():
        random = np.random.default_rng(1)
        return eg.RollingHorizon(merit_order(), window=1, forecast=lambda _: {("el", "demand", "fix"): random.random()})

    assert kept(build, tmp_path)["objective"][0] == approx(10 * np.random.default_rng(1).random(2).sum())


def test_a_damaged_scenario_is_named_and_the_rest_go_on(tmp_path):
    name = kept(merit_order, tmp_path, {"cost": [5, 10]})["folder"][0]
    (tmp_path / name / "record.members.csv").unlink()
    with pytest.warns(eg.EnergyGraphWarning, match=f"delete .*{name} to solve"):
        assert kept(merit_order, tmp_path, {"cost": [5, 10]})["error"].isna().tolist() == [False, True]


def test_text_stays_text_in_the_table(tmp_path):
    kept(lambda name: merit_order(), tmp_path, {"name": ["=A1", "007", "NA", "../b", "Köln"]})
    with (tmp_path / "scenarios.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'=A1", "'007", "'NA", "'../b", "Köln"]
    assert [float(row["objective"]) for row in rows] == approx([2800] * 5)
    assert all((tmp_path / row["folder"]).is_dir() for row in rows)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("scenarios.csv", "mine", "choose another name"),
        ("sweep.json", "[]", "not energygraph's"),
        ("sweep.json", '{"format": "energygraph sweep", "version": 2}', "upgrade"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(eg.InputError, match=message):
        kept(merit_order, tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, text)]


def test_version_1_stays_usable(tmp_path, monkeypatch):
    """Never write the sample again."""
    shutil.copytree(SAMPLE, tmp_path / "out")
    forbid_solving(monkeypatch)
    assert kept(merit_order, tmp_path / "out", [{"cost": 5}])["objective"][0] == approx(2300)


def test_a_forecast_is_called_once_for_each_window(tmp_path):
    demands = iter([1, 2, 30, 40])
    run = eg.RollingHorizon(merit_order(), window=1, forecast=lambda _: {("el", "demand", "fix"): next(demands)})
    assert kept(lambda: run, tmp_path)["objective"][0] == approx(10 * (1 + 2))


def test_scenarios_that_only_look_alike_keep_their_own_results(tmp_path):
    def build(table):
        return eg.RollingHorizon(merit_order(demand=table["demand"][0]), window=2, hook=lambda _: None)

    tables = [pd.DataFrame([[1, 2]], columns=names) for names in (["demand", "other"], ["other", "demand"])]
    folders = kept(build, tmp_path, {"table": tables})["folder"]
    assert [eg.load_results(tmp_path / name).objective for name in folders] == approx([20, 40])


@pytest.mark.parametrize(
    "make", [object, threading.Lock, lambda: pd.Series([{"a": [1]}]), lambda: 10**400, lambda: np.ones(1, "g")[0]]
)
def test_any_object_may_be_a_parameter(tmp_path, make):
    given = [[make()], [make()]]
    runs = [kept(lambda thing: merit_order(), tmp_path, [{"thing": thing}]) for thing in given]
    assert [run["reused"][0] for run in runs] == [False, True]


def test_each_scenario_gets_its_own_copy_of_what_the_function_may_change(tmp_path):
    def build(system, data, factor):
        data["demand"] *= factor
        system["cheap", "el"].variable_costs += 1
        system["el", "demand"].fix = data["demand"]
        return system

    data = {"demand": np.ones(2), "lock": threading.Lock()}
    table = kept(partial(build, merit_order()), tmp_path, {"data": [data], "factor": [2, 3]})
    assert table["objective"].tolist() == approx([11 * 4, 11 * 6])
    assert data["demand"].tolist() == [1, 1]


def test_two_sweeps_may_fill_one_folder_at_once(tmp_path):
    together = threading.Barrier(2, timeout=60)

    def build(cost):
        together.wait()
        return merit_order(cost)

    with ThreadPoolExecutor(2) as threads:
        for table in threads.map(lambda _: kept(build, tmp_path / "out", {"cost": [5, 10]}), range(2)):
            assert table["error"].isna().all()
            assert [eg.load_results(tmp_path / "out" / name).objective for name in table["folder"]] == [2300, 2800]

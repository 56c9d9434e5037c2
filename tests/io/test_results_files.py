"""Saved results answer all that the original does."""

import dataclasses
import inspect

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg
from energygraph.results.record import Outcome, Record
from tests.io.systems import AWKWARD, dispatch
from tests.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


def solvable(seed):
    """A random system of the core, with the kinds of item that it lacks."""
    system = random_system(seed, steps=6, invest=True, commit=seed % 2 == 1)
    random = np.random.default_rng(seed)
    credit = eg.CashFlow("credit", price=random.uniform(0, 9, 6), sign=1)
    solar = eg.Flow(nominal_capacity=eg.Investment(ep_costs=2), maximum=random.random(6), cash_flows=[credit])
    system.add(
        eg.Source("=solar", outputs={"zone0": solar}),
        eg.InvestmentBudget("budget", limit=random.uniform(20, 50), flows=[("=solar", "zone0")]),
        eg.Reserve("007", providers=["zone0 coal"], requirement=random.uniform(1, 9, 6), shortfall_costs=500),
    )
    return system


def solve(system, **options):
    return eg.Model(system).solve(threads=1, **options)


def answers(results):
    """What each public attribute and method gives, or the error that it raises."""
    record = results._record
    questions = {name: (name, (), {}) for name in dir(results) if not name.startswith("_")}
    questions |= {"by flow": ("statistics", (), {"by": "flow"}), "settled": ("costs_by_step", (), {"settled": True})}
    questions |= {(how, name): (how, (name,), {}) for name in record.tables for how in ("values", "dual")}
    questions |= {key: ("details", key, {}) for key in [*results.flows.columns[:3], *zip(record.kinds)]}
    found = {"repr": repr(results)}
    for question, (name, arguments, keywords) in questions.items():
        try:
            answer = getattr(results, name)
            found[question] = answer(*arguments, **keywords) if inspect.ismethod(answer) else answer
        except (eg.EnergyGraphError, TypeError) as error:
            found[question] = repr(error)
    return found


def assert_same(loaded, results):
    actual, expected = answers(loaded), answers(results)
    assert list(actual) == list(expected)
    for question, answer in expected.items():
        # Sums may differ in the last bit, since their order follows the layout in memory.
        if isinstance(answer, pd.DataFrame):
            pd.testing.assert_frame_equal(actual[question], answer, rtol=1e-13, atol=1e-10, obj=str(question))
        elif isinstance(answer, pd.Series | pd.Index):
            pd.testing.assert_series_equal(pd.Series(actual[question]), pd.Series(answer), check_exact=True)
        else:
            assert actual[question] == (pytest.approx(answer, rel=1e-14) if isinstance(answer, float) else answer)
    assert loaded._record.outcomes == results._record.outcomes
    for name, table in results._record.tables.items():
        assert loaded._record.tables[name].keys == table.keys
        np.testing.assert_array_equal(loaded._record.tables[name].values, table.values)


def with_own_components():
    model = eg.Model(dispatch(tz="Europe/Berlin", name="when"))
    model.spare = pyo.Var([7, "7", "", -1, "=A1"], bounds=(1, 2))
    model.single = pyo.Var(bounds=(0.1, 2))
    model.least = pyo.Constraint(expr=sum(model.spare.values()) + model.single >= 6)
    return model.solve(threads=1)


def on_forecasts():
    system = dispatch()
    system["store"].initial_storage_level = 0
    horizon = eg.RollingHorizon(system, window=1, overlap=1, forecast=lambda _: {("power", "demand", "fix"): 0.9})
    return horizon.solve(threads=1)


def with_awkward_labels():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=1, freq="h"))
    system.add(eg.Bus(label) for label in AWKWARD)
    system.add(eg.Source("all", outputs={label: eg.Flow(variable_costs=1.234) for label in AWKWARD}))
    system.add(eg.Sink("any", inputs={label: eg.Flow(nominal_capacity=1, fix=1) for label in AWKWARD}))
    return solve(system)


@pytest.mark.parametrize(
    "make",
    [
        lambda: solve(solvable(0)),
        lambda: solve(solvable(1), pricing=None),
        lambda: eg.RollingHorizon(random_system(3, steps=6, commit=True), window=2, overlap=1).solve(threads=1),
        with_own_components,
        on_forecasts,
        with_awkward_labels,
    ],
)
def test_loaded_results_answer_the_same(make, place):
    results = make()
    results.save(place)
    assert_same(eg.load_results(place), results)


def test_every_field_of_the_record_is_saved():
    """A new field needs a place in ``energygraph.io.solutions.record``, and then in this list."""
    assert [field.name for kind in (Record, Outcome) for field in dataclasses.fields(kind)] == [
        *["time", "kinds", "is_rolling", "tables", "outcomes", "published", "carriers", "positions"],
        "power_limits",
        *["system", "forecasts"],  # which are not saved
        *["start", "stop", "gap", "pricing", "approximation_error", "warnings", "violation", "duality_gap"],
    ]


def test_reports_can_be_read_directly(place):
    results = solve(dispatch())
    results.flows.iloc[:] = -1
    results.save(place)

    def report(name):
        if place.is_dir():
            return pd.read_csv(place / f"{name}.csv", index_col=0)
        return pd.read_excel(place, name, index_col=0)

    assert list(report("flows")["wind -> power"]) == pytest.approx([90, 20, 50])
    assert list(pd.to_datetime(report("prices").index)) == list(results.timeindex)
    assert list(report("prices")["power"]) == pytest.approx([50, 50, 50])
    assert len(report("storage_content")["store"]) == 4
    assert report("costs").loc["gas_supply"].sum() == pytest.approx(4000)


def test_systems_and_results_are_not_mixed_up(place):
    other = place.with_stem("other")
    dispatch().save(place)
    solve(dispatch()).save(other)
    with pytest.raises(eg.InputError, match=r"open it with load\(\)"):
        eg.load_results(place)
    with pytest.raises(eg.InputError, match=r"open it with load_results\(\)"):
        eg.load(other)
    with pytest.raises(eg.InputError, match="not an earlier save"):
        solve(dispatch()).save(place)
    solve(dispatch()).save(other)


@pytest.mark.parametrize("name", ["by_step", "by_window", "members", "nodes", "windows"])
def test_tables_cut_short_are_refused(tmp_path, name):
    on_forecasts().save(tmp_path)
    file = tmp_path / f"record.{name}.csv"
    file.write_bytes(b"".join(file.read_bytes().splitlines(keepends=True)[:-1]))
    with pytest.raises(eg.InputError, match=f"record.{name}"):
        eg.load_results(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"), [("version,1", "version,2", "newer"), ("objective,", "objective,1", "was changed")]
)
def test_changed_settings_are_refused(tmp_path, old, new, message):
    solve(dispatch()).save(tmp_path)
    (tmp_path / "settings.csv").write_bytes(
        (tmp_path / "settings.csv").read_bytes().replace(old.encode(), new.encode())
    )
    with pytest.raises(eg.InputError, match=message):
        eg.load_results(tmp_path)


def edited(folder, table, change):
    """Results of which one table went through a spreadsheet."""
    solve(dispatch()).save(folder)
    file = folder / f"record.{table}.csv"
    change(pd.read_csv(file, dtype=str, keep_default_na=False)).to_csv(file, index=False)
    return eg.load_results(folder)


@pytest.mark.parametrize("change", [lambda table: table.iloc[:, ::-1], lambda table: table.rename(columns=str.upper)])
def test_order_and_case_of_columns_do_not_matter(tmp_path, change):
    assert list(edited(tmp_path, "members", change).flows["wind", "power"]) == pytest.approx([90, 20, 50])


@pytest.mark.parametrize(
    ("table", "cells", "message"),
    [
        ("windows", {"stop": "inf"}, "row 2, column 'stop': this is not the number of a step"),
        ("by_step", {"v1": ["1", "", "1"]}, "row 3: the flow .* is missing or infinite"),
        ("by_step", {"v1": "inf"}, "row 2: the flow .* is missing or infinite"),
    ],
)
def test_lost_numbers_are_refused(tmp_path, table, cells, message):
    with pytest.raises(eg.InputError, match=message):
        edited(tmp_path, table, lambda frame: frame.assign(**cells))

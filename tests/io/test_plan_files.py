import math

import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg
from energygraph.cli import main
from tests.planning.systems import island, town, yearly


def nested():
    def build(period, scenario):
        system = island(4, period + len(str(scenario)), eg.EmissionLimit("=co2", limit=math.inf))
        units = [eg.ExistingUnit(capacity=30, retirement_year=2040, fixed_costs=9)]
        system["plant", "power"].nominal_capacity = eg.Investment(
            overnight_costs=6e5, lifetime=20, existing_units=units
        )
        return system

    options = {"discount_rate": 0.05, "risk_aversion": 0.2, "cvar_alpha": 0.7, "weights": [90] * 8 + [92.5] * 8}
    plan = eg.Plan(
        build, periods=[2030, 2040], scenarios={"=1": 0.2, "12": 0.3, 123: 0.5}, budgets={"=co2": 1e5}, **options
    )
    return plan.typical_periods(2, linked=["store"])


@pytest.mark.parametrize("name", ["saved", pytest.param("saved.xlsx", marks=pytest.mark.slow)])
def test_a_plan_and_its_results_come_back_whole(name, tmp_path):
    plan, path = nested(), tmp_path / name
    model = eg.Model(plan)
    model.own = pyo.Var(bounds=(2, 3))
    model.objective.expr += model.own
    results = model.solve()
    plan.save(path)
    loaded = eg.load(path)
    assert list(loaded) == list(plan)
    assert eg.Model(loaded).solve().objective == pytest.approx(results.objective - 2, abs=0.1)
    results.save(tmp_path / f"results {name}")
    again = eg.load_results(tmp_path / f"results {name}")
    assert (again.objective, again.values("own")) == pytest.approx((results.objective, 2), rel=1e-13)
    for table in ("summary", "capacities", "prices", "storage_content", "shadow_prices", "costs"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(results, table), check_index_type=False)
    pd.testing.assert_frame_equal(again.statistics(), results.statistics())


def test_a_save_replaces_an_earlier_plan_and_nothing_else(tmp_path):
    eg.Plan(lambda year: yearly(year), periods=[2030, 2040]).save(tmp_path / "plan")
    eg.Plan(yearly(1), periods=[2030, 2040], myopic=True).save(tmp_path / "plan")
    assert not list((tmp_path / "plan").glob("2.*"))
    with pytest.raises(eg.InputError):
        town(1).save(tmp_path / "plan")
    with pytest.raises(eg.InputError, match=r"open it with load\(\)"):
        eg.load_results(tmp_path / "plan")


@pytest.mark.parametrize(
    ("table", "old", "new", "text"),
    [
        ("plan.scenarios", "1,0.5", "1,0.4", "sum to 0.9"),
        ("plan.runs", ",2,2", ",2,7", "'7.series' is missing"),
        ("plan.runs", ",2,2", ",1,2", "row 3.*each run needs one row"),
        ("plan.weights", "0,3", "0,-3", "row 2.*a weight above 0"),
        ("2.flows", "100", "many", r"2\.flows\.csv.*'many'"),
    ],
)
def test_a_fault_in_a_table_is_located(table, old, new, text, tmp_path):
    eg.Plan(lambda name: town(name), scenarios=[1, 2], weights=3).save(tmp_path)
    file = tmp_path / f"{table}.csv"
    file.write_text(file.read_text("utf-8-sig").replace(old, new, 1))
    with pytest.raises(eg.InputError, match=text):
        eg.load(tmp_path)


def test_years_may_be_written_as_decimals_but_typical_periods_not_be_uneven(tmp_path):
    eg.Plan(town([1, 1, 2], freq="D"), periods=[2030, 2040]).typical_periods(2).save(tmp_path)
    for file in tmp_path.glob("plan.*.csv"):
        file.write_text(file.read_text("utf-8-sig").replace("2030,", "2030.0,").replace("2040,", "2.04E+03,"))
    assert list(eg.load(tmp_path)) == [2030, 2040]
    (tmp_path / "plan.typical_periods.csv").write_text("first_step,typical_period\n0,0\n1,0\n3,1\n")
    with pytest.raises(eg.InputError, match=r"row 4.*first_step must be 2"):
        eg.load(tmp_path)


def test_the_command_line_checks_solves_and_draws_a_plan(tmp_path, capsys):
    plan, out = str(tmp_path / "plan"), str(tmp_path / "out")
    eg.Plan(lambda year: yearly(year - 2029, costs=0), periods=[2030, 2031]).save(plan)
    assert main(["check", plan]) == main(["solve", plan, "--out", out]) == main(["solve", plan, "--out", out]) == 0
    assert main(["plot", plan, "--out", str(tmp_path / "plan.svg")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "a plan of 2 systems" in printed
    assert "plant -> power 1.00 1.00" in printed
    assert eg.load_results(out).objective == pytest.approx(300)
    assert main(["solve", plan, "--out", out, "--window", "1"]) == 1
    assert "cannot roll" in capsys.readouterr().err

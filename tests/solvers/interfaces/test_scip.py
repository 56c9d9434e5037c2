import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve
from tests.installed_solvers import needs_cbc

#: Thousands of nodes without a solution, and a line of log for each.
LONG_LOG = """
import numpy as np, pyomo.environ as pyo, energygraph as eg
from tests.building import market, plant

model, weights = eg.Model(market(1, plant("unit"), demand=1)), np.random.default_rng(0).integers(100, size=(4, 30))
model.taken, model.halves = pyo.Var(range(30), domain=pyo.Binary), pyo.ConstraintList()
for row in weights.tolist():
    model.halves.add(sum(weight * model.taken[at] for at, weight in enumerate(row)) == sum(row) // 2)
model.solve("scip", log=True, options={"display/freq": 1, "limits/nodes": 1500})
"""


def curved():
    wear = eg.CashFlow("wear", sign=-1, price=50, reference=10, exponent=2)
    return market(1, plant("unit", 100, cash_flows=[wear]), eg.Market("grid", bus="el", price=20))


def test_a_term_is_a_real_pyomo_expression():
    model = eg.Model(curved())
    [row] = [row for row in model.component_data_objects(pyo.Constraint) if "power_definition" in row.name]
    power, formula = row.expr.args
    model.flows.flow["unit", "el", 0].value = 30
    assert formula.polynomial_degree() == 2 and pyo.value(formula) == approx(9)
    model.solve("scip")
    assert power.value == approx(4, abs=0.01)


def test_it_prints_only_when_asked(capfd):
    solve(curved(), solver="scip")
    assert capfd.readouterr() == ("", "")
    solve(curved(), solver="scip", log=True)
    assert "SCIP Status" in capfd.readouterr().out


@pytest.mark.slow
def test_a_log_longer_than_a_pipe_does_not_block():
    run = subprocess.run(
        [sys.executable, "-c", LONG_LOG], cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=300
    )
    assert len(run.stdout) > 2**17 and "scip stopped" in run.stderr


def test_without_it_the_extra_is_named(monkeypatch):
    monkeypatch.setattr(ScipDirect, "available", lambda self: False)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(eg.SolverError, match=r"not installed.*energygraph\[scip\]"):
        solve(curved(), solver="scip")


@needs_cbc
def test_a_linear_solver_points_to_it():
    with pytest.raises(eg.SolverError, match=r"not linear.*energygraph\[scip\]"):
        solve(curved(), solver="cbc")

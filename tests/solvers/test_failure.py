import signal
import subprocess
import sys
import time

import pyomo.environ as pyo
import pytest

import energygraph as eg
from tests.building import exchange, market, plant, solve, store
from tests.installed_solvers import with_each_solver


@with_each_solver
def test_a_shortage_names_bus_time_and_amount(solver):
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 30 short at 2030-01-01 02:00"):
        solve(market(3, plant("a", 150), demand=[100, 100, 180]), solver=solver)


def test_of_many_shortages_the_largest_is_named_too():
    with pytest.raises(eg.InfeasibleError, match="3 more\n- the largest: bus 'el' is 40 short at 2030-01-01 06:00"):
        solve(market(8, plant("a", 10), demand=[11, 12, 11, 12, 11, 12, 50, 11]))


def test_a_surplus():
    with pytest.raises(eg.InfeasibleError, match="bus 'el' has 5 too much at 2030-01-01 01:00"):
        solve(market(2, plant("a", 20, minimum=0.5), demand=[12, 5]))


def test_a_bus_with_only_fixed_flows():
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 5 short"):
        solve(market(1, demand=5))


def test_the_limit_behind_a_shortage_is_named():
    system = market(1, plant("a", emission_factor=2), eg.EmissionLimit("co2", limit=10), demand=8)
    with pytest.raises(eg.InfeasibleError, match=r"(?s)is 3 short.*limits.emission_limit of 'co2'"):
        solve(system)


def test_a_conflict_away_from_any_bus():
    leaking = store(10, 0, initial_storage_level=1, fixed_losses_absolute=1)
    with pytest.raises(eg.InfeasibleError, match=r"storages.round_trip of 'store' is missed by 2"):
        solve(market(2, leaking, plant("a")))


def test_a_conflict_that_only_integers_cause():
    with pytest.raises(eg.InfeasibleError, match="bus 'el' is 1 short"):
        solve(market(1, plant("a", 10, minimum=0.5, commitment=eg.Commitment()), demand=1))


def test_bounds_that_cross():
    rules = eg.Commitment(must_run=True, minimum_downtime=2, initial_hours=1)
    with pytest.raises(eg.InfeasibleError, match=r"status of \('a', 'el'\) at 2030-01-01 00:00 must be at least 1"):
        solve(market(2, plant("a", 10, commitment=rules), demand=1))


def test_own_constraints_are_named():
    model = eg.Model(market(1, plant("a", 10), *exchange([1])))
    model.too_much = pyo.Constraint(expr=model.flows.flow["a", "el", 0] >= 14)
    with pytest.raises(eg.InfeasibleError, match="the constraint too_much is missed by 4"):
        model.solve()


@with_each_solver
@pytest.mark.parametrize("commitment", [None, eg.Commitment()])
def test_an_unbounded_model_names_the_flows_that_run_away(commitment, solver):
    system = market(2, plant("a", cost=[9, 1]), plant("b", 5, commitment=commitment))
    system.add(eg.Sink("sell", inputs={"el": eg.Flow(variable_costs=-5)}))
    with pytest.raises(eg.UnboundedError, match=r"(?s)\('el', 'sell'\).*\('a', 'el'\) at 2030-01-01 01:00") as raised:
        solve(system, solver=solver)
    assert "'b'" not in str(raised.value)


def test_a_missing_solver():
    with pytest.raises(eg.SolverError, match="'cbcc' is not installed; did you mean 'cbc'"):
        solve(market(1, plant("a"), demand=1), solver="cbcc")


HARD = """
import numpy as np, pyomo.environ as pyo, energygraph as eg
from tests.building import market, plant
model = eg.Model(market(1, plant("a", cost=1), demand=1))
weights = np.random.default_rng(1).integers(0, 100, (6, 50)).tolist()
model.x, model.miss = pyo.Var(range(50), domain=pyo.Binary), pyo.Var(range(6), range(2), bounds=(0, None))
model.split = pyo.Constraint(
    range(6),
    rule=lambda m, i: sum(w * m.x[j] for j, w in enumerate(weights[i])) + m.miss[i, 0] - m.miss[i, 1]
    == sum(weights[i]) // 2,
)
model.objective.expr += sum(model.miss.values())
"""


def hard_model():
    """A market-split problem: any split is feasible, and proving the best takes hours."""
    names = {}
    exec(HARD, names)
    return names["model"]


def test_a_limit_gives_a_plan_with_its_gap_or_an_error():
    with pytest.warns(eg.EnergyGraphWarning, match="stopped at"):
        results = hard_model().solve(options={"mip_max_nodes": 50})
    assert results.gap == pytest.approx((results.objective - 1) / results.objective)
    model = hard_model()
    model.miss.fix(0)
    with pytest.raises(eg.SolverError, match="time limit before it found a plan"):
        model.solve(time_limit=0.2)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_a_solve():
    script = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{HARD}"
    script += "print(flush=True)\nmodel.solve()"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[1].rstrip().endswith(b"KeyboardInterrupt")
        finally:
            child.kill()

"""Solves a network with PyPSA and with us."""

import warnings

import pandas as pd
from pytest import approx

import energygraph as eg
from tests.building import quietly


def network(demand=(10, 30, 20), periods=None):
    """The bus 'el' with this 'demand' and a 'spare' generator at 100."""
    import pypsa

    made = pypsa.Network(snapshots=pd.date_range("2030-01-01", periods=len(demand), freq="h"))
    made.add("Bus", "el")
    made.add("Load", "demand", bus="el", p_set=list(demand))
    made.add("Generator", "spare", bus="el", p_nom=1000, marginal_cost=100)
    if periods:
        made.set_investment_periods(periods)
    return made


def their_optimum(original):
    """None if there is none. This is ``n.optimize()`` without the slow checks before and tables after."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        original.calculate_dependent_values()
        model = original.optimize.create_model(
            multi_investment_periods=original.has_periods, include_objective_constant=True, consistency_check=False
        )
        _, outcome = model.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0, time_limit=10)
    if outcome == "time_limit":  # HiGHS can stall on quadratic costs
        raise TimeoutError("PyPSA gave no answer")
    return model.objective.value + original.objective_constant if outcome == "optimal" else None


def solve(converted):
    return quietly(eg.Model(converted).solve, mip_gap=0)


def assert_same_optimum(original):
    results = solve(eg.from_pypsa(original))
    assert results.objective == approx(their_optimum(original), rel=1e-6, abs=1e-5)
    return results

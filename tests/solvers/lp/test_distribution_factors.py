"""Limits that are added once they are violated give the optimum and the prices of a plain HiGHS call."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.lp import distribution_factors, method_choice


@pytest.fixture
def answers(monkeypatch):
    """What row generation gave for each LP. It takes even these small grids."""
    given = []

    def recorded(*arguments):
        given.append(distribution_factors.solve_by_row_generation(*arguments))
        return given[-1]

    monkeypatch.setattr(distribution_factors, "_LARGE_GRID", 20)
    monkeypatch.setattr(method_choice, "solve_by_row_generation", recorded)
    return given


def meshed(seed, size=40, steps=8, backup=500):
    dice = np.random.default_rng(seed)
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=steps, freq="h"))
    for at in range(size):
        bus = f"bus {at}"
        plant = eg.Flow(nominal_capacity=90, maximum=dice.random(steps), variable_costs=dice.uniform(1, 90, steps))
        system.add(
            eg.Bus(bus),
            eg.Source(f"plant {at}", outputs={bus: plant}),
            eg.Source(f"backup {at}", outputs={bus: eg.Flow(nominal_capacity=backup, variable_costs=300 + at)}),
            eg.Sink(f"load {at}", inputs={bus: eg.Flow(nominal_capacity=50, fix=dice.random(steps))}),
        )
        for name, other in (("ring", at + 1), ("chord", at + dice.integers(2, size - 1))):
            options = {"nominal_capacity": dice.uniform(5, 40), "reactance": dice.uniform(0.1, 2)}
            options |= {"maximum": np.arange(steps) != 2} if (name, at) == ("chord", 3) else {}
            options |= {"phase_shift": 2, "phase_shift_range": 1} if (name, at) == ("ring", 5) else {}
            system.add(eg.Line(f"{name} {at}", source=bus, target=f"bus {other % size}", **options))
    ends = {side: {"bus 0": eg.Flow(nominal_capacity=20)} for side in ("inputs", "outputs")}
    system.add(eg.GenericStorage("battery", **ends, nominal_capacity=50, inflow_conversion_factor=0.9))
    return system


@pytest.mark.parametrize("seed", range(4))
def test_optimum_and_prices_are_those_of_the_whole_problem(seed, answers):
    model = eg.Model(meshed(seed))
    results, plain = model.solve(), model.solve(plain=True)
    assert answers[0] is not None
    assert results.objective == approx(plain.objective, rel=1e-9)
    assert results.prices.to_numpy() == approx(plain.prices.to_numpy(), rel=1e-6, abs=1e-6)


def test_controllable_line_in_the_grid_goes_the_ordinary_way(answers):
    system = meshed(0)
    system.add(eg.Line("cable", source="bus 1", target="bus 20", nominal_capacity=30))
    assert eg.Model(system).solve().objective == approx(eg.Model(system).solve(plain=True).objective)
    assert answers[0] is None


def test_infeasible_grid_is_explained(answers):
    system = meshed(0, backup=0)
    system["bus 7", "load 7"].nominal_capacity = 5000
    with pytest.raises(eg.InfeasibleError, match="bus 7"):
        eg.Model(system).solve()

"""Leaving out the ramp limits at first changes neither costs nor prices."""

import numpy as np
import pytest
from pytest import approx

from energygraph.solvers.lp import lazy_rows, method_choice
from tests.building import market, plant, solve, store


@pytest.mark.parametrize("seed", range(8))
def test_a_fleet_with_ramp_limits(seed, monkeypatch):
    found, random = [], np.random.default_rng(seed)
    monkeypatch.setattr(lazy_rows, "_FEWEST", 0)
    monkeypatch.setattr(
        method_choice, "solve_lazily", lambda *given: found.append(lazy_rows.solve_lazily(*given)) or found[-1]
    )
    ramps = {"positive_gradient_limit": 0.2, "negative_gradient_limit": 0.3}
    fleet = [plant(f"plant {n}", random.integers(1, 9), random.integers(5, 60), **ramps) for n in range(80)]
    system = market(24, *fleet, plant("grid", cost=200), store(20, 5), demand=random.integers(180, 230, 24))
    ours, plain = solve(system), solve(system, plain=True)
    assert found[0] is not None
    assert ours.objective == approx(plain.objective, rel=1e-9)
    assert ours.prices["el"].tolist() == approx(plain.prices["el"].tolist(), abs=1e-6)

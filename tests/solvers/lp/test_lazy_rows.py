"""Leaving out the ramp limits at first changes neither costs nor prices."""

import numpy as np
import pytest
from pytest import approx

from energygraph.solvers.lp import lazy_rows
from energygraph.solvers.lp.decomposition import applicability
from tests.building import market, plant, solve, store


@pytest.mark.parametrize("seed", range(8))
def test_a_fleet_with_ramp_limits(seed, monkeypatch):
    """Odd seeds are decomposed in time."""
    parts, random, original = [], np.random.default_rng(seed), lazy_rows.optimum_from
    monkeypatch.setattr(lazy_rows, "_FEWEST", 0)
    monkeypatch.setattr(lazy_rows, "optimum_from", lambda *given: parts.append(1) or original(*given))
    if seed % 2:
        monkeypatch.setattr(applicability, "_COLUMNS", 1)
        monkeypatch.setattr(applicability, "_LEAST_STEPS", 3)
    ramps = {"positive_gradient_limit": 0.2, "negative_gradient_limit": 0.3}
    fleet = [plant(f"plant {n}", random.integers(1, 9), random.integers(5, 60), **ramps) for n in range(80)]
    system = market(36, *fleet, plant("grid", cost=200), store(20, 5), demand=random.integers(180, 230, 36))
    ours, plain = solve(system), solve(system, plain=True)
    assert len(parts) > 1 if seed % 2 else len(parts) == 1
    assert ours.objective == approx(plain.objective, rel=1e-9)
    assert ours.prices["el"].tolist() == approx(plain.prices["el"].tolist(), abs=1e-6)

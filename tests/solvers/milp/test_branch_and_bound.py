"""Our own search over a few integer sizes, judged by HiGHS's."""

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from energygraph.solvers.milp import search
from tests.building import market, plant, quietly, solve, store


def sizes(seed):
    random = np.random.default_rng(seed)

    def size(costs):
        if random.random() < 0.3:
            return eg.Investment(ep_costs=costs, module_size=random.uniform(1, 4))
        return eg.Investment(ep_costs=costs, nonconvex=True, offset=random.uniform(0, 2500), minimum=2, maximum=40)

    plants = [plant(f"plant {n}", size(random.uniform(50, 300)), n * 9, maximum=random.random(24)) for n in range(3)]
    battery = store(size(20), efficiency=0.9)
    return market(24, *plants, battery, plant("grid", cost=60), demand=random.uniform(5, 10, 24))


@pytest.fixture
def nodes(monkeypatch, interior):
    def allow(count):
        monkeypatch.setattr(search, "_FEWEST_ENTRIES", 0)
        monkeypatch.setattr(search, "affordable_nodes", lambda problem: count)

    return allow


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum_and_its_prices(seed, nodes, interior):
    nodes(3 if seed % 4 == 0 else 1000)  # HiGHS takes over after three
    pricing = "relaxed" if seed % 3 == 0 else "fixed"
    ours, plain = (quietly(solve, sizes(seed), mip_gap=0, pricing=pricing, plain=plain) for plain in (False, True))
    assert len(interior) > 1
    assert ours.objective == approx(plain.objective, rel=1e-8)
    assert ours.prices["el"].tolist() == approx(plain.prices["el"].tolist(), abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_the_stated_gap_is_true(seed, nodes):
    nodes(1000)
    ours, best = quietly(solve, sizes(seed), mip_gap=0.1), quietly(solve, sizes(seed), mip_gap=0, plain=True).objective
    assert ours.gap <= 0.1
    assert ours.objective * (1 - ours.gap) <= best * (1 + 1e-8)


@pytest.mark.parametrize("count", [3, 4, 5])
def test_nodes_of_equal_bound(count, nodes, interior):
    """Each plant alone serves one step, so all are built, and the nodes around that plan share a bound."""
    nodes(1000)
    size = {"ep_costs": 2, "nonconvex": True, "offset": 3, "maximum": 40}
    plants = [plant(f"plant {n}", eg.Investment(**size), maximum=np.eye(count)[n]) for n in range(count)]
    results = quietly(solve, market(count, *plants, plant("grid", cost=60), demand=10), mip_gap=0)
    assert len(interior) > 1
    assert results.objective == approx(count * (2 * 10 + 3))


def test_no_whole_number_fits(nodes):
    nodes(1000)
    with pytest.raises(eg.InfeasibleError, match="bus 'el'"):
        solve(market(3, plant("sun", eg.Investment(ep_costs=1, module_size=2), fix=1), demand=3))

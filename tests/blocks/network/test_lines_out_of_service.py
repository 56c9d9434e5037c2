"""A line that is out, or not built, is no line."""

import itertools

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, quietly, roll, solve

BUSES = ["el", "a", "b", "c"]
ROUTES = [*itertools.combinations(BUSES, 2), ("el", "a")]


def grid(steps, lines):
    towns = [eg.Sink(f"{bus} town", inputs={bus: eg.Flow(nominal_capacity=30, fix=1)}) for bus in BUSES[1:]]
    diesels = [eg.Source(f"{bus} diesel", outputs={bus: eg.Flow(variable_costs=9)}) for bus in BUSES[1:]]
    return market(steps, map(eg.Bus, BUSES[1:]), plant("dam", cost=1), towns, diesels, lines)


def line(number, reactances, **options):
    source, target = ROUTES[number]
    options = {"nominal_capacity": 25, **options}
    return eg.Line(f"line {number}", source=source, target=target, reactance=reactances[number], **options)


@pytest.mark.parametrize("seed", range(5))
def test_in_a_meshed_grid(seed):
    generator = np.random.default_rng(seed)
    reactances, in_service = generator.uniform(0.1, 1, 7) * [1, 1, 1, -0.2, 1, 1, 1], generator.random((3, 7)) < 0.65
    without = [solve(grid(1, [line(at, reactances) for at in np.flatnonzero(step)])).objective for step in in_service]
    system = grid(3, [line(at, reactances, maximum=in_service[:, at] * 1.0) for at in range(7)])
    for results in (solve(system), roll(system, 2)):
        assert results.costs_by_step().sum(axis=1).tolist() == approx(without)
    dear, paid = (eg.Investment(minimum=25, maximum=25, nonconvex=True, offset=cost) for cost in (1e4, -1e4))
    plans = grid(1, [line(at, reactances, nominal_capacity=paid if in_service[0, at] else dear) for at in range(7)])
    results = solve(plans, mip_gap=0)
    assert results.objective + 1e4 * in_service[0].sum() == approx(without[0])
    assert solve(eg.fix_capacities(plans, results)).objective == approx(without[0])


def test_both_ways_of_an_interconnector_share_the_step():
    """Sending x for a share x/10 of the hour, and the half that arrives back for a share x/2/5, fills it at x = 5."""
    ends = {"source": "el", "target": "far", "nominal_capacity": 10, "reverse_maximum": 0.5, "efficiency": 0.5}
    results = quietly(solve, market(1, eg.Bus("far"), eg.Interconnector("link", **ends), plant("wind", cost=-1)))
    assert [results.flows[bus, "link"].iloc[0] for bus in ("el", "far")] == approx([5, 2.5])

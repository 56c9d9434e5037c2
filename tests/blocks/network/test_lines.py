import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve


def far_supply(cost):
    return [eg.Bus("far"), eg.Source("hydro", outputs={"far": eg.Flow(variable_costs=cost)})]


def test_an_interconnector_loses_power_and_has_a_limit_each_way():
    link = eg.Interconnector(
        "link",
        source="el",
        target="far",
        nominal_capacity=100,
        reverse_maximum=[1, 0.2],
        efficiency=0.8,
        variable_costs=2,
    )
    results = solve(market(2, *far_supply(10), link, plant("gas", cost=50), demand=40))
    assert results.flows["far", "link"].tolist() == approx([50, 20])
    assert results.prices["el"].tolist() == approx([15, 50])
    assert results.statistics().loc["link", "margin"] == approx(16 * 50 - 20 * 12)


def test_a_line_carries_power_against_its_direction_and_can_be_built():
    line = eg.Line("line", source="el", target="far", nominal_capacity=eg.Investment(ep_costs=50, existing=5))
    results = solve(market(2, *far_supply(10), line, plant("gas", cost=50), demand=[40, 10]))
    assert results.flows["el", "line"].tolist() == approx([-10, -10])
    assert results.investments["line"] == approx(5)


def test_congestion_in_a_triangle_gives_a_price_above_every_cost():
    system = market(
        1, *far_supply(10), eg.Bus("mid"), eg.Source("gas", outputs={"mid": eg.Flow(variable_costs=30)}), demand=90
    )
    system.add(
        eg.Line("direct", source="far", target="el", reactance=1, nominal_capacity=50),
        eg.Line("first", source="mid", target="far", reactance=1),
        eg.Line("second", source="mid", target="el", reactance=1),
    )
    results = solve(system)
    assert results.objective == approx(60 * 10 + 30 * 30)
    assert results.prices.iloc[0].to_dict() == approx({"far": 10, "mid": 30, "el": 50})


@pytest.mark.parametrize("seed", range(8))
def test_flows_follow_from_voltage_angles(seed):
    rng, count = np.random.default_rng(seed), 7
    labels = ["el", *(f"bus{number}" for number in range(1, count))]
    ends = [rng.permutation([number, rng.integers(number)]) for number in range(1, count)]
    ends += [rng.choice(count, 2, replace=False) for _ in range(7)]
    reactances, loads = rng.uniform(0.01, 1, len(ends)), rng.uniform(0, 10, count - 1)
    system = market(1, plant("slack"), *map(eg.Bus, labels[1:]))
    system.add(
        eg.Sink(f"load {label}", inputs={label: eg.Flow(nominal_capacity=load, fix=1)})
        for label, load in zip(labels[1:], loads, strict=True)
    )
    incidence = np.zeros((len(ends), count))
    for number, (source, target) in enumerate(ends):
        incidence[number, [source, target]] = 1, -1
        system.add(eg.Line(str(number), source=labels[source], target=labels[target], reactance=reactances[number]))
    weighted = incidence[:, 1:] / reactances[:, None]
    expected = weighted @ np.linalg.solve(incidence[:, 1:].T @ weighted, -loads)
    assert solve(system).values("lines.power").iloc[0].tolist() == approx(expected)

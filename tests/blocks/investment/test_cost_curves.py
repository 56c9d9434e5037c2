import pytest

import energygraph as eg
from tests.building import market, plant, solve


@pytest.mark.parametrize(
    ("curve", "demand", "size", "costs"),
    [
        ([(0, 0), (2, 10), (6, 70)], 5, 2, 10 + 3 * 12),  # 5 and then 15 a unit, against 12 from the grid
        ([(0, 0), (2, 40), (6, 48)], 5, 5, 40 + 3 * 2),  # the cheap part comes only after the dear one
        ([(0, 0), (2, 40), (6, 48)], 3, 0, 3 * 12),
        ([(0, 0), (2, 40), (6, 48)], 8, 6, 48 + 2 * 12),
        # 5, 20, 1 and 11 a unit: the third segment pays only for those who need most of it.
        ([(0, 0), (2, 10), (4, 50), (8, 54), (10, 76)], 5, 2, 10 + 3 * 12),
        ([(0, 0), (2, 10), (4, 50), (8, 54), (10, 76)], 6, 6, 50 + 2),
        ([(0, 0), (2, 10), (4, 50), (8, 54), (10, 76)], 9, 9, 54 + 11),
    ],
)
def test_the_cost_follows_the_curve(curve, demand, size, costs):
    results = solve(market(1, plant("new", eg.Investment(cost_curve=curve)), plant("grid", cost=12), demand=demand))
    assert results.investments["new", "el"] == pytest.approx(size)
    assert results.objective == pytest.approx(costs)

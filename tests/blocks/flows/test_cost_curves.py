import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve

CONVEX = [(0, 0), (0.5, 500), (1, 2000)]
WAVY = [(0.2, 300), (0.4, 900), (0.6, 1000), (0.7, 1400), (0.9, 1500), (1, 1900)]


def test_a_convex_curve_stays_linear_and_sets_the_price():
    results = solve(market(2, plant("a", 100, 1, cost_curve=CONVEX), demand=[40, 80], freq="15min"))
    assert results.pricing == "lp"
    assert results.prices["el"].tolist() == approx([11, 31])
    assert results.costs.loc["a", ["production", "variable"]].tolist() == approx([(400 + 1400) / 4, 120 / 4])


@pytest.mark.parametrize("commitment", [None, eg.Commitment()])
@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 4)])
def test_any_curve_is_followed_exactly(commitment, run):
    demand = np.linspace(20, 100, 17)
    wavy = plant("a", 100, minimum=0.2, cost_curve=WAVY, commitment=commitment)
    fixed = plant("b", 10, fix=0.75, cost_curve=[(0, 0), (0.5, 40), (1, 50)])
    costs = run(market(17, wavy, fixed, demand=demand + 7.5)).costs_by_step()
    assert costs["a", "production"].tolist() == approx(np.interp(demand / 100, *np.transpose(WAVY)))
    assert costs["b", "production"].tolist() == approx([45] * 17)


def test_there_is_one_binary_for_each_fall_of_the_slope():
    straight = plant("b", 3, cost_curve=[(0, 0), (0.1, 0.3), (0.7, 2.1), (1, 3)])
    results = solve(market(1, plant("a", 100, minimum=0.2, cost_curve=WAVY), straight, demand=50))
    assert results.values("cost_curves.curve_beyond").columns.tolist() == [("a", "el", 2), ("a", "el", 4)]


@pytest.mark.parametrize("relaxed", [False, True])
def test_nothing_is_paid_while_off_and_one_point_is_a_curve(relaxed):
    unit = plant("a", 10, minimum=1, cost_curve=[(1, 200)], commitment=eg.Commitment(relaxed=relaxed))
    results = solve(market(2, unit, *exchange([19, 25])))
    assert (*output(results, "a"), results.objective) == approx([0, 10, -50])


def test_a_curve_is_saved_and_loaded(tmp_path):
    rules = eg.Commitment(startup_costs_by_downtime=[(1, 5), (3, 70)])
    market(1, plant("a", 100, cost_curve=np.array(CONVEX), commitment=rules), demand=80).save(tmp_path / "system")
    assert solve(eg.load(tmp_path / "system")).objective == approx(1470)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"capacity": None}, "cost_curve needs a nominal_capacity"),
        ({"capacity": eg.Investment(maximum=5)}, "cost_curve .* cannot go with an Investment"),
        ({"cost_curve": WAVY}, "cost_curve begins at the share 0.2, above minimum"),
        ({"maximum": [1, 1.1]}, "cost_curve ends at the share 1, below maximum at 2030-01-01 01:00"),
        ({"cost_curve": [(0, 0), (1, 2), (1, 3)]}, "shares in cost_curve must rise"),
        ({"cost_curve": [(0, 0), (1, np.nan)]}, r"cost_curve\[1\]\[1\] is NaN"),
        ({"cost_curve": [0, 1]}, r"cost_curve\[0\] must hold 2 entries"),
        ({"cost_curve": WAVY, "minimum": 0.2, "commitment": eg.Commitment(relaxed=True)}, "not convex.*relaxed"),
    ],
)
def test_bad_curves_are_refused(options, message):
    with pytest.raises(eg.InputError, match=f"flow 'a' -> 'el': .*{message}"):
        eg.Model(market(2, plant("a", **{"capacity": 10, "cost_curve": CONVEX} | options)))

import pytest

import energygraph as eg
from tests.planning.systems import PLANT, town


@pytest.mark.parametrize("rolled", [False, True])
def test_a_plant_runs_until_its_marginal_cost_meets_the_price(rolled):
    system = town([4, 30], size=50, costs=10, quadratic_costs=2, imports=50, freq="30min")
    results = eg.RollingHorizon(system, window=1).solve() if rolled else eg.Model(system).solve()
    assert results.flows[PLANT].tolist() == pytest.approx([4, 10])
    assert results.objective == pytest.approx((40 + 32 + 100 + 200 + 1000) / 2, rel=1e-5)


def test_costs_that_are_not_convex_or_on_a_flow_that_reverses_are_refused():
    with pytest.raises(eg.InputError, match="quadratic_costs is -1, but must be at least 0"):
        town(1, quadratic_costs=-1).check()
    with pytest.raises(eg.InputError, match="quadratic_costs cannot go with a fix that is negative"):
        town(1, size=1, fix=-1, quadratic_costs=1).check()

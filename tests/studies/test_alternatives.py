from concurrent.futures import ThreadPoolExecutor

import pyomo.environ as pyo
import pytest

import energygraph as eg
from tests.planning.systems import PLANT, town, yearly


def rival(costs, **terms):
    return eg.Source(
        "rival", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(ep_costs=costs, **terms))}, carrier="sun"
    )


def two_plants():
    """Ten units at 100 are best. Each that the rival takes over costs 50 more, and each that is idle its full price."""
    return town(10, rival(150), costs=0)


def test_the_least_and_the_most_within_the_slack():
    search = eg.Alternatives(two_plants(), slack=0.1)
    assert search.optimum.prices["power"].tolist() == pytest.approx([100])
    assert search.least("plant").investments.tolist() == pytest.approx([8, 2])
    most = search.most(PLANT)
    assert (most.investments[PLANT], most.objective, most.pricing) == (pytest.approx(11), pytest.approx(1100), None)
    assert search.most({"plant": 1, "rival": 3}).investments.tolist() == pytest.approx([8, 2])


def test_money_that_an_alternative_does_not_need_is_not_spent():
    assert eg.Alternatives(two_plants(), slack=0.5).least("rival").objective == pytest.approx(1000)


@pytest.mark.parametrize(
    "where", [{}, {"executor": ThreadPoolExecutor(1)}, pytest.param({"workers": 1}, marks=pytest.mark.slow)]
)
def test_ranges_are_the_same_wherever_they_are_solved(where):
    table = eg.Alternatives(two_plants(), slack=0.1).ranges({"own": "plant", "both": ["plant", "rival"]}, **where)
    assert table.loc["own"].tolist() + table.loc["both"].tolist() == pytest.approx([8, 10, 11, 10, 10, 11])


@pytest.mark.slow
def test_alternatives_and_evaluations_run_on_dask():
    distributed = pytest.importorskip("distributed")
    search = eg.Alternatives(two_plants(), slack=0.1)
    with distributed.Client(n_workers=1, threads_per_worker=1, processes=False, dashboard_address=None) as client:
        assert search.ranges(["plant"], executor=client).loc["plant"].tolist() == pytest.approx([8, 10, 11])
        assert eg.evaluate(town(12, rival(150)), search.optimum, executor=client).unserved == pytest.approx(2)


def test_a_group_may_be_a_carrier():
    assert eg.Alternatives(two_plants(), slack=0.1).most("sun").investments.tolist() == pytest.approx([8, 2])


def test_a_group_is_named_as_in_a_rule():
    system = town(10, eg.Source("sun", outputs={"power": eg.Flow(nominal_capacity=0)}), rival(150), costs=0)
    search = eg.Alternatives(system, slack=0.1)
    for group in ("carrier:sun", ("carrier:sun", "power"), system["rival"]):
        assert search.most(group).investments.tolist() == pytest.approx([8, 2])
    for group, cause in (("sun", "both a label and a carrier"), ("node:sun", "no Investment"), ("rivl", "'rival'")):
        with pytest.raises(eg.InputError, match=cause):
            search.most(group)


def test_a_group_that_another_limit_stops_leaves_money_unspent():
    most = eg.Alternatives(town(10, rival(150, maximum_standing=1), costs=0), slack=0.5).most("rival")
    assert (most.objective, *most.investments) == pytest.approx((1050, 9, 1))


def test_an_alternative_is_exact_however_much_each_unit_of_it_costs():
    """Each unit of the plant that the rival takes over costs 99,900 more, and the slack is 999."""
    least = eg.Alternatives(town(10, rival(1e5), costs=0), slack=0.999).least("plant")
    assert least.investments.tolist() == pytest.approx([9.99, 0.01])


def test_with_quadratic_costs_the_optimum_has_prices():
    search = eg.Alternatives(town(2, costs=0, quadratic_costs=1), slack=0.5)
    assert search.optimum.prices["power"].tolist() == pytest.approx([104])
    assert search.most("plant").investments[PLANT] == pytest.approx(3.02, rel=1e-5)


@pytest.mark.parametrize("where", [{}, {"executor": ThreadPoolExecutor(1)}])
def test_a_spread_finds_the_other_corners_once(where):
    plans = eg.Alternatives(two_plants(), slack=0.1).spread(8, **where)
    corners = sorted(tuple(plan.investments.round(6)) for plan in plans)
    assert corners == [(8, 2), (11, 0)]


def test_own_constraints_hold_in_the_alternatives():
    model = eg.Model(two_plants())
    model.cap = pyo.Constraint(expr=model.flows.invest["rival", "power"] <= 1)
    assert eg.Alternatives(model, slack=0.1).least("plant").investments[PLANT] == pytest.approx(9)


def test_a_weight_may_differ_by_period():
    plan = eg.Plan(yearly(1, costs=0), periods=[2030, 2031])
    most = eg.Alternatives(plan, slack=0.25).most({"plant": {2031: 1}})
    assert most.investments[PLANT].tolist() == pytest.approx([1, 0.5])
    assert most.objective == pytest.approx(250)


def test_what_has_no_alternatives_is_refused():
    with pytest.raises(eg.InputError, match="myopic"):
        eg.Alternatives(eg.Plan(yearly(1), periods=[2030], myopic=True), slack=0.1)
    with pytest.raises(eg.InputError, match="there is no Investment"):
        eg.Alternatives(town(1, size=1), slack=0.1)
    with pytest.raises(eg.InputError, match="slack must be a share"):
        eg.Alternatives(town(1), slack=5)
    with pytest.raises(eg.InputError, match="did you mean 'plant'"):
        eg.Alternatives(town(1), slack=0.1).least("plamt")


def test_a_capacity_cannot_have_two_weights():
    with pytest.raises(eg.InputError, match="picks 'rival' -> 'power' twice, and gives it another weight by 'rival'"):
        eg.Alternatives(two_plants(), slack=0.1).most({"sun": 1, "rival": 2})


@pytest.mark.parametrize("costs", [(1, 2, 3), (3, 1, 2), (2, 3, 1)])
@pytest.mark.parametrize("module_size", [None, 1])
def test_a_group_at_its_limit_is_made_of_its_cheapest_members(costs, module_size):
    sizes = [eg.Investment(ep_costs=own, module_size=module_size) for own in costs]
    idle = [
        eg.Source(name, outputs={"power": eg.Flow(nominal_capacity=size, variable_costs=200)}, carrier="idle")
        for name, size in zip("abc", sizes, strict=True)
    ]
    search = eg.Alternatives(town(20, *idle, eg.CapacityLimit("roof", capacities="idle", upper=10)), slack=0.5)
    assert search.most("idle").objective == pytest.approx(20 * 110 + 10)


def test_a_capacity_that_costs_nothing_has_no_most():
    spare = eg.Source("spare", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(), variable_costs=1e4)})
    search = eg.Alternatives(town(10, spare, costs=0), slack=0.1)
    assert search.ranges(["spare", "plant"])["most"].tolist() == pytest.approx([float("inf"), 11])
    with pytest.raises(eg.UnboundedError, match=r"(?s)no end within the slack; give it a cost or a maximum.*'spare'"):
        search.most("spare")

"""What works in a system works in a plan."""

import numpy as np
import pyomo.environ as pyo
import pytest

import energygraph as eg
from energygraph.blocks import Amount
from tests.io.solvable import Solvable
from tests.planning.systems import PLANT, town, yearly
from tests.random_systems import random_system

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


@pytest.mark.parametrize("seed", range(6))
def test_copies_of_one_system_cost_what_it_costs(seed):
    system = Solvable(0).system if seed == 5 else random_system(seed, invest=True, commit=seed % 2)
    plain = eg.Model(system).solve(mip_gap=0)
    plan = eg.Plan(system, scenarios={"a": 0.25, "b": 0.75}, periods=[2030], end_year=2033)
    results = eg.Model(plan).solve(mip_gap=0)
    assert results.objective == pytest.approx(3 * plain.objective, rel=1e-6)
    assert results[2030, "a"].objective == pytest.approx(plain.objective, rel=1e-6)
    whole = eg.Model(system.typical_periods(1, len(system.timeindex))) if seed < 5 else eg.Model(eg.Plan(system))
    assert whole.solve(mip_gap=0).objective == pytest.approx(plain.objective, rel=1e-6)


def test_starts_count_as_often_as_their_day():
    system = town([0, 2] * 5, size=2, costs=0, minimum=0.5, commitment=eg.Commitment(startup_costs=7), freq="12h")
    assert eg.Model(system.typical_periods(1)).solve().costs.loc["plant", "startup"] == pytest.approx(35)


@pytest.mark.parametrize("myopic", [False, True])
def test_quadratic_costs_give_prices_in_all_nestings(myopic):
    def build(period, scenario):
        return town(np.array([1, 1, 2]) * (period - 2029) * scenario, size=9, costs=1, quadratic_costs=0.5, freq="D")

    plan = eg.Plan(build, periods=[2030, 2031], scenarios={1: 0.3, 2: 0.7}, discount_rate=0.1, myopic=myopic)
    results = eg.Model(plan.typical_periods(2)).solve()
    assert results[2031, 2].prices["power"].tolist() == pytest.approx([5, 5, 9])
    assert results[2030, 1].objective == pytest.approx(24 * (1.5 + 1.5 + 4))


def test_an_infeasible_slice_is_named_in_full():
    def build(period, scenario):
        return town([1, 1, 1, 5 if (period, scenario) == (2040, "dry") else 1], size=2, freq="12h")

    plan = eg.Plan(build, periods=[2030, 2040], scenarios=["wet", "dry"]).typical_periods(2)
    with pytest.raises(eg.InfeasibleError, match=r"3 short at 2030-01-02 12:00 in period 2040, scenario 'dry', typ"):
        eg.Model(plan).solve()


def test_a_committed_plant_has_the_capacity_of_all_its_vintages():
    def build(year):
        size = eg.Investment(fixed_costs=1, maximum=4)
        return yearly(4 if year == 2030 else 7, size=size, costs=0, minimum=0.9, commitment=eg.Commitment(), imports=1)

    results = eg.Model(eg.Plan(build, periods=[2030, 2040])).solve(mip_gap=0)
    assert results.flows[PLANT].tolist() == pytest.approx([4, 7])


@pytest.mark.parametrize("myopic", [False, True])
def test_pyomo_rows_variables_and_costs_reach_across_slices(myopic):
    model = eg.Model(eg.Plan(yearly(4, size=9, costs=0, imports=1), periods=[2030, 2031], myopic=myopic))
    first, second = (model.slices[year].flows.flow["plant", "power", 0] for year in (2030, 2031))
    first.setub(1)
    model.extra = pyo.Var(bounds=(0, 1))
    model.growth = pyo.Constraint(expr=second <= 2 * first + model.extra)
    model.objective.expr += 100 * model.extra
    results = model.solve()
    assert results.flows[PLANT].tolist() == pytest.approx([1, 3])
    assert results.objective == pytest.approx(4 * 8760 + 100)
    assert (results.values(model.extra), second.value) == pytest.approx((1, 3))
    assert results.dual(model.growth) == pytest.approx(-8760)


class PeakPriced(eg.Source):
    price: Amount = 0

    @staticmethod
    def build_block(block, nodes):
        peak = block.variable("peak", nodes, per_step=False)
        block.rows("below", nodes, block.outflow(nodes) <= peak)
        block.cost("peak", nodes, peak * nodes.price, per_step=False)


def test_a_variable_without_steps_holds_for_a_run_but_not_for_other_scenarios():
    def build(scenario):
        grid = PeakPriced("grid", outputs={"power": eg.Flow()}, price=10)
        return town(np.array([1, 1, 3, 1]) * scenario, grid, size=0, freq="D")

    results = eg.Model(eg.Plan(build, scenarios=[1, 2]).typical_periods(2)).solve()
    assert results.summary["operating_costs"].tolist() == pytest.approx([30, 60])


class SelfSized(eg.Source):
    @staticmethod
    def build_block(block, nodes):
        size = block.variable("invest", nodes, per_step=False)
        block.rows("below", nodes, block.outflow(nodes) <= size)
        block.cost("investment", nodes, size * 10, per_step=False)


def test_an_investment_of_a_users_block_is_shared_by_scenarios_and_refused_with_periods():
    def build(period, scenario):
        return town(scenario, SelfSized("own", outputs={"power": eg.Flow()}), size=0)

    assert eg.Model(eg.Plan(build, scenarios=[1, 2])).solve().objective == pytest.approx(20)
    with pytest.raises(eg.InputError, match=r"'own' in period 2030.*cannot go with periods"):
        eg.Model(eg.Plan(build, scenarios=[1, 2], periods=[2030, 2040]))


def test_another_solver_and_a_file_take_a_plan(tmp_path):
    pytest.importorskip("pyscipopt")
    model = eg.Model(eg.Plan(lambda name: town(name), scenarios=[1, 3]))
    assert model.solve("scip").objective == pytest.approx(320)
    model.write(tmp_path / "plan.lp")
    assert "slices_3__flows_flow(plant,power,0)" in (tmp_path / "plan.lp").read_text()


def test_the_capacities_of_a_run_can_be_rolled_but_a_plan_cannot():
    plan = eg.Plan(lambda year: town([year - 2028] * 4), periods=[2030, 2031], weights=2190)
    results = eg.Model(plan).solve()
    fixed = eg.fix_capacities(plan[2031], results[2031])
    assert fixed[PLANT].nominal_capacity == pytest.approx(3)
    assert eg.RollingHorizon(fixed, window=2).solve().objective == pytest.approx(120)
    with pytest.raises(eg.InputError, match=r"not Plan; take one of its systems"):
        eg.RollingHorizon(plan, window=2)
    with pytest.raises(eg.InputError, match=r"not PlanResults; take one run"):
        eg.fix_capacities(plan[2031], results)


def test_a_limit_that_loses_its_weights_is_named():
    plan = eg.Plan(
        lambda _: town([1, 1], eg.EmissionLimit("co2", limit=50), emission_factor=1), scenarios=["dry"], weights=10
    )
    with pytest.warns(eg.EnergyGraphWarning, match="'co2' bounded a weighted sum"):
        eg.fix_capacities(plan["dry"], eg.Model(plan).solve()["dry"])


def test_a_limit_on_the_run_is_in_no_typical_period():
    system = town([1, 1, 9, 9], eg.EmissionLimit("co2", limit=100), freq="D", emission_factor=1)
    with pytest.raises(eg.InfeasibleError, match=r"(?s)short at .* in typical period.*of 'co2'(;|$)"):
        eg.Model(system.typical_periods(2)).solve()


def test_a_sweep_keeps_plans_and_tells_them_apart(tmp_path):
    def swept(chance):
        def build(size):
            return eg.Plan(lambda name: town(size * name), scenarios={1: chance, 2: 1 - chance})

        return eg.sweep(build, {"size": [1]}, workers=0, out=tmp_path)[["objective", "reused"]].iloc[0].tolist()

    assert [swept(0.5), swept(0.5), swept(0.25)] == [[215, False], [215, True], [217.5, False]]

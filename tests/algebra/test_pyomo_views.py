"""The contract with Pyomo: the components behave like its own, and nothing done through them is ignored."""

import pickle

import highspy
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import energygraph as eg
from energygraph.blocks import Numbers, Positive
from tests.building import market, output, plant, quietly, roll, solve, store
from tests.installed_solvers import needs_cbc, with_each_solver


@pytest.fixture
def model():
    return eg.Model(market(2, plant("cheap", 50, 10), plant("dear", 100, 30), demand=[80, 40]))


def cheap(model, step):
    return model.flows.flow["cheap", "el", step]


def test_components_answer_without_making_entries(model):
    assert isinstance(model, pyo.ConcreteModel)
    assert list(model.steps) == [0, 1]
    assert (len(model.flows.flow), len(model.buses.balance)) == (6, 2)
    assert ("cheap", "el", 1) in model.flows.flow
    assert ("cheap", "el", 2) not in model.flows.flow
    model.objective.expr += 1
    model.solve()
    assert not model.flows.flow.touched
    with pytest.raises(KeyError):
        model.flows.flow["cheap", "el", -1]


def test_values_slices_and_printing(model, capsys):
    early = cheap(model, 0)
    model.solve()
    assert (pyo.value(early), pyo.value(cheap(model, 1)), pyo.value(model.objective)) == approx((50, 40, 1800))
    assert [entry.value for entry in model.flows.flow["dear", "el", :]] == approx([30, 0])
    assert model.flows.flow.extract_values()["el", "demand", 0] == approx(80)
    assert pyo.value(model.flows.capacity["dear", "el"]) == 100
    model.pprint()
    model.display()
    assert "flows.flow[cheap,el,0] + flows.flow[dear,el,0]" in capsys.readouterr().out


def add_cap(model):
    model.cap = pyo.Constraint(model.steps, rule=lambda m, t: cheap(m, t) <= 20)


def add_own_supply(model):
    model.own = pyo.Block()
    model.own.extra = pyo.Var(bounds=(0, 10))
    row = model.buses.balance["el", 0]
    row.set_value(row.body + model.own.extra == 0)
    model.objective.expr += 5 * model.own.extra


def add_inactive_block(model):
    model.off = pyo.Block()
    model.off.cap = pyo.Constraint(expr=cheap(model, 0) <= 1)
    model.off.deactivate()


def replace_objective(model):
    model.objective.deactivate()
    model.other = pyo.Objective(expr=cheap(model, 0) + cheap(model, 1), sense=pyo.maximize)


def make_whole(model):
    cheap(model, 0).domain = pyo.NonNegativeIntegers
    cheap(model, 0).setub(20.5)


def use_parameter(model):
    model.most = pyo.Param(initialize=50, mutable=True)
    model.cap = pyo.Constraint(expr=cheap(model, 0) <= model.most)
    model.solve()
    model.most = 45


EDITS = {
    "constraint": (add_cap, 400 + 80 * 30),
    "changed row and own variable": (add_own_supply, 1800 - 10 * 25),
    "inactive block": (add_inactive_block, 1800),
    "other objective": (replace_objective, 90),
    "domain": (make_whole, 1800 + 30 * 20),
    "parameter": (use_parameter, 1900),
    "fixed": (lambda m: cheap(m, 1).fix(10), 1800 + 30 * 20),
    "all fixed": (lambda m: m.flows.flow["cheap", "el", :].fix(0), 120 * 30),
    "bound": (lambda m: cheap(m, 0).setub(80), 1200),
    "row off": (lambda m: m.buses.balance["el", 0].deactivate(), 400),
    "rows off": (lambda m: m.buses.balance.deactivate(), 0),
    "block off": (lambda m: m.buses.deactivate(), 0),
    "row deleted": (lambda m: m.buses.balance.__delitem__(("el", 1)), 1400),
    "rows deleted": (lambda m: m.buses.del_component("balance"), 0),
    "row assigned": (lambda m: m.buses.balance.__setitem__(("el", 1), cheap(m, 1) == 7), 1470),
    "scaled costs": (lambda m: m.objective.set_value(2 * m.costs + 5), 3605),
    "other costs": (lambda m: m.costs.set_value(3 * cheap(m, 0) + 1), 1),
    "maximised": (lambda m: m.objective.set_sense(pyo.maximize), 120 * 30),
    "costs in a row": (lambda m: m.add_component("floor", pyo.Constraint(expr=m.costs >= 2000)), 2000),
}


@with_each_solver
@pytest.mark.parametrize("name", EDITS)
def test_nothing_done_through_pyomo_is_ignored(model, name, solver):
    edit, objective = EDITS[name]
    edit(model)
    results = model.solve(solver)
    assert results.objective == approx(objective)
    assert results.costs.to_numpy().sum() == approx(objective)


@with_each_solver
def test_duals_of_own_and_changed_rows(model, solver):
    add_cap(model)
    add_own_supply(model)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = model.solve(solver)
    assert results.dual(model.cap).tolist() == approx([-20, -20])
    assert results.prices["el"].tolist() == approx([30, 30])
    assert model.dual[model.buses.balance["el", 1]] == approx(30)
    assert (results.values("own.extra"), model.own.extra.value) == approx((10, 10))
    assert results.costs.loc["objective", "custom"] == approx(50)


def test_a_deactivated_balance_has_no_price(model):
    model.buses.balance["el", 0].deactivate()
    assert model.solve().prices["el"].isna().tolist() == [True, False]


def test_what_is_not_linear_is_refused_by_highs_and_solved_by_scip(model):
    model.objective.expr += cheap(model, 1) ** 2
    with pytest.raises(eg.SolverError, match=r"the objective, which is not linear.*scip"):
        model.solve()
    results = model.solve("scip")
    assert results.objective == approx(1400 + 100 + 100 + 900)
    with pytest.raises(eg.EnergyGraphError, match="no prices"):
        results.prices  # noqa: B018


def test_special_ordered_sets_are_refused(model):
    model.x = pyo.Var(range(2), bounds=(0, 1))
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    with pytest.raises(eg.SolverError, match="SOSConstraint one"):
        model.solve()


def test_nan_and_foreign_variables_are_refused(model):
    twin = model.clone()
    twin.bad = pyo.Constraint(expr=cheap(model, 0) <= 1)
    with pytest.raises(eg.InputError, match="no part of it"):
        twin.solve()
    model.objective.expr += float("nan") * cheap(model, 0)
    with pytest.raises(eg.InputError, match="nan"):
        model.solve()


@with_each_solver
@pytest.mark.parametrize("copy", [lambda model: model.clone(), lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_keeps_edits_and_goes_its_own_way(model, copy, solver):
    cheap(model, 1).fix(10)
    twin = copy(model)
    add_cap(twin)
    assert (model.solve(solver).objective, twin.solve(solver).objective) == approx((2400, 3000))


@pytest.mark.parametrize("name", ["appsi_highs", "highs", pytest.param("cbc", marks=needs_cbc)])
def test_pyomo_solves_it_without_us(model, name):
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory(name).solve(model)
    assert (pyo.value(model.objective), model.dual[model.buses.balance["el", 0]]) == approx((1800, 30))


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_files_have_readable_and_distinct_names(tmp_path, suffix):
    labels = ["a/b", "a b", "=A1", "$x$", "Köln", "风", "雨", "x" * 300]
    system = market(2, *(plant(label, 1, cost) for cost, label in enumerate(labels)), store(2, 1, 0.9), demand=[3, 7.5])
    path = tmp_path / f"model.{suffix}"
    eg.Model(system).write(path)
    assert "flows_flow(Koln,el,1)" in path.read_text()
    assert "buses_balance(el,0)" in path.read_text()
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    reader.run()
    assert reader.getObjectiveValue() == approx(quietly(solve, system).objective)


class Pipeline(eg.Node):
    """What enters comes out one step later, less a toll."""

    toll: Numbers = 0
    width: Positive = 1

    @staticmethod
    def build_block(block, pipes):
        packed = block.variable("packed", pipes, upper=pipes.width)
        block.rows("entry", pipes, block.inflow(pipes) == packed)
        block.rows("exit", pipes, block.outflow(pipes) == packed.previous)
        block.cost("toll", pipes, packed * pipes.toll * block.time.hours)


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1, 1)])
def test_a_node_type_of_ones_own_solves_and_rolls(run):
    pipe = Pipeline("pipe", inputs={"far": eg.Flow()}, outputs={"el": eg.Flow()}, toll=[1, 2, 3], width=4)
    system = market(3, eg.Bus("far", balanced=False), pipe, plant("gas", cost=10), demand=[5, 5, 3])
    results = run(system)
    assert output(results, "pipe") == approx([0, 4, 3])
    assert results.costs.loc["pipe", "toll"] == approx(4 + 6)
    assert len(eg.Model(system).pipeline.exit) == 3


@pytest.mark.parametrize("pairs_first", [True, False])
def test_steps_may_stand_anywhere_in_an_index(pairs_first):
    def hook(model):
        pairs = [("a", 7), ("b", 8)]
        model.fee = pyo.Var(*((pairs, model.steps) if pairs_first else (model.steps, pairs)))
        for index, fee in model.fee.items():
            fee.setlb(index[2 if pairs_first else 0])
        model.objective.expr += sum(model.fee.values())

    results = roll(market(4, plant("a"), demand=1), 2, 1, hook=hook)
    assert results.objective == approx(2 * (0 + 1 + 2 + 3))
    assert results.values("fee")["b", 8].tolist() == approx([0, 1, 2, 3])


def test_costs_that_cannot_be_cut_at_the_overlap_are_told():
    def hook(model):
        model.objective.expr += sum(5 - model.flows.flow["a", "el", step] for step in model.steps)

    system = market(4, plant("a"), demand=1)
    without_overlap = roll(system, 2, hook=hook)
    assert (without_overlap.objective, without_overlap.warnings) == (approx(4 * 4), [])
    with pytest.warns(eg.EnergyGraphWarning, match="may include some of the overlap"):
        roll(system, 2, 1, hook=hook)


@pytest.mark.parametrize("touched_before", [True, False])
def test_a_change_to_a_built_in_expression_is_refused(model, touched_before):
    if touched_before:
        model.half = pyo.Constraint(expr=cheap(model, 0) <= model.flows.capacity["cheap", "el"] / 2)
        assert model.clone().solve().objective == approx(1800 + 25 * 20)
        assert pickle.loads(pickle.dumps(model)).solve().objective == approx(1800 + 25 * 20)
    model.flows.capacity["cheap", "el"] = 70
    with pytest.raises(eg.InputError, match=r"flows.capacity\[cheap,el\] was changed"):
        model.solve()


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda block, nodes, flow: block.rows("cap", nodes, flow <= 1, per_step=False), "own.cap has per_step=False"),
        (lambda block, nodes, flow: block.cost("fee", nodes, flow, per_step=False), "own has per_step=False"),
        (lambda block, nodes, flow: block.expression("all", nodes, flow, per_step=False), "own.all has per_step=False"),
        (lambda block, nodes, flow: block.total("cap", flow * 2, upper=1), "own.cap can only sum a variable"),
    ],
)
def test_slips_in_a_block_are_named(declare, message):
    class Own(eg.Node):
        @staticmethod
        def build_block(block, nodes):
            declare(block, nodes, block.outflow(nodes))

    with pytest.raises(eg.InputError, match=message):
        eg.Model(market(2, Own("own", outputs={"el": eg.Flow()}), demand=1))


def test_hours_go_by_step_number_in_every_window():
    def at_most_3_mwh(model):
        model.cap = pyo.Constraint(model.steps, rule=lambda m, t: cheap(m, t) * m.hours[t] <= 3)

    system = eg.EnergySystem(pd.to_datetime(["2030-01-01 00:00", "2030-01-01 02:00"]), end="2030-01-01 02:30")
    system.add(market(1, plant("cheap", cost=1), plant("dear", cost=2), demand=9))
    assert output(roll(system, 1, hook=at_most_3_mwh), "cheap") == approx([1.5, 6])

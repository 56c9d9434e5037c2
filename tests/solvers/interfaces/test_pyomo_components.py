"""Each kind of Pyomo component, domain and edit is solved or refused by name, on each solver."""

import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, mpec, network
from pytest import approx

import energygraph as eg
from tests.building import market, plant
from tests.installed_solvers import CBC, with_glpk_too

#: The cheap plant serves both hours. Each unit that it may not give costs 20 more.
FREE = 2 * 12 * 10


def system(**options):
    return market(2, plant("cheap", 30, 10, **options), plant("dear", cost=30), demand=12)


def cheap(model, step=0):
    return model.flows.flow["cheap", "el", step]


def disjunction(model):
    model.rough = gdp.Disjunction(expr=[[cheap(model) <= 7], [cheap(model) >= 20]])


def logical_constraint(model):
    model.runs, model.is_running = pyo.Var(domain=pyo.Binary), pyo.BooleanVar()
    model.is_running.associate_binary_var(model.runs)
    model.cap = pyo.Constraint(expr=cheap(model) <= 7 + 23 * model.runs)
    model.rough = pyo.LogicalConstraint(expr=~model.is_running)


def complementarity(model):
    model.spare = pyo.Var(bounds=(1, 2))
    model.rough = mpec.Complementarity(expr=mpec.complements(model.spare >= 0, cheap(model) >= 7))


def arc(model):
    model.intake = pyo.Var(bounds=(0, 7))
    model.start, model.end = (network.Port(initialize={"power": end}) for end in (cheap(model), model.intake))
    model.rough = network.Arc(source=model.start, destination=model.end)


def derivative(model):
    model.rough = dae.ContinuousSet(bounds=(0, 1))
    model.heat = pyo.Var(model.rough)
    model.warming = dae.DerivativeVar(model.heat)


def in_a_block(model):
    model.rough = pyo.Block([1])
    model.rough[1].zone = gdp.Disjunction(expr=[[cheap(model) <= 7], [cheap(model) >= 20]])


@with_glpk_too
@pytest.mark.parametrize("add", [disjunction, logical_constraint, complementarity, arc, derivative, in_a_block])
def test_what_needs_a_transformation_is_refused_by_name(add, solver):
    add(model := eg.Model(system()))
    with pytest.raises(eg.SolverError, match=rf"{solver} cannot take the \w+ rough"):
        model.solve(solver)


@with_glpk_too
@pytest.mark.parametrize(
    ("add", "transformation"),
    [
        (disjunction, "gdp.bigm"),
        (disjunction, "gdp.hull"),
        (logical_constraint, "contrib.logical_to_disjunctive"),
        (arc, "network.expand_arcs"),
    ],
)
def test_once_transformed_it_is_solved(add, transformation, solver):
    add(model := eg.Model(system()))
    pyo.TransformationFactory(transformation).apply_to(model)
    assert model.solve(solver).objective == approx(FREE + 5 * 20)


def test_what_is_deactivated_does_not_count():
    logical_constraint(model := eg.Model(system()))
    model.rough.deactivate()
    assert model.solve().objective == approx(FREE)


@with_glpk_too
@pytest.mark.parametrize(
    ("domain", "bounds", "most"),
    [
        (pyo.Binary, None, 1),
        (pyo.UnitInterval, None, 1),
        (pyo.NonPositiveReals, None, 0),
        (pyo.Integers, (-0.5, 7.5), 7),
        (pyo.RangeSet(2, 9), None, 9),
        (pyo.RangeSet(2, 9.5, 0), None, 9.5),
    ],
    ids=str,
)
def test_a_domain_that_is_a_range_holds(domain, bounds, most, solver):
    model = eg.Model(system())
    model.level = pyo.Var(domain=domain, bounds=bounds)
    model.tied = pyo.Constraint(expr=cheap(model) == model.level)
    assert model.solve(solver).objective == approx(FREE + (12 - most) * 20)


@with_glpk_too
@pytest.mark.parametrize("is_built_in", [False, True])
@pytest.mark.parametrize("values", [lambda: pyo.Set(initialize=[0, 7, 20]), lambda: pyo.RangeSet(0, 25, 5)])
def test_a_domain_with_holes_is_refused_by_name(values, is_built_in, solver):
    model = eg.Model(system())
    model.stages, model.level = values(), pyo.Var()
    model.tied = pyo.Constraint(expr=cheap(model) == model.level)
    variable = cheap(model) if is_built_in else model.level
    variable.domain = model.stages
    with pytest.raises(eg.SolverError, match="the domain of " + ("flows.flow" if is_built_in else "level")):
        model.solve(solver)


@with_glpk_too
def test_a_whole_flow_may_have_a_broken_capacity(solver):
    assert eg.Model(system(integer=True, maximum=0.25)).solve(solver).objective == approx(FREE + 2 * 5 * 20)


@pytest.mark.parametrize("solver", ["scip", CBC])
@pytest.mark.parametrize(("kind", "cost"), [(1, FREE + 12 * 20), (2, FREE)])
def test_a_special_ordered_set_holds(kind, cost, solver):
    model = eg.Model(system())
    model.once = pyo.SOSConstraint(rule=lambda m: [cheap(m, step) for step in m.steps], sos=kind)
    assert model.solve(solver).objective == approx(cost)


@with_glpk_too
def test_a_piecewise_function_holds(solver):
    """A rebate of 90 grows from 12 down to 7 units, so it does not pay; one of 110 does."""
    for rebate, cost in ((90, FREE), (110, FREE + 5 * 20 - 110)):
        model = eg.Model(system())
        model.rebate = pyo.Var()
        points = {"pw_pts": [0, 7, 12, 30], "f_rule": [0, rebate, 0, 0]}
        model.curve = pyo.Piecewise(model.rebate, cheap(model), pw_constr_type="EQ", pw_repn="CC", **points)
        model.objective.expr -= model.rebate
        assert model.solve(solver).objective == approx(cost)


@with_glpk_too
@pytest.mark.parametrize("was_touched", [False, True])
def test_a_built_in_row_that_is_set_to_skip_is_gone(was_touched, solver):
    model = eg.Model(system())
    if was_touched:
        assert model.buses.balance["el", 1].active
    model.buses.balance["el", 1] = pyo.Constraint.Skip
    assert ("el", 1) not in model.buses.balance
    assert model.solve(solver).objective == approx(FREE / 2)


@with_glpk_too
def test_suffixes_are_filled(solver):
    model = eg.Model(system(maximum=0.25))
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    model.solve(solver)
    assert (model.dual[model.buses.balance["el", 0]], model.rc[cheap(model)]) == approx((30, 10 - 30))


@pytest.mark.parametrize("overlap", [0, 1])
@pytest.mark.parametrize("is_own", [False, True])
def test_the_cost_of_a_fixed_variable_is_booked_once_to_its_step(is_own, overlap):
    def hook(model):
        model.fee = pyo.Var(model.steps)
        for step in model.steps:
            variable = model.fee[step] if is_own else cheap(model, step)
            variable.fix(12)
            model.objective.expr += (step + 1) * variable

    results = eg.RollingHorizon(system(), window=1, overlap=overlap, hook=hook).solve()
    assert results.objective == approx(FREE + 12 * (1 + 2))

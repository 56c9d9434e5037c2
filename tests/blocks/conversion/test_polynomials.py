import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, output, plant, solve

on_both = pytest.mark.parametrize("solver", ["highs", "scip"])

#: 20 x - 0.1 x ** 2 peaks at x = 100, with 1000.
ARCH = [(20, {"el": 1}), (-0.1, {"el": 2})]


def electrolysis(terms, power_prices, *, capacity=100, freq="h", **offtake):
    """The steam costs 4. Unless told otherwise, any amount of hydrogen sells at 1."""
    inputs = {"el": eg.Flow(nominal_capacity=capacity), "steam": eg.Flow(nominal_capacity=25)}
    return market(
        len(power_prices),
        eg.Bus("h2"),
        eg.Bus("steam"),
        plant("power", cost=power_prices),
        eg.Source("boiler", outputs={"steam": eg.Flow(variable_costs=4)}),
        eg.PolynomialTransformer("cell", inputs=inputs, outputs={"h2": eg.Flow()}, terms=terms),
        eg.Sink("buyer", inputs={"h2": eg.Flow(**offtake or {"variable_costs": -1})}),
        freq=freq,
    )


@on_both
@pytest.mark.parametrize(("freq", "hours"), [("h", 1), ("5min", 1 / 12)])
def test_it_runs_to_where_the_slope_meets_the_price(solver, freq, hours):
    results = solve(electrolysis(ARCH, [10, 16, 25], freq=freq), solver=solver)
    power = results.flows["el", "cell"]
    assert power.tolist() == approx([50, 20, 0], abs=0.1)
    assert results.flows["cell", "h2"].tolist() == approx((20 * power - 0.1 * power**2).tolist(), abs=1e-5)
    assert results.objective == approx(-hours * (250 + 40), rel=1e-6)


@on_both
def test_it_is_an_equation_even_where_wasting_input_would_pay(solver):
    """750 takes 50 or 150, and nothing between."""
    for capacity, taken in ((140, 50), (160, 150)):
        system = electrolysis(ARCH, [-1], capacity=capacity, nominal_capacity=750, fix=1)
        assert output(solve(system, solver=solver), "power") == approx([taken])


@on_both
def test_an_input_may_take_its_limit_from_the_output(solver):
    system = electrolysis([(2, {"el": 2})], [5, 30], capacity=None, nominal_capacity=200, variable_costs=-1)
    assert output(solve(system, solver=solver), "power") == approx([10, 0], abs=1e-5)


@on_both
def test_a_curve_with_an_inflection_has_its_global_optimum_found(solver):
    """The margin x (-9 + 6 x - 0.5 x ** 2) falls at first, and peaks at 4 + sqrt(10)."""
    best = 4 + 10**0.5
    results = solve(electrolysis([(6, {"el": 2}), (-0.5, {"el": 3})], [9]), solver=solver)
    assert results.objective == approx(9 * best - 6 * best**2 + 0.5 * best**3, rel=1e-6)


@on_both
def test_several_inputs_with_a_term_each_and_a_coefficient_by_step(solver):
    """a * sqrt(steam) has the slope 4 at (a / 8) ** 2, and then gains a ** 2 / 16."""
    results = solve(electrolysis([*ARCH, ([16, 32], {"steam": 0.5})], [10, 10]), solver=solver)
    assert results.flows["steam", "cell"].tolist() == approx([4, 16], abs=0.1)
    assert results.objective == approx(-500 - 16 - 64, rel=1e-6)


def test_a_product_of_inputs_needs_scip():
    """The cheapest inputs with a product of 100, at prices of 1 and 4, are 20 and 5."""
    system = electrolysis([(1, {"el": 1, "steam": 1})], [1], nominal_capacity=100, fix=1)
    assert solve(system, solver="scip").objective == approx(40, rel=1e-6)
    with pytest.raises(eg.SolverError, match=r"'cell', which multiplies variables.*energygraph\[scip\]"):
        solve(system)


def test_linear_terms_keep_prices_and_a_constant_is_there_at_zero_input():
    terms = [(30, {}), (2, {"el": 1, "steam": 0}), (1, {"steam": 1})]
    results = solve(electrolysis(terms, [6, 10], nominal_capacity=1, fix=[30, 40]))
    assert results.flows[[("el", "cell"), ("steam", "cell")]].to_numpy().ravel() == approx([0, 0, 0, 10])
    assert results.prices["h2"].iloc[1] == approx(4)


@on_both
def test_only_the_sum_of_the_outputs_is_fixed(solver):
    system = electrolysis(ARCH, [10])
    system.add(eg.Sink("lab", inputs={"cell": eg.Flow(nominal_capacity=100, variable_costs=-3)}))
    results = solve(system, solver=solver)
    assert results.flows["cell", "lab"].tolist() == approx([100])
    assert results.objective == approx(-250 - 200, rel=1e-6)


@on_both
def test_it_rolls(solver):
    system = electrolysis(ARCH, [10, 10, 10], nominal_capacity=1, fix=[190, 750, 360])
    assert output(eg.RollingHorizon(system, window=2, overlap=1).solve(solver), "power") == approx([10, 50, 20])


@on_both
def test_a_demand_above_the_peak_is_infeasible(solver):
    with pytest.raises(eg.InfeasibleError, match=r"'h2'.* 1 .*00:00"):
        solve(electrolysis(ARCH, [10], capacity=200, nominal_capacity=1001, fix=1), solver=solver)


@on_both
def test_any_other_conflict_names_the_node(solver):
    system = electrolysis(ARCH, [10], nominal_capacity=751, fix=1)
    system.graph.edges["power", "el"]["flow"].nominal_capacity = 50
    with pytest.raises(eg.InfeasibleError, match=r"non-linear terms.*'cell'"):
        solve(system, solver=solver)


def test_it_is_saved_and_loaded(tmp_path):
    electrolysis([*ARCH, ([16, 32], {"steam": 0.5}), (7, {})], [10, 10]).save(tmp_path / "system")
    assert solve(eg.load(tmp_path / "system")).objective == approx(-594, rel=1e-6)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ([], "terms is empty"),
        ([(1, {"stem": 1})], "'stem'.*did you mean 'steam'"),
        ([(1, {"h2": 1})], "'h2', which is not an input"),
        ([(1, {"el": -1})], "terms.*-1"),
        ([(float("nan"), {"el": 2})], "terms"),
        ([20, -0.1], "terms"),
        ([({"el": 2}, 1)], "terms"),
    ],
)
def test_bad_input_is_named(terms, message):
    with pytest.raises(eg.InputError, match=f"cell.*{message}"):
        solve(electrolysis(terms, [1]))

"""Transformers whose efficiency depends on their load."""

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import exchange, market, output, plant, roll, solve

CONVEX = [(0.4, 1.0), (0.7, 1.45), (1, 2.2)]  # slopes 1.5 and 2.5
CONCAVE = [(0.4, 1.0), (0.7, 1.75), (1, 2.2)]  # slopes 2.5 and 1.5


def committed(capacity=100, **rules):
    return eg.Flow(nominal_capacity=capacity, minimum=0.4, commitment=eg.Commitment(**rules))


def fired(kind, power, price=10, label="unit", others=None, **options):
    gas = f"{label} gas"
    options = {name: {gas: value} if name in ("curves", "normed_offsets") else value for name, value in options.items()}
    unit = kind(label, inputs={gas: eg.Flow()}, outputs={"el": power, **(others or {})}, **options)
    return eg.Bus(gas), eg.Source(f"{label} well", outputs={gas: eg.Flow(variable_costs=price)}), unit


def offset(power, **options):
    return fired(
        eg.OffsetTransformer, power, **{"conversion_factors": {"unit gas": 2}, "normed_offsets": 0.2} | options
    )


def curved(points, power=None, **options):
    return fired(eg.PiecewiseTransformer, power or committed(), curves=points, **options)


def fuel(results, label="unit"):
    return results.flows[f"{label} gas", label].tolist()


@pytest.mark.parametrize(("freq", "hours"), [("15min", 0.25), ("h", 1)])
def test_the_offset_is_burnt_only_while_on(freq, hours):
    system = market(3, *offset(committed()), demand=[40, 0, 100], freq=freq)
    for results in (solve(system), roll(system, 2)):
        assert fuel(results) == approx([100, 0, 220])
        assert results.objective == approx(3200 * hours)
        assert results.commitment["unit", "el"].tolist() == [1, 0, 1]


def test_the_offset_decides_whether_it_runs():
    """Full load costs 22 a unit, though one more unit costs only 20."""
    assert output(solve(market(2, *offset(committed()), *exchange([21, 23]))), "unit") == approx([0, 100])


def test_slopes_and_offsets_in_time_and_on_an_output():
    unit = eg.OffsetTransformer(
        "pump",
        inputs={"el": committed(10)},
        outputs={"heat": eg.Flow()},
        conversion_factors={"heat": [3, 4]},
        normed_offsets={"heat": [-0.5, -0.2]},
    )
    radiator = eg.Sink("radiator", inputs={"heat": eg.Flow(nominal_capacity=22, fix=1)})
    results = solve(market(2, eg.Bus("heat"), unit, radiator, plant("grid", cost=1)))
    assert results.flows["el", "pump"].tolist() == approx([9, 6])


def test_the_offset_grows_with_the_capacity_that_is_built():
    results = solve(market(3, *offset(committed(eg.Investment(ep_costs=1, maximum=500))), demand=[40, 0, 80]))
    assert fuel(results) == approx([80 + 16, 0, 160 + 16])


def test_a_relaxed_offset_is_burnt_in_part():
    results = solve(market(1, *offset(committed(relaxed=True)), demand=50))
    assert fuel(results) == approx([110]) and results.pricing == "lp"


@pytest.mark.parametrize(("points", "burnt"), [(CONVEX, [0, 100, 115, 170, 220]), (CONCAVE, [0, 100, 125, 190, 220])])
def test_fuel_follows_the_points(points, burnt):
    system = market(5, *curved(points), demand=[0, 40, 50, 80, 100], freq="30min")
    for results in (solve(system), roll(system, 2, 1)):
        assert fuel(results) == approx(burnt)
        assert results.objective == approx(sum(burnt) * 10 / 2)
        assert results.prices["el"].iloc[2] == approx(15 if points is CONVEX else 25)


def test_only_a_curve_that_is_not_convex_needs_binaries():
    def pricing(points, **options):
        return solve(
            market(1, *curved(points, eg.Flow(nominal_capacity=100, minimum=0.4), **options), demand=50)
        ).pricing

    assert (pricing(CONVEX), pricing(CONCAVE), pricing(CONVEX, exact=True)) == ("lp", "fixed", "fixed")
    assert pricing([(0, 0.2), (0.5, 1.2), (1, 2.2)], exact=True) == "lp"


def test_a_plan_that_gains_by_leaving_its_curve_is_reported(tmp_path):
    """Paid to burn, it takes the steep segment first: 125 in place of 115."""
    with pytest.warns(eg.EnergyGraphWarning, match="'unit' is less efficient .* 1 of 2 steps, first at .* 01:00"):
        results = solve(market(2, *curved(CONVEX, price=[10, -10]), demand=50))
    assert fuel(results) == approx([115, 125])
    results.save(tmp_path / "results")
    assert eg.load_results(tmp_path / "results").warnings == results.warnings
    exact = solve(market(2, *curved(CONVEX, price=[10, -10], exact=True), demand=50))
    assert fuel(exact) == approx([115, 115]) and not exact.warnings


def test_an_output_that_flattens_needs_no_binaries():
    """Hydrogen is worth 100, so power is worth 70 up to half load and 50 beyond."""
    cell = eg.PiecewiseTransformer(
        "cell",
        inputs={"el": eg.Flow(nominal_capacity=10)},
        outputs={"buyer": eg.Flow(variable_costs=-100)},
        curves={"buyer": [(0, 0), (0.5, 0.35), (1, 0.6)]},
    )
    results = solve(market(3, cell, eg.Sink("buyer"), plant("grid", cost=[80, 60, 40])))
    assert results.flows["cell", "buyer"].tolist() == approx([0, 3.5, 6]) and results.pricing == "lp"


def test_curves_scale_with_the_capacity_that_is_built():
    power = committed(eg.Investment(ep_costs=1000, maximum=500))
    assert fuel(solve(market(2, *curved(CONCAVE, power), demand=[100, 200]))) == approx([250, 440])


def test_a_single_point():
    power = eg.Flow(nominal_capacity=100, minimum=1, commitment=eg.Commitment())
    assert fuel(solve(market(2, *curved([(1, 2.2)], power), demand=[0, 100]))) == approx([0, 220])


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_stay_on_their_curves(seed):
    """Two plants side by side, each with curves of fuel and heat through different points, and a flow in proportion."""
    rng, nodes, plants = np.random.default_rng(seed), [], {}
    for label in "ab":
        curves = {}
        for end in ("gas", "heat"):
            shares = np.sort([0.2, 1, *rng.uniform(0.25, 0.95, rng.integers(4))])
            curves[end] = np.c_[shares, rng.uniform(0.1, 1, len(shares)).cumsum()]
        load = rng.uniform(0.2, 1, 6)
        outputs = {"el": eg.Flow(nominal_capacity=50, fix=load), "heat": eg.Flow(), "ash": eg.Flow()}
        nodes.append(
            eg.PiecewiseTransformer(
                label, inputs={"gas": eg.Flow()}, outputs=outputs, curves=curves, conversion_factors={"ash": 0.1}
            )
        )
        plants[label] = load, curves
    for bus, price in (("gas", 10), ("heat", 5), ("ash", 0)):
        nodes += [eg.Bus(bus), eg.Market(f"{bus} market", bus=bus, price=price)]
    results = solve(market(6, *nodes, *exchange([0] * 6)), mip_gap=0)
    for label, (load, curves) in plants.items():
        assert results.flows["gas", label].tolist() == approx(50 * np.interp(load, *curves["gas"].T))
        assert results.flows[label, "heat"].tolist() == approx(50 * np.interp(load, *curves["heat"].T))
        assert results.flows[label, "ash"].tolist() == approx(5 * load)
    assert not results.warnings


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (offset(eg.Flow(nominal_capacity=100)), "exactly one of its flows needs a commitment, not 0"),
        (offset(committed(), conversion_factors={"el": 2}), "conversion_factors names 'el', whose flow is the ref"),
        (curved([]), "has no points"),
        (curved(CONVEX[::-1]), "must rise"),
        (curved(CONVEX[1:]), "begins at the share 0.7, above minimum"),
        (curved(CONVEX[:2]), "ends at the share 0.7, below maximum"),
        (curved([(0, -1), (1, 2)]), r"curves\['unit gas'\]\[0\]\[1\]"),
        (curved(CONVEX, eg.Flow()), "needs a nominal_capacity"),
        (curved(CONVEX, eg.Flow(nominal_capacity=9, fix=[1, 0])), "above minimum at 2030-01-01 01:00"),
        (curved(CONVEX, conversion_factors={"el": 1}), "leave out one flow as the reference, not 0"),
        (curved(CONVEX, conversion_factors={"unit gas": 1}), "both curves and conversion_factors"),
        (curved(CONCAVE, committed(relaxed=True)), "cannot have commitment.relaxed"),
        (curved(CONCAVE, eg.Flow(nominal_capacity=eg.Investment(), minimum=0.4)), "needs a maximum on the Investment"),
    ],
)
def test_refused(nodes, message):
    with pytest.raises(eg.InputError, match=f"Transformer 'unit': .*{message}"):
        market(2, *nodes).check()


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_saved_and_loaded(name, tmp_path):
    nodes = *offset(committed()), *curved(CONCAVE, label="other", exact=True)
    market(1, *nodes, demand=200).save(tmp_path / name)
    assert solve(eg.load(tmp_path / name)).objective == approx(4400)

"""What a unit did: as tables, in files and as a picture."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph import plot
from tests.blocks.demand_response.units import FORMULATIONS, buying, mill, random_parameters, unit_from
from tests.building import plant, quietly, roll, solve
from tests.io.systems import fingerprint
from tests.plot.conftest import figures_off_screen  # noqa: F401
from tests.plot.reading import legend_of, written_texts

#: In steps of 2 h. Shedding at 70 pays only in the last, which is a block of its own.
PRICES = [10, 50, 60, 20, 100]
PLAN = {
    "baseline": [10, 11, 12, 13, 14],
    "increase": [4, 0, 0, 4, 0],
    "decrease": [0, 3, 3, 0, 0],
    "shed": [0, 0, 0, 0, 4],
    "owed": [-6, 0, 6, 0, 0],
}


def example(label="mill"):
    costs = {"increase_costs": 1, "decrease_costs": 2, "shed_costs": 70}
    blocks = eg.IntervalBalance(shift_interval=4)
    unit = mill(blocks, label, demand=PLAN["baseline"], efficiency=0.75, allow_shed=True, **costs)
    return buying(PRICES, unit, freq="2h")


def assert_plan(results):
    assert results.demand_response.columns.names == ["node", "quantity"]
    assert results.demand_response["mill"].to_dict("list") == {name: approx(row) for name, row in PLAN.items()}
    assert results.costs.loc["mill", ["increase", "decrease", "shed"]].tolist() == approx([16 * 1, 12 * 2, 8 * 70])
    assert results.objective == approx(2 * (14 * 10 + 8 * 50 + 9 * 60 + 17 * 20 + 10 * 100) + 600)


@pytest.mark.parametrize("run", [solve, lambda system: roll(system, 1, 1)], ids=["one piece", "rolling"])
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_the_plan_and_its_costs_are_the_same_after_loading(run, name, tmp_path):
    assert_plan(results := run(example()))
    results.save(tmp_path / name)
    assert_plan(eg.load_results(tmp_path / name))


def test_saved_results_have_a_table_to_read(tmp_path):
    solve(example()).save(tmp_path / "plan")
    assert pd.read_csv(tmp_path / "plan" / "demand_response.csv")["mill: owed"].tolist() == approx(PLAN["owed"])


def test_a_run_goes_on_from_a_checkpoint_with_load_still_owed(tmp_path):
    horizon = eg.RollingHorizon(example(), window=1, overlap=1)
    horizon.solve(checkpoint=tmp_path / "run")
    for number in (3, 4):
        (tmp_path / "run" / f"window-{number:06}.npz").unlink()
    assert_plan(horizon.solve(checkpoint=tmp_path / "run"))


def test_a_run_so_far_shows_what_is_still_owed():
    first = next(iter(eg.RollingHorizon(example(), window=3, overlap=1).windows()))
    assert first.demand_response["mill", "owed"].tolist() == approx([-6, 0, 6])


def test_without_units_the_table_has_no_columns():
    assert solve(buying([1, 2], eg.Sink("load", inputs={"el": eg.Flow()}))).demand_response.shape == (2, 0)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_a_saved_system_comes_back_exactly(formulation, name, tmp_path):
    random = np.random.default_rng(0)
    units = [unit_from(random_parameters(formulation, random, 12, 1), 12, f"unit {number}") for number in range(6)]
    system = buying(random.uniform(0, 100, 12), *units, mill(shed_costs=50))
    system.save(tmp_path / name)
    loaded = eg.load(tmp_path / name)
    assert fingerprint(loaded) == fingerprint(system)
    assert quietly(solve, loaded).objective == quietly(solve, system).objective


def curves(ax):
    return {line.get_label(): line.get_ydata().tolist() for axes in (ax, *ax.child_axes) for line in axes.lines}


def test_the_plot_shows_the_plan_against_the_price():
    ax = plot.demand_response(solve(example()))
    assert curves(ax) == {
        "load": approx([14, 8, 9, 17, 10, 10]),
        "baseline": approx([*PLAN["baseline"], 14]),
        "owed": approx([0, *PLAN["owed"]]),
        "price": approx([*PRICES, 100]),
    }
    assert legend_of(ax) == ["load", "baseline", "increase", "decrease", "shed"]
    edges = ax.lines[0].get_xdata()
    middles = (edges[:-1] + edges[1:]) / 2
    for band, step, inside, outside in zip(ax.collections, (0, 1, 4), (13.9, 8.1, 10.1), (14.1, 7.9, 9.9), strict=True):
        covered = band.get_paths()[0].contains_points([(middles[step], inside), (middles[step], outside)])
        assert covered.tolist() == [True, False]


def test_the_plot_keeps_to_the_given_axes_and_shows_the_label_as_it_is():
    _, (_, given) = plt.subplots(2)
    place = given.get_window_extent().frozen()
    assert plot.demand_response(solve(example("$x$")), "$x$", ax=given) is given
    assert "$x$" in written_texts(given)
    given.figure.draw_without_rendering()
    low, middle, high = (axes.get_window_extent() for axes in (given, *given.child_axes))
    assert (low.y0, high.y1) == approx((place.y0, place.y1))
    assert low.y1 < middle.y0 < middle.y1 < high.y0


def test_without_prices_the_plot_has_no_price_and_no_unused_band():
    system = buying([10, 50], mill(shed_costs=30), plant("coal", 1, 5, minimum=0.5, commitment=eg.Commitment()))
    ax = plot.demand_response(solve(system, pricing=None))
    assert list(curves(ax)) == ["load", "baseline", "owed"]
    assert legend_of(ax) == ["load", "baseline", "shed"]


@pytest.mark.parametrize(
    ("labels", "unit", "complaint"),
    [
        (["mill", "kiln"], None, "one of the 2 units"),
        (["mill"], "mil", "no demand response of 'mil'.*'mill'"),
        ([], None, "no demand response to draw"),
    ],
)
def test_the_plot_needs_one_unit(labels, unit, complaint):
    results = solve(buying([1], eg.Sink("load", inputs={"el": eg.Flow()}), *(mill(label=label) for label in labels)))
    with pytest.raises(eg.EnergyGraphError, match=complaint):
        plot.demand_response(results, unit)
    assert not plt.get_fignums()

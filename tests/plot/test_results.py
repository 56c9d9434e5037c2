import matplotlib
import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from energygraph import plot
from energygraph.plot.topology_elements import THINNEST, WIDEST
from tests.plot.reading import drawn, legend_is_whole, legend_of, written_texts
from tests.plot.systems import sink, source, system_of

# Steps of 1, 2 and 0.5 hours, across the night in which the clocks go forward.
BOUNDS = pd.to_datetime(["2030-03-31 00:00", "2030-03-31 01:00", "2030-03-31 03:00", "2030-03-31 03:30"], utc=True)
LOCAL = BOUNDS.tz_convert("Europe/Berlin")
X = mdates.date2num(BOUNDS)
MIDDLES = (X[:-1] + X[1:]) / 2


def solved(system):
    return eg.Model(system).solve(threads=1)


def uneven(*nodes):
    return system_of(*nodes, timeindex=LOCAL[:-1], end=LOCAL[-1])


@pytest.fixture(scope="module")
def trade():
    """The line carries 10, -10, 10 from west to east. West's plant makes 30, 10, 30 and east's 20, 40, 20."""
    return uneven(
        [eg.Bus("west"), eg.Bus("east"), eg.Line("line", source="west", target="east", nominal_capacity=10)],
        [source("cheap", "west", variable_costs=[10, 50, 20]), source("dear", "east", variable_costs=30)],
        [sink("town", "west", nominal_capacity=20, fix=1), sink("city", "east", nominal_capacity=30, fix=1)],
        source("idle", "west", variable_costs=99),
    )


@pytest.fixture(scope="module")
def results(trade):
    return solved(trade)


def band_at(ax, x, y):
    areas = [area.get_label() for area in ax.collections if area.get_paths()[0].contains_point((x, y))]
    assert len(areas) <= 1
    return areas[0] if areas else None


def test_dispatch_stacks_supply_above_and_use_below_for_the_whole_of_each_step(results):
    ax = plot.dispatch(results, "west")
    heights = (30.1, 29.9, 19.9, 10.1, 9.9, -19.9, -20.1, -29.9, -30.1)
    exporting = [None, "cheap", "cheap", "cheap", "cheap", "town", "line", "line", None]
    importing = [None, None, "line", "line", "cheap", "town", None, None, None]
    for step, expected in enumerate([exporting, importing, exporting]):
        for x in (X[step] + 1e-4, X[step + 1] - 1e-4):
            assert [band_at(ax, x, y) for y in heights] == expected
    assert legend_of(ax) == ["line", "cheap", "town"]
    assert ax.get_xlim() == (X[0], X[-1])


def test_the_far_end_of_a_line_sees_the_opposite(trade, results):
    ax = plot.dispatch(results, trade["east"])
    assert [band_at(ax, x, 25) for x in MIDDLES] == ["line", "dear", "line"]
    assert [band_at(ax, x, -35) for x in MIDDLES] == [None, "line", None]


@pytest.mark.parametrize("zone", ["Asia/Kolkata", None])
def test_ticks_read_in_the_clock_time_of_the_system(zone):
    hours = pd.date_range("2030-01-01 09:00", periods=6, freq="h", tz=zone)
    results = solved(system_of(eg.Bus("b"), source("s", "b"), sink("d", "b"), timeindex=hours))
    with matplotlib.rc_context({"timezone": "America/Chicago"}):
        ax = plot.prices(results)
        ax.figure.draw_without_rendering()
    assert [tick.get_text() for tick in ax.get_xticklabels()] == [f"{hour:02}:00" for hour in range(9, 16)]
    assert ax.get_xticks()[0] == pytest.approx(ax.lines[0].get_xdata()[0], abs=1e-6)


def test_small_units_are_joined_and_nothing_is_lost():
    def fixed(label, power):
        return source(label, "b", nominal_capacity=power, fix=1)

    units = [fixed("giant_1", 1000), *(fixed(f"giant_{at}", 1) for at in range(2, 302))]
    units += [fixed(name, 2) for name in "cdefghij"]
    ax = plot.dispatch(solved(system_of(eg.Bus("b"), units, sink("all", "b"))), "b", max_units=4)
    assert set(legend_of(ax)) == {"giant_1", "giant_* (300)", "others (8)", "all"}
    heights = {area.get_label(): np.ptp(area.get_paths()[0].vertices[:, 1]) for area in ax.collections}
    assert heights == pytest.approx({"giant_1": 1000, "giant_* (300)": 300, "others (8)": 16, "all": 1316})


def test_a_long_legend_goes_into_columns_and_leaves_the_plot_its_height():
    units = [source(f"plant {at}", "b", nominal_capacity=1, fix=1) for at in range(30)]
    ax = plot.dispatch(solved(system_of(eg.Bus("b"), units, sink("all", "b"))), "b", max_units=31)
    assert len(legend_of(ax)) == 31
    assert legend_is_whole(ax)
    assert ax.get_position().height > 0.7


def test_a_bus_without_activity_gives_an_empty_plot():
    results = solved(system_of(eg.Bus("b"), source("s", "b", variable_costs=1), sink("d", "b")))
    assert not plot.dispatch(results, "b").collections


def test_prices_are_held_to_the_end_of_the_last_step(results):
    (line,) = plot.prices(results, "west").lines
    np.testing.assert_allclose(line.get_xydata(), np.column_stack([X, [10, 50, 20, 20]]), rtol=1e-12)
    assert line.get_drawstyle() == "steps-post"
    assert legend_of(plot.prices(results)) == ["west", "east"]


def test_price_duration_is_weighted_by_step_length(results):
    (line,) = plot.price_duration(results, ["west"]).lines
    np.testing.assert_allclose(line.get_xydata(), [(0, 50), (2, 20), (2.5, 10), (3.5, 10)])
    assert line.get_drawstyle() == "steps-post"


def test_many_prices_are_all_drawn_with_a_short_legend():
    nodes = [(eg.Bus(f"n{at}"), source(f"s{at}", f"n{at}"), sink(f"d{at}", f"n{at}")) for at in range(30)]
    ax = plot.prices(solved(system_of(nodes)))
    assert (len(ax.lines), legend_of(ax)) == (30, ["n* (30)"])


def test_storage_content_is_drawn_at_the_boundaries():
    out = {"b": eg.Flow(nominal_capacity=10, fix=1)}
    tank = eg.GenericStorage("tank", nominal_capacity=100, initial_storage_level=1, balanced=False, outputs=out)
    ax = plot.storage_levels(solved(uneven(eg.Bus("b"), tank, sink("d", "b"))), tank)
    np.testing.assert_allclose(ax.lines[0].get_xydata(), np.column_stack([X, [100, 90, 70, 65]]), rtol=1e-12)
    assert ax.get_ylim()[0] <= 0


def committed(label, on):
    return source(label, "b", nominal_capacity=1, commitment=eg.Commitment(must_run=on, activity_costs=1))


def test_commitment_has_a_row_per_unit_longest_running_first():
    pump = sink("pump", "b", nominal_capacity=1, commitment=eg.Commitment(activity_costs=1))
    results = solved(uneven(eg.Bus("b"), committed("twice", [1, 0, 1]), committed("long", [0, 1, 0]), pump))
    ax = plot.commitment(results)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["long", "twice", "pump"]
    assert ax.yaxis_inverted()
    assert ax.collections[0].get_array().reshape(3, 3).tolist() == [[0, 1, 0], [1, 0, 1], [0, 0, 0]]
    np.testing.assert_allclose(ax.collections[0].get_coordinates()[0, :, 0], X, rtol=1e-12)
    assert [tick.get_text() for tick in plot.commitment(results, ["pump", "long"]).get_yticklabels()] == [
        "pump",
        "long",
    ]


@pytest.mark.parametrize("count", [1, 40, 300])
def test_names_of_many_units_do_not_overlap(count):
    units = [committed(f"unit {at}", [1, 0, 1]) for at in range(count)]
    ax = plot.commitment(solved(system_of(eg.Bus("b"), units, sink("d", "b"))))
    ax.figure.draw_without_rendering()
    boxes = [tick.get_window_extent() for tick in ax.get_yticklabels()]
    assert len(boxes) >= min(count, 40)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_edges_are_as_wide_as_their_energy(trade, results):
    ax = plot.topology(trade, results=results)
    # dear 20 + 80 + 10, city 30 * 3.5, town 20 * 3.5, cheap 30 + 20 + 15, and 10 * 3.5 on both halves of the line
    expected = [WIDEST * energy / 110 for energy in (110, 105, 70, 65, 35, 35)]
    widths = drawn(ax, "edges").get_linewidths()
    zoom = widths[0] / WIDEST  # all grow with the room that matplotlib's layout leaves to the axes
    assert 0.9 < zoom < 1.3
    assert [width / zoom for width in widths] == pytest.approx([*expected, THINNEST])
    assert legend_of(ax)[-2:] == ["Energy 60", "Unused"]


def test_a_line_used_only_backwards_points_backwards():
    line = eg.Line("line", source="a", target="b")
    system = system_of(eg.Bus("a"), eg.Bus("b"), line, source("s", "b"), sink("d", "a", nominal_capacity=1, fix=1))
    ax = plot.topology(system, results=solved(system), positions={"a": (0, 0), "b": (9, 0), "s": (12, 0), "d": (-3, 0)})
    heads = [path.vertices for path in drawn(ax, "arrows").get_paths()]
    assert [head[0, 0] < head[1, 0] for head in heads] == [True] * 4


def test_the_results_of_a_failed_rolling_run_can_be_drawn():
    demand = sink("d", "b", nominal_capacity=1, fix=[1, 1, 9])
    system = uneven(eg.Bus("b"), source("s", "b", nominal_capacity=2), demand)
    with pytest.raises(eg.InfeasibleError) as failure:
        eg.RollingHorizon(system, window=1).solve(threads=1)
    assert plot.dispatch(failure.value.results, "b").get_xlim() == (X[0], X[2])
    assert "Energy 2" in legend_of(plot.topology(system, results=failure.value.results))


@pytest.mark.parametrize("name", ["$x$", "_x", r"$\nonsense$"])
def test_labels_stay_plain_text_and_given_axes_are_used(name):
    unit, tank = f"{name} unit", f"{name} tank"
    flow = {"nominal_capacity": 1, "fix": 1, "commitment": eg.Commitment(must_run=True)}
    storage = eg.GenericStorage(tank, nominal_capacity=9, balanced=False, inputs={name: eg.Flow()})
    results = solved(system_of(eg.Bus(name), source(unit, name, **flow), storage))
    for function, arguments, expected in [
        (plot.dispatch, [name], {name, unit, tank}),
        (plot.prices, [], {name}),
        (plot.price_duration, [], {name}),
        (plot.storage_levels, [], {tank}),
        (plot.commitment, [], {unit}),
    ]:
        ax = matplotlib.figure.Figure().subplots()
        assert function(results, *arguments, ax=ax) is ax
        assert expected <= written_texts(ax)
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda results: plot.dispatch(results, "wets"), "did you mean 'west'"),
        (lambda results: plot.dispatch(results, "west", max_units=2.5), "max_units must be a whole number"),
        (lambda results: plot.dispatch(results.flows, "west"), "must be the Results of a solve, not .*Frame"),
        (lambda results: plot.prices(results, ["east", "West"]), "no price of 'West'; did you mean 'west'"),
        (plot.storage_levels, "no storage content to draw"),
        (plot.commitment, "no commitment to draw"),
        (lambda results: plot.topology(system_of(eg.Bus("west")), results=results), "not of this system"),
    ],
)
def test_what_cannot_be_drawn_is_refused_and_leaves_no_figure(results, draw, message):
    with pytest.raises(eg.InputError, match=message):
        draw(results)
    assert not plt.get_fignums()

"""Ranges, colours, and the plots that condense a run, against numbers known by hand."""

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import energygraph as eg
from energygraph import plot
from tests.plot.reading import drawn, labels, legend_of
from tests.results.test_statistics import two_zones


@pytest.fixture(scope="module")
def results():
    return eg.Model(two_zones()).solve()


@pytest.fixture
def navy_wind():
    plot.set_colours({"wind": "navy", "south": "red"})
    yield
    plot.set_colours({})


def band_colours(ax):
    return {area.get_label(): to_hex(area.get_facecolor()[0]) for area in ax.collections}


def test_range_and_resampling(results):
    (line,) = plot.prices(results, "south", start="2030-01-31 18:00", resample="1D").lines
    assert list(line.get_ydata()) == pytest.approx([45, 35, 35])
    assert [f"{time:%d %H}" for time in mdates.num2date(line.get_xdata())] == ["31 18", "01 00", "01 12"]
    (line,) = plot.prices(results, "south", end="2030-02-01", resample="1D").lines
    assert list(line.get_ydata()) == pytest.approx([40, 40])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "2031"}, "no step lies"),
        ({"resample": "often"}, "resample must"),
        ({"end": "2030-02-01T00:00Z"}, "zone"),
    ],
)
def test_bad_range(results, options, message):
    with pytest.raises(eg.InputError, match=message):
        plot.dispatch(results, "south", **options)


def test_a_node_keeps_its_colour_whatever_else_is_drawn(results):
    alone, both = plot.prices(results, "south").lines, plot.price_duration(results, ["north", "south"]).lines
    assert alone[0].get_color() == both[1].get_color() != both[0].get_color()
    assert band_colours(plot.dispatch(results, "south"))["ccgt"] == plot.duration(results, "ccgt").lines[0].get_color()


def test_topology_and_sankey_have_the_colours_of_the_other_plots(results):
    ccgt, fuel = (
        band_colours(plot.dispatch(results, "south"))["ccgt"],
        plot.prices(results, "fuel").lines[0].get_color(),
    )
    topology = plot.topology(results)
    assert drawn(topology, "Transformer").get_markerfacecolor() == ccgt
    for ax in (topology, plot.sankey(results)):
        assert fuel in [to_hex(bar.get_facecolor()) for bar in ax.patches]


def test_a_family_of_labels_has_one_colour_at_every_bus():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=2, freq="h"))
    system.add(eg.Bus(bus, balanced=False) for bus in "ab")
    system.add(eg.Source(f"unit {at}", outputs={"ab"[at % 2]: eg.Flow(nominal_capacity=1, fix=1)}) for at in range(40))
    results = eg.Model(system).solve()
    assert band_colours(plot.dispatch(results, "a")) == band_colours(plot.dispatch(results, "b"))


def test_chosen_colours(results, navy_wind):
    assert band_colours(plot.dispatch(results, ["north", "south"], by="carrier"))["wind"] == "#000080"
    assert plot.prices(results, "south").lines[0].get_color() == "#ff0000"
    with pytest.raises(eg.InputError, match="colour of 'gas'"):
        plot.set_colours({"gas": "gassy"})


def test_lines_within_joined_buses_vanish(results):
    assert sorted(legend_of(plot.dispatch(results, ["north", "south"], by="carrier"))) == ["demand", "gas", "wind"]


def test_duration(results):
    plant, line = plot.duration(results, ["ccgt", ("line", "south")]).lines
    assert list(plant.get_xdata()) == [0, 6, 12, 18, 24]
    assert list(plant.get_ydata()[:4]) == pytest.approx([50, 30, 10, 10])
    assert list(line.get_ydata()[:4]) == pytest.approx([40, 40, 20, 0])


def test_heat_map_follows_the_clock():
    system = eg.EnergySystem(pd.date_range("2030-03-30", periods=47, freq="h", tz="Europe/Berlin"))
    system.add(eg.Bus("bus"), eg.Source("a", outputs={"bus": eg.Flow(variable_costs=np.arange(47.0))}))
    system.add(eg.Sink("load", inputs={"bus": eg.Flow(nominal_capacity=1, fix=1)}))
    cells = plot.heat_map(eg.Model(system).solve(), "bus").collections[0].get_array().filled(-1)
    assert cells.T.tolist() == [pytest.approx(day) for day in (list(range(24)), [24, 25, -1, *range(26, 47)])]


def test_merit_order(results):
    ax = plot.merit_order(results, ["north", "south"], time="2030-01-31 18:00")
    offers = [(bar.get_x(), bar.get_width(), bar.get_height()) for bar in ax.patches]
    assert offers == [pytest.approx(offer) for offer in ((0, 5, 0), (5, 15, 0), (20, 50, 35))]
    assert [ax.lines[0].get_ydata()[0], ax.lines[1].get_xdata()[0]] == pytest.approx([45, 70])


def test_sankey(results):
    expected = {"wind  600", "north  600", "well  1,200", "fuel  1,200", "gas  1,200", "south  1,200", "demand  1,200"}
    assert set(labels(plot.sankey(results))) == expected


def test_sankey_cuts_a_cycle_open():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=2, freq="h"))
    system.add(
        [eg.Bus("el"), eg.Bus("h2"), eg.Source("sun", outputs={"el": eg.Flow(nominal_capacity=9, fix=[1, 0])})],
        eg.Transformer(
            "make", inputs={"el": eg.Flow()}, outputs={"h2": eg.Flow(variable_costs=1)}, conversion_factors={"h2": 0.5}
        ),
        eg.Transformer("burn", inputs={"h2": eg.Flow()}, outputs={"el": eg.Flow()}, conversion_factors={"el": 0.25}),
        eg.GenericStorage("tank", nominal_capacity=9, inputs={"h2": eg.Flow()}, outputs={"h2": eg.Flow()}),
        eg.Sink("load", inputs={"el": eg.Flow(nominal_capacity=1, fix=1)}),
    )
    assert {"to el  1", "from burn  1", "tank (in)  4", "tank (out)  4"} <= set(
        labels(plot.sankey(eg.Model(system).solve()))
    )


def test_price_map(results):
    ax = plot.price_map(results, time=0, positions={"north": (9, 54), "south": (11, 48)})
    assert drawn(ax, "buses").get_offsets().tolist() == [[9, 54], [11, 48]]
    assert drawn(ax, "buses").get_array().tolist() == pytest.approx([0, 35])
    assert drawn(ax, "lines").get_array().tolist() == pytest.approx([100])
    assert drawn(plot.price_map(results), "lines").get_array().tolist() == pytest.approx([62.5])


def test_price_map_without_a_balanced_bus():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=2, freq="h"))
    system.add(eg.Bus("air", balanced=False), eg.Source("fan", outputs={"air": eg.Flow(nominal_capacity=1, fix=1)}))
    with pytest.raises(eg.InputError, match="no price"):
        plot.price_map(eg.Model(system).solve())


def test_topology_of_results_alone(results):
    assert set(labels(plot.topology(results))) == set(labels(plot.topology(two_zones(), results=results)))


def test_the_labels_of_buses_at_one_place_do_not_overlap(results):
    ax = plot.price_map(results, positions={"north": (9, 54), "south": (9, 54)})
    ax.figure.canvas.draw()
    first, second = (text.get_window_extent() for text in ax.texts)
    assert not first.overlaps(second)


def test_what_is_given_in_place_of_results_gets_a_hint(results):
    for draw, given, hint in (
        (plot.prices, eg.markets.Valuation(results), r"take its \.results"),
        (plot.prices, two_zones(), "solve it first"),
        (plot.topology, eg.Plan(two_zones()), "take one system"),
    ):
        with pytest.raises(eg.InputError, match=hint):
            draw(given)

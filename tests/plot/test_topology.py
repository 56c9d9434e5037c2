import re

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from energygraph import plot
from energygraph.plot.label_patterns import joint_name
from energygraph.plot.layer_assignment import layer_numbers
from tests.plot.reading import drawn, label_faults, labels, legend_is_whole, legend_of, places, written_texts
from tests.plot.systems import chain, converter, ring, sectors, sink, source, star, system_of, tangle, zones

FORTY = {"star": star(40), "chain": chain(40), "zones": zones(4, 3), "tangle": tangle(40, 0), "other": tangle(40, 1)}


def test_the_plots_are_an_attribute_of_the_package():
    assert eg.plot.topology.__name__ == "topology"
    assert not hasattr(eg, "plots")


@pytest.mark.parametrize("shape", FORTY)
def test_forty_labels_do_not_overlap(shape):
    ax = plot.topology(FORTY[shape])
    assert set(labels(ax)) == set(FORTY[shape].graph)
    assert label_faults(ax) == []
    assert min(text.get_fontsize() for text in ax.texts) > 7


@pytest.mark.parametrize("types", [1, 8, 20])
@pytest.mark.parametrize("system", [chain(4), star(12), sectors()])
def test_a_legend_of_several_rows_is_not_cut_off(system, types):
    system = system.copy()
    bus = next(label for label, node in system.graph.nodes(data="node") if isinstance(node, eg.Bus))
    system.add(
        type(f"KindOfSource{at}", (eg.Source,), {})(f"own {at}", outputs={bus: eg.Flow()}) for at in range(types)
    )
    ax = plot.topology(system)
    assert legend_is_whole(ax)
    assert label_faults(ax) == []


@pytest.mark.parametrize("shape", ["star", "zones"])
def test_labels_stay_apart_on_given_axes_that_shrink_later(shape):
    figure, given = plt.subplots(figsize=(10, 8), dpi=200)
    assert plot.topology(FORTY[shape], ax=given) is given
    assert label_faults(given) == []
    figure.set_size_inches(6, 4)
    assert label_faults(given) == []


@pytest.mark.parametrize(
    ("system", "positions"),
    [
        (zones(4, 3), ring(4)),
        (zones(4, 3), dict.fromkeys(ring(4), (5, 5))),
        (star(40), {"bus": (3e6, 5e6)}),
        (tangle(40, 2), {label: (at % 3, at // 3) for at, label in enumerate(list(tangle(40, 2).graph)[:8])}),
    ],
)
def test_labels_do_not_overlap_on_a_map(system, positions):
    ax = plot.topology(system, positions=positions)
    assert set(labels(ax)) == set(system.graph)
    assert label_faults(ax) == []


def test_no_edge_runs_through_a_label():
    ax = plot.topology(FORTY["tangle"])
    ax.figure.draw_without_rendering()
    paths = [path.transformed(ax.transData) for path in drawn(ax, "edges").get_paths()]
    assert len(paths) == FORTY["tangle"].graph.to_undirected().number_of_edges()
    assert not any(path.intersects_bbox(text.get_window_extent(), filled=False) for path in paths for text in ax.texts)


def test_layers_run_from_sources_to_sinks_despite_cycles():
    ax = plot.topology(zones(3, 1))
    x = {kind: set(places(ax, kind)[:, 0]) for kind in ("Source", "Transformer", "Line", "GenericStorage", "Sink")}
    gas, zone = sorted({bar.get_x() for bar in ax.patches})
    assert min(x["Source"]) < gas < min(x["Transformer"]) == max(x["Source"]) < zone < min(x["Sink"])
    assert x["Sink"] == x["Line"] == x["GenericStorage"]


@pytest.mark.parametrize("seed", range(20))
def test_any_graph_has_layers_in_which_edges_off_cycles_point_forwards(seed):
    graph = nx.gnp_random_graph(25, 0.07, seed=seed, directed=True)
    nx.set_node_attributes(graph, {node: node % 3 == 0 for node in graph}, "is_bus")
    layer = layer_numbers(graph)
    for a, b in graph.edges:
        assert layer[a] != layer[b] if nx.has_path(graph, b, a) else layer[a] < layer[b]


def test_arrows_show_each_way_that_power_can_go():
    system = system_of(eg.Bus("a"), eg.Bus("b"), source("well", "a"), eg.Line("line", source="a", target="b"))
    heads = [path.vertices for path in drawn(plot.topology(system), "arrows").get_paths()]
    assert sorted(np.sign(head[0, 0] - head[1, 0]) for head in heads) == [-1, -1, 1, 1, 1]


def test_each_type_has_a_shape_of_its_own_also_a_users():
    class Reactor(eg.Node):
        pass

    class Turbine(eg.Source):
        pass

    system = sectors()
    system.add(Reactor("reactor", outputs={"heat": eg.Flow()}), Turbine("turbine", outputs={"power": eg.Flow()}))
    system.add(eg.Bus("far"), eg.Line("ac", source="power", target="far"), eg.EmissionLimit("cap", limit=1))
    system.add(eg.Interconnector("dc", source="power", target="far"))
    ax = plot.topology(system)
    kinds = ["Source", "Bus", "Transformer", "GenericStorage", "Line", "Interconnector", "Sink", "Reactor", "Turbine"]
    assert legend_of(ax) == kinds
    assert len({handle.get_marker() for handle in ax.get_legend().legend_handles}) == len(kinds)


@pytest.mark.parametrize(
    "make", [lambda: zones(8, 60), lambda: star(1000), lambda: chain(1000), lambda: tangle(1000, 3)]
)
def test_a_thousand_nodes_are_grouped_and_all_counted(make):
    system = make()
    ax = plot.topology(system)
    counts = [re.search(r" \(([\d,]+)\)$", text.get_text()) for text in ax.texts]
    assert sum(int(count[1].replace(",", "")) if count else 1 for count in counts) == len(system.graph)
    assert len(ax.texts) <= 60
    assert label_faults(ax) == []


def test_grouping_keeps_zones_apart_while_there_is_room():
    system = zones(3, 40)
    assert {"zone0", "zone2", "zone1_wind_* (40)", "zone1_ccgt_* (40)"} <= set(labels(plot.topology(system)))
    assert {"zone* (3)", "zone*_wind_* (120)", "gas"} <= set(labels(plot.topology(system, max_nodes=10)))


@pytest.mark.parametrize(
    ("members", "name"),
    [
        (["only"], "only"),
        (["z1_wind_9", "z1_wind_10"], "z1_wind_* (2)"),
        (["north_load", "south_load"], "*_load (2)"),
        (["1_CT_1", "2_CT_1", "3_CC_2"], "CT, CC (3)"),
        (["007", "008"], "Source (2)"),
    ],
)
def test_a_group_is_named_by_what_its_labels_share(members, name):
    assert joint_name(members, "Source") == name


@pytest.mark.parametrize("as_table", [False, True])
def test_a_map_puts_buses_at_their_positions_and_lines_between_them(as_table):
    system = system_of(eg.Bus("a"), eg.Bus("b"), eg.Line("ab", source="a", target="b"), sink("town", "b"))
    table = pd.DataFrame({"lon": [7, 13], "lat": [50, 54]}, index=["a", "b"])
    ax = plot.topology(system, positions=table if as_table else {system["a"]: (7, 50), "b": (13, 54)})
    np.testing.assert_allclose(places(ax, "Bus"), [(7, 50), (13, 54)])
    np.testing.assert_allclose(places(ax, "Line"), [(10, 52)])
    assert 0 < np.hypot(*(places(ax, "Sink")[0] - (13, 54))) < 2


def test_a_crowded_map_keeps_every_given_position():
    ax = plot.topology(zones(30, 15), positions=ring(30))
    assert set(labels(ax)) == {"gas", *ring(30)}
    assert label_faults(ax) == []


def test_a_map_keeps_the_background_in_view():
    ax = plt.subplots()[1]
    ax.plot([-9, 9], [-9, 9])
    plot.topology(zones(3, 1), positions=ring(3), ax=ax)
    assert ax.get_xlim()[0] <= -9 and ax.axison


def test_labels_stay_plain_text():
    names = ["$x$", "_x", r"$\nonsense$", "a<b&c"]
    system = system_of(eg.Bus(names[0]), eg.Bus(names[1]), converter(names[2], names[:1], names[1:2]))
    system.add(type("_Own", (eg.Node,), {})(names[3], inputs={"_x": eg.Flow()}))
    assert {*names, "_Own"} <= written_texts(plot.topology(system))


@pytest.mark.parametrize("positions", [None, {"alone": (0, 0)}])
def test_a_single_node(positions):
    assert list(labels(plot.topology(system_of(eg.Bus("alone")), positions=positions))) == ["alone"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"positions": {"powr": (0, 0)}}, "did you mean 'power'"),
        ({"positions": {"power": (0, np.nan)}}, "position of 'power' must be two finite numbers"),
        ({"positions": {"power": (0, 1, 2)}}, "position of 'power' must be two finite numbers"),
        ({"positions": [(0, 1)]}, "positions must be a dict"),
        ({"max_nodes": 0}, "max_nodes must be a whole number"),
        ({"ax": "left"}, "ax must be one matplotlib Axes"),
    ],
)
def test_bad_arguments_are_refused_and_leave_no_figure(keywords, message):
    with pytest.raises(eg.InputError, match=message):
        plot.topology(sectors(), **keywords)
    assert not plt.get_fignums()


def test_an_empty_system_is_refused():
    with pytest.raises(eg.InputError, match="no nodes"):
        plot.topology(system_of())

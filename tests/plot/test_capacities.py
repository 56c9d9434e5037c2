import pytest

import energygraph as eg
from tests.planning.systems import store, town


def bars(ax):
    return {group.get_label(): [bar.get_height() for bar in group] for group in ax.containers}


def test_capacities_are_stacked_by_period_and_energy_stands_apart():
    def build(year):
        return town([0, 2 * (year - 2029)], store(eg.Investment(ep_costs=1)))

    results = eg.Model(eg.Plan(build, periods=[2030, 2031], weights=4380)).solve()
    ax = eg.plot.capacities(results)
    assert bars(ax) == {"plant": pytest.approx([1, 2])}
    assert [label.get_text() for label in ax.get_xticklabels()] == ["2030", "2031"]
    assert bars(eg.plot.capacities(results, "store", added=True)) == {"store": pytest.approx([1, 1])}
    with pytest.raises(eg.InputError, match="no investment of 'demand'"):
        eg.plot.capacities(results, "demand")


def test_nodes_of_one_carrier_share_a_bar():
    other = eg.Source("old", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(existing=3, maximum=0))})
    system = town(5, other)
    system["plant"].carrier = other.carrier = "gas"
    results = eg.Model(system).solve()
    assert bars(eg.plot.capacities(results)) == {"gas": pytest.approx([5])}
    assert bars(eg.plot.capacities(results, by="node")) == {"plant": pytest.approx([2]), "old": pytest.approx([3])}


def test_without_periods_the_bars_stand_side_by_side():
    other = eg.Source("$old$", outputs={"power": eg.Flow(nominal_capacity=eg.Investment(existing=3, maximum=0))})
    ax = eg.plot.capacities(eg.Model(town(5, other)).solve())
    names = [label.get_text() for label in ax.get_xticklabels()]
    drawn = {names[round(bar.get_center()[0])]: (bar.get_y(), bar.get_height()) for bar in ax.patches}
    assert drawn == {"plant": pytest.approx((0, 2)), "$old$": pytest.approx((0, 3))}
    assert not any(label.get_parse_math() for label in ax.get_xticklabels())

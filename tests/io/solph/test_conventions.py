"""Each convention that differs, on a system small enough to solve by hand. The backup costs 100."""

from collections import namedtuple

import pandas as pd
import pytest

import energygraph as eg
from tests.io.solph import both
from tests.io.solph.both import flow, market, parts, same_optimum, since, sink, solph, source, storage
from tests.io.systems import fingerprint


def unit(bus, **rules):
    """10 or nothing, at 1."""
    return source("unit", bus, 10, 1, minimum=1, nonconvex=solph.NonConvex(**rules))


@pytest.mark.parametrize(("infer", "steps"), [(True, 4), (False, 3)])
def test_time_points_are_the_boundaries_of_the_steps(infer, steps):
    points = pd.date_range("2030-10-27 01:00", periods=4, freq="h", tz="Europe/Berlin")
    system, bus = solph.EnergySystem(timeindex=points, infer_last_interval=infer), solph.Bus(label="el")
    system.add(bus, source("plant", bus, cost=[1, 2, 3, 4]), sink("demand", bus, 10, fix=1))
    results = same_optimum(system, 10 * sum(range(steps + 1)))
    assert list(results.flows.index) == list(points[:steps]) and results.flows.index.tz == points.tz


def test_uneven_steps():
    results = same_optimum(market([10, 10, 10], [1, 2, 0.5])[0], 35 * 100)
    assert list(results.prices["el"]) == pytest.approx([100, 100, 100])


def test_lengths_of_steps_without_stamps():
    system, bus = solph.EnergySystem(timeincrement=[1, 2, 0.5], infer_last_interval=False), solph.Bus(label="el")
    system.add(bus, source("plant", bus, cost=2), sink("demand", bus, 10, fix=1))
    assert same_optimum(system, 70).flows.index[-1] == pd.Timestamp("2000-01-01 03:00")


@pytest.mark.parametrize(("hours", "cost"), [(0.25, (9010 + 8020) / 4), ([1, 2, 0.5], 2 * 9010 + 8020 / 2)])
def test_gradients_are_per_step(hours, cost):
    system, bus = market([0, 100, 100], hours)
    system.add(source("slow", bus, 100, 1, maximum=[0, 1, 1], positive_gradient_limit=0.1))
    assert list(same_optimum(system, cost).flows["slow", "el"]) == pytest.approx([0, 10, 20])


def test_gradients_also_limit_a_start():
    system, bus = market([0, 10, 10])
    rules = {"minimum": [0, 0.2, 0.2], "maximum": [0, 1, 1], "positive_gradient_limit": 0.4}
    system.add(source("unit", bus, 10, 1, nonconvex=solph.NonConvex(), **rules))
    same_optimum(system, (4 + 8) + (6 + 2) * 100)


@since(0, 5, 2)
@pytest.mark.parametrize(
    ("demand", "rules", "cost"),
    [
        ([0, 0, 0, 10, 0, 0], {"minimum_uptime": 3}, 3 * 5),
        ([0, 0, 0, 0, 10, 10], {"minimum_uptime": 3}, 3 * 5),  # it starts early, as the end may not cut a run short
        ([0, 0, 0, 0, 0, 0], {"minimum_uptime": 3, "initial_status": 1}, 3 * 5),
        ([10, 10, 10, 10, 10, 10], {"minimum_downtime": 2}, 2 * 500 + 4 * 5),
        ([10, 10, 0, 10, 10, 10], {"minimum_downtime": 2, "initial_status": 1}, 6 * 5),
        ([10, 0, 10, 0, 0, 0], {"maximum_startups": 1}, 3 * 5),
        ([10, 0, 0, 10, 0, 0], {"maximum_shutdowns": 1}, 4 * 5),
        ([10, 0, 0, 0, 0, 0], {"maximum_shutdowns": 0}, 6 * 5),
        ([10, 10, 0, 0, 0, 0], {"startup_costs": 7, "shutdown_costs": 2}, 2 * 5 + 9),
        ([10, 10, 0, 0, 0, 0], {"activity_costs": 7, "inactivity_costs": 2}, 2 * (5 + 7) + 4 * 2),
    ],
)
def test_nonconvex_counts_in_steps(demand, rules, cost):
    system, bus = market(demand, hours=0.5)
    system.add(unit(bus, **rules))
    same_optimum(system, cost)


@since(0, 5, 2)
def test_solph_before_0_6_5_lets_the_first_start_break_the_uptime():
    system, bus = market([10, 0, 0, 0])
    system.add(unit(bus, minimum_uptime=3))
    converted, promised = both.convert(system)
    assert both.solve(converted).objective == pytest.approx(30)
    assert promised == (both.VERSION >= (0, 6, 5))
    assert both.their_optimum(system) == pytest.approx(30 if promised else 10)


def test_an_investment_beside_a_nonconvex_is_optional_from_0_6_on():
    system, bus = market([1])
    size = solph.Investment(ep_costs=50, minimum=5, maximum=9, nonconvex=True, offset=30)
    system.add(source("unit", bus, size, nonconvex=solph.NonConvex()))
    same_optimum(system, 100 if both.VERSION >= (0, 6) else 5 * 50 + 30)


@since(0, 6)
@pytest.mark.parametrize(
    ("rules", "theirs", "ours"),
    [
        ({"initial_status": 1, "shutdown_costs": 7, "activity_costs": 9}, 100 + 7, 100),
        ({"initial_status": 1, "maximum_shutdowns": 0, "activity_costs": 9}, 100 + 2 * 9, 100),
        ({"initial_status": 1, "minimum_uptime": 1, "activity_costs": 9}, 100, 100),
        ({"inactivity_costs": 4}, 100, 100 + 2 * 4),
        ({"initial_status": 1, "activity_costs": 9}, 100, 100),
        ({"startup_costs": 5, "shutdown_costs": 7, "activity_costs": 9}, 100, 100),
    ],
)
def test_a_warning_tells_when_the_status_of_an_unbuilt_unit_costs_in_solph(rules, theirs, ours):
    system, bus = market([1, 0])
    size = solph.Investment(ep_costs=50, minimum=5, maximum=9, nonconvex=True, offset=30)
    system.add(source("unit", bus, size, minimum=0.1, nonconvex=solph.NonConvex(**rules)))
    converted, promised = both.convert(system)
    assert (both.their_optimum(system), both.solve(converted).objective) == pytest.approx((theirs, ours))
    assert promised == (theirs == ours)


def test_an_integer_flow():
    system, bus = market([2.1, 0.9])
    system.add(source("blocks", bus, cost=20, integer=True))
    assert list(same_optimum(system, 3 * 20 + 10).flows["blocks", "el"]) == pytest.approx([2, 1])


def test_a_flow_below_zero_becomes_a_second_flow():
    system, bus = market([5, 5], backup=[100, 10])
    system.add(source("trade", bus, 20, 50, minimum=-0.5))
    flows = same_optimum(system, 5 * 50 + 15 * 10 - 10 * 50).flows
    assert list(flows["trade", "el"] - flows["el", "trade"]) == pytest.approx([5, -10])


def test_a_link_becomes_a_transformer_for_each_direction():
    system, el = market([9])
    far = solph.Bus(label="far")
    ends = {"inputs": {el: flow(), far: flow()}, "outputs": {el: flow(), far: flow()}}
    link = both.Link(label="link", **ends, conversion_factors={(el, far): 0.5, (far, el): 0.9})
    system.add(far, link, source("hydro", far, cost=2))
    assert same_optimum(system, 20).flows["link: far -> el", "el"].item() == pytest.approx(9)


@since(0, 5, 1)
def test_storage_costs_are_per_time_point():
    system, bus = market([0, 0, 8], hours=0.5, backup=[10, 100, 100])
    system.add(storage("store", bus, 50, initial_storage_level=0, storage_costs=3))
    results = same_optimum(system, 4 * 10 + 2 * 4 * 3)
    assert list(results.storage_content["store"]) == pytest.approx([0, 4, 4, 0])


def test_labels_that_are_not_text():
    name = namedtuple("Name", "region fuel")
    system, bus = market([4])
    labels = [("north", 1), 7, name("south", "gas"), 2.5]
    system.add(*(source(label, bus, 1, 1) for label in labels))
    flows = same_optimum(system, 4).flows
    assert [flows[str(label), "el"].item() for label in labels] == pytest.approx([1, 1, 1, 1])


def test_an_emission_factor_comes_along():
    system, bus = market([10])
    system.add(source("coal", bus, cost=1, custom_properties={"emission_factor": 2}))
    converted = eg.from_oemof(system)
    converted.add(eg.EmissionLimit("cap", limit=8))
    assert both.solve(converted).objective == pytest.approx(4 + 6 * 100)


def test_a_system_converts_alike_after_solph_has_solved_it_and_can_be_saved(tmp_path):
    system, el = market([10, 20])
    gas, heat = solph.Bus(label="gas", balanced=False), solph.Bus(label="heat", balanced=False)
    turbine = parts.ExtractionTurbineCHP(
        label="turbine",
        inputs={gas: flow(30, 1)},
        outputs={el: flow(), heat: flow()},
        conversion_factors={el: 0.3, heat: 0.5},
        conversion_factor_full_condensation={el: 0.5},
    )
    system.add(gas, heat, turbine, storage("store", el, 2), unit(el, startup_costs=1000))
    before = fingerprint(eg.from_oemof(system))
    same_optimum(system, 2 * 27 + 3 * 100)
    eg.from_oemof(system).save(tmp_path)
    assert fingerprint(eg.from_oemof(system)) == before == fingerprint(eg.load(tmp_path))


def test_a_bidirectional_flow_between_buses():
    system, el = market([5, 5], backup=[100, 1])
    far = solph.Bus(label="far", outputs={el: flow(8, bidirectional=True)})
    system.add(far, source("hydro", far, cost=20), sink("town", far, 10, fix=1))
    same_optimum(system, 15 * 20 + (13 + 2 * 20))


def test_series_count_by_position_whatever_their_stamps():
    system, bus = market([1, 1])
    system.add(source("plant", bus, cost=pd.Series([3, 4, 5], pd.date_range("1999-01-01", periods=3))))
    assert both.solve(eg.from_oemof(system)).objective == pytest.approx(3 + 4)


def test_integer_flows_of_a_converter_and_an_investment():
    system, el = market([2.4, 1.6])
    gas = solph.Bus(label="gas", balanced=False)
    ends = {"inputs": {gas: flow(solph.Investment(ep_costs=7), 20, integer=True)}, "outputs": {el: flow()}}
    system.add(gas, both.Converter(label="engine", **ends, conversion_factors={el: 0.5}))
    same_optimum(system, (5 + 3) * 20 + 5 * 7 + 0.1 * 100)


def test_new_options_hold_across_windows():
    system, bus = market([10, 0, 10, 0, 10, 0])
    system.add(unit(bus, maximum_shutdowns=1), source("blocks", bus, 1.5, -1, integer=True))
    rolled = eg.RollingHorizon(eg.from_oemof(system), window=2).solve(threads=1)
    assert list(rolled.flows["unit", "el"]) == pytest.approx([10, 0, 10, 10, 10, 10])
    assert list(rolled.flows["blocks", "el"]) == pytest.approx([1] * 6)

"""Every option of a flow, commitment and storage, crossed with every other, under circumstances with a known effect.

Each pair is refused by the name of one of its options, or has the property. A seeded sample of the pairs runs by
default, and all of them are ``slow``.
"""

import itertools
import math
import random

import numpy as np
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, quietly, roll, solve

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")

DEMAND = [70, 90, 60, 100, 80, 70]
PRICES = [30, 60, 10, 80, 40, 50]
ON_FLOW = {
    "minimum": 0.4,
    "cost_curve": [(0, 0), (0.6, 300), (1, 900)],
    "positive_gradient_limit": 0.1,
    "negative_gradient_limit": 0.1,
    "ramp_frequency": 2,
    "full_load_time_max": 4,
    "emission_factor": 1,
    "integer": True,
    "cash_flows": [eg.CashFlow("fuel", price=2, sign=-1)],
}
ON_COMMITMENT = {
    "minimum_uptime": 4,
    "minimum_downtime": 3,
    "startup_costs": 70,
    "startup_costs_by_downtime": [(1, 10), (3, 90)],
    "shutdown_costs": 50,
    "activity_costs": 30,
    "startup_limit": 0.5,
    "shutdown_limit": 0.5,
    "maximum_startups": 1,
    "maximum_shutdowns": 0,
    "must_run": True,
    "initial_status": 1,
    "relaxed": True,
}
ON_STORAGE = {
    "initial_storage_level": 0.5,
    "balanced": False,
    "min_storage_level": 0.2,
    "max_storage_level": 0.8,
    "loss_rate": 0.05,
    "fixed_losses_relative": 0.01,
    "fixed_losses_absolute": 1,
    "inflow_conversion_factor": 0.9,
    "outflow_conversion_factor": 0.8,
    "storage_costs": 1,
    "exclusive": True,
    "shared_power_limit": 15,
    "throughput_costs": 2,
    "throughput_limit": 30,
    "annual_throughput_limit": 30_000,
    "cash_flows": [eg.CashFlow("rent", price=1, sign=-1)],
}
UNIT_OPTIONS = [*ON_FLOW, *ON_COMMITMENT, "reserve"]
UNBUILT = eg.Investment(maximum=100, nonconvex=True, offset=1e6)
FORCED = eg.Investment(minimum=100, maximum=100)
WORTH_BUILDING = eg.Investment(minimum=100, maximum=100, nonconvex=True, offset=-1e4)


def pairs(names, sample, size=2):
    every = list(itertools.combinations(names, size))
    quick = random.Random(13).sample(every, sample)
    return [pytest.param(pair, id="+".join(pair), marks=() if pair in quick else pytest.mark.slow) for pair in every]


def site(*items):
    dump = eg.Sink("dump", inputs={"el": eg.Flow(variable_costs=1)})
    return market(6, plant("backup", cost=PRICES), dump, *items, demand=DEMAND)


def with_unit(names, size=100, committed=False, **more):
    options = {name: ON_FLOW[name] for name in names if name in ON_FLOW} | more
    if (rules := {name: ON_COMMITMENT[name] for name in names if name in ON_COMMITMENT}) or committed:
        options["commitment"] = eg.Commitment(**rules, initial_hours=1 if "initial_status" in rules else math.inf)
    if "initial_status" in names:
        options["initial_output"] = 1
    reserve = [eg.Reserve("spinning", providers=["unit"], price=3)] * ("reserve" in names)
    return site(plant("unit", size, 20, **options), reserve)


def with_storage(names, size=100):
    ends = {side: {"el": eg.Flow(nominal_capacity=20)} for side in ("inputs", "outputs")}
    return site(eg.GenericStorage("store", nominal_capacity=size, **ends, **{name: ON_STORAGE[name] for name in names}))


def solved_unless_refused(system, names):
    try:
        return solve(system, mip_gap=0)
    except eg.InputError as error:
        assert any(name in str(error) for name in names)
        return None


@pytest.mark.parametrize("names", pairs(UNIT_OPTIONS, 20))
def test_a_unit_without_size_is_no_unit(names):
    for size in (0, UNBUILT):
        if results := solved_unless_refused(with_unit(names, size), names):
            assert results.objective == approx(np.dot(DEMAND, PRICES))


@pytest.mark.parametrize("names", pairs(ON_STORAGE, 12))
def test_a_storage_without_size_is_no_storage(names):
    for size in (0, UNBUILT):
        assert solve(with_storage(names, size)).objective == approx(np.dot(DEMAND, PRICES))


@pytest.mark.parametrize(
    ("build", "names"),
    [
        pytest.param(build, *pair.values, id=pair.id, marks=pair.marks)
        for build, options in ((with_unit, UNIT_OPTIONS), (with_storage, ON_STORAGE))
        for pair in pairs(options, 8)
    ],
)
def test_an_investment_with_one_possible_size_is_that_capacity(build, names):
    given = solved_unless_refused(build(names), names)
    for size, offset in ((FORCED, 0), (WORTH_BUILDING, -1e4)):
        if given and (chosen := solved_unless_refused(build(names, size), names)):
            assert chosen.objective == approx(given.objective + offset)


@pytest.mark.parametrize("names", pairs([name for name in UNIT_OPTIONS if name != "minimum"], 20))
def test_an_outage_stops_any_unit(names):
    for step in (0, 1, 3):
        available = np.arange(6) != step
        system = with_unit(names, committed=True, minimum=0.4, maximum=available * 1.0)
        if results := solved_unless_refused(system, names):
            assert results.flows["unit", "el"].iloc[step] == approx(0, abs=1e-6)
            assert results.commitment["unit", "el"].iloc[step] == approx(0, abs=1e-6)


@pytest.mark.parametrize("names", pairs(["negative_gradient_limit", *ON_COMMITMENT], 8))
def test_an_outage_that_no_earlier_window_saw_stops_any_unit(names):
    system = with_unit(names, committed=True, minimum=0.4, maximum=[1, 1, 0, 1, 1, 0])
    assert quietly(roll, system, 2).flows["unit", "el"].iloc[[2, 5]].tolist() == approx([0, 0], abs=1e-6)


@pytest.mark.parametrize("names", pairs(ON_STORAGE, 8))
def test_an_unlimited_storage_is_a_very_large_one(names):
    """Without an initial level, either could start with more than it needs."""
    if results := solved_unless_refused(with_storage(names, math.inf), names):
        assert results.objective == approx(solve(with_storage(names, 1e4), mip_gap=0).objective)

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.reference.germany import germany, historical_prices
from tests.reference.shared import case_file, every_case
from tests.reference.workloads import shared_benchmark, workload_system

CONTENT = case_file("dispatch.json")
COSTS, PRICES = {"rel": CONTENT["relative_tolerance"]}, {"abs": CONTENT["price_tolerance"]}

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


def workload(case):
    system, tables = workload_system(case["name"])
    return eg.Model(system).solve(), list(tables.load)


def rolling_workload(case):
    system, tables = workload_system(case["name"])
    return eg.RollingHorizon(system, window=tables.rolling[0], overlap=tables.rolling[1]).solve(), list(tables.load)


def power_flow(case):
    benchmark, steps = shared_benchmark(), slice(case.get("steps", 48))
    tables = benchmark.workload("nodal-month")
    system = eg.EnergySystem(tables.load.index[steps])
    system.add(benchmark.nodes(eg, replace(tables, lines=tables.lines.iloc[:0]), steps))
    for line in tables.lines.itertuples():
        reactance = None if pd.isna(line.reactance) else line.reactance
        system.add(
            eg.Line(
                line.Index,
                source=line.from_bus,
                target=line.to_bus,
                nominal_capacity=line.capacity,
                reactance=reactance,
            )
        )
    return eg.Model(system).solve(), list(tables.load)


def merit_order(case):
    return eg.Model(germany(case["steps"])).solve(), ["power"]


KINDS = {"workload": workload, "rolling_workload": rolling_workload, "power_flow": power_flow, "germany": merit_order}


@every_case(CONTENT)
def test_case(case):
    results, buses = KINDS[case["kind"]](case)
    expected, prices = dict(case["expected"]), results.prices[buses]
    if "objective" in expected:
        assert results.objective == approx(expected.pop("objective"), **COSTS)
    if "mean_price" in expected:
        assert prices.to_numpy().mean() == approx(expected.pop("mean_price"), **PRICES)
    if "price_mae" in expected:
        assert (prices["power"] - historical_prices()).abs().mean() == approx(expected.pop("price_mae"), **PRICES)
    if "one_piece_objective" in expected:
        assert (
            -COSTS["rel"]
            <= results.objective / expected.pop("one_piece_objective") - 1
            <= expected.pop("largest_excess")
        )
    assert not expected

"""PowNet's unit commitment, against the optima of an independent model."""

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from tests.reference.shared import case_file, every_case

CONTENT = case_file("unit-commitment.json")
BUS = "the bus"


def fields(entry, *left_out):
    return {name: value for name, value in entry.items() if name not in ("name", *left_out)}


def build(inputs):
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=inputs["periods"], freq="h"))
    system.add(
        eg.Bus(BUS),
        eg.Sink("the demand", inputs={BUS: eg.Flow(nominal_capacity=1, fix=inputs["demand"])}),
        eg.Source("the shortfall", outputs={BUS: eg.Flow(variable_costs=inputs["load_shortfall_penalty"])}),
        eg.Sink("the excess", inputs={BUS: eg.Flow(variable_costs=inputs["excess_generation_penalty"])}),
    )
    attached = {}
    for entry in inputs["storage_units"]:
        storage = eg.markets.StorageUnit(entry["name"], bus=BUS, **fields(entry, "attached_to"))
        if entry["attached_to"] is None:
            system.add(storage)
        else:
            attached.setdefault(entry["attached_to"], []).append(storage)
    kinds = {"thermal_units": eg.markets.DispatchableUnit, "nondispatchable_units": eg.markets.NonDispatchableUnit}
    for group, kind in kinds.items():
        for entry in inputs[group]:
            system.add(kind(entry["name"], bus=BUS, storage=attached.get(entry["name"]), **fields(entry)))
    if np.any(inputs["spinning_reserve"]):
        reserve = eg.Reserve(
            "the reserve",
            providers=[(entry["name"], BUS) for entry in inputs["thermal_units"]],
            requirement=inputs["spinning_reserve"],
            shortfall_costs=inputs["reserve_shortfall_penalty"],
        )
        system.add(reserve)
    return system


@every_case(CONTENT)
def test_objective(case):
    inputs, expected, tolerance = case["inputs"], case["expected"], CONTENT["relative_tolerance"]
    system, window = build(inputs), inputs["window_length"]
    problem = eg.RollingHorizon(system, window=window) if window < inputs["periods"] else eg.Model(system)
    results = problem.solve(mip_gap=0, threads=1)

    objective = expected.get("objective_if_shutdown_limit_caps_reserve", expected["objective"])
    assert results.objective == pytest.approx(objective, rel=tolerance)
    if "window_objectives" in expected and objective == expected["objective"]:
        by_window = results.costs_by_step().sum(axis=1).groupby(np.arange(inputs["periods"]) // window).sum()
        assert by_window.tolist() == pytest.approx(expected["window_objectives"], rel=tolerance)

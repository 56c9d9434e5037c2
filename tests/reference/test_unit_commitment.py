"""PowNet's unit commitment, against the optima of an independent model."""

import numpy as np
import pytest

import energygraph as eg
from tests.reference.pownet import system_of
from tests.reference.shared import case_file, every_case

CONTENT = case_file("unit-commitment.json")


@every_case(CONTENT)
def test_objective(case):
    inputs, expected, tolerance = case["inputs"], case["expected"], CONTENT["relative_tolerance"]
    system, window = system_of(inputs), inputs["window_length"]
    problem = eg.RollingHorizon(system, window=window) if window < inputs["periods"] else eg.Model(system)
    results = problem.solve(mip_gap=0, threads=1)

    objective = expected.get("objective_if_shutdown_limit_caps_reserve", expected["objective"])
    assert results.objective == pytest.approx(objective, rel=tolerance)
    if "window_objectives" in expected and objective == expected["objective"]:
        by_window = results.costs_by_step().sum(axis=1).groupby(np.arange(inputs["periods"]) // window).sum()
        assert by_window.tolist() == pytest.approx(expected["window_objectives"], rel=tolerance)

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.building import market, plant, solve
from tests.demand_response.units import unit_from
from tests.reference.shared import case_file, every_case

CONTENT = case_file("demand-response.json")

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


def cost_with(inputs, unit):
    system = market(inputs["steps"], unit, demand=inputs["fixed_demand"], freq=pd.Timedelta(hours=inputs["step_hours"]))
    for supply in inputs["supply"]:
        limit = {} if supply["capacity"] is None else {"capacity": 1, "maximum": supply["capacity"]}
        system.add(plant(f"supply {supply['name']}", cost=supply["variable_cost"], **limit))
    return solve(system).objective


@every_case(CONTENT)
def test_case(case):
    inputs = case["inputs"]
    baseline = eg.Flow(nominal_capacity=1, fix=inputs["demand_response"]["demand"])
    found = {
        "objective": cost_with(inputs, unit_from(inputs["demand_response"], inputs["steps"])),
        "objective_without_demand_response": cost_with(inputs, eg.Sink("unit", inputs={"el": baseline})),
    }
    assert {name: found[name] for name in case["expected"]} == approx(
        case["expected"], rel=CONTENT["relative_tolerance"]
    )

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.blocks.demand_response.units import unit_from
from tests.building import market, plant, solve
from tests.reference.shared import case_file, every_case

CONTENT = case_file("demand-response.json")
OUR_NAMES = {
    "cost_up": "increase_costs",
    "cost_down": "decrease_costs",
    "cost_shed": "shed_costs",
    "max_shifts_per_year": "maximum_shifts",
    "max_sheds_per_year": "maximum_sheds",
    "max_shifts_per_day": "maximum_shifts_per_day",
}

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
    parameters = {OUR_NAMES.get(name, name): value for name, value in inputs["demand_response"].items()}
    found = {
        "objective": cost_with(inputs, unit_from(parameters, inputs["steps"])),
        "objective_without_demand_response": cost_with(inputs, eg.Sink("unit", inputs={"el": baseline})),
    }
    assert {name: found[name] for name in case["expected"]} == approx(
        case["expected"], rel=CONTENT["relative_tolerance"]
    )

"""The inputs of a unit commitment case as a system of ready-made generators."""

import numpy as np
import pandas as pd

import energygraph as eg

BUS = "the bus"
OUR_NAMES = {"initial_level": "initial_content"}


def system_of(inputs):
    def fields(entry):
        return {
            OUR_NAMES.get(name, name): value for name, value in entry.items() if name not in ("name", "attached_to")
        }

    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=inputs["periods"], freq="h"))
    system.add(
        eg.Bus(BUS),
        eg.Sink("the demand", inputs={BUS: eg.Flow(nominal_capacity=1, fix=inputs["demand"])}),
        eg.Source("the shortfall", outputs={BUS: eg.Flow(variable_costs=inputs["load_shortfall_penalty"])}),
        eg.Sink("the excess", inputs={BUS: eg.Flow(variable_costs=inputs["excess_generation_penalty"])}),
    )
    attached = {}
    for entry in inputs["storage_units"]:
        storage = eg.markets.StorageUnit(entry["name"], bus=BUS, **fields(entry))
        attached.setdefault(entry["attached_to"], []).append(storage)
    system.add(attached.pop(None, []))
    kinds = {"thermal_units": eg.markets.DispatchableUnit, "nondispatchable_units": eg.markets.NonDispatchableUnit}
    for group, kind in kinds.items():
        for entry in inputs[group]:
            system.add(kind(entry["name"], bus=BUS, storage=attached.pop(entry["name"], None), **fields(entry)))
    assert not attached, "a storage is attached to a unit that does not exist"
    if np.any(inputs["spinning_reserve"]):
        reserve = eg.Reserve(
            "the reserve",
            providers=[(entry["name"], BUS) for entry in inputs["thermal_units"]],
            requirement=inputs["spinning_reserve"],
            shortfall_costs=inputs["reserve_shortfall_penalty"],
        )
        system.add(reserve)
    return system

"""The public names that only models and results show: Pyomo's components, kinds of cost, and columns of tables."""

import dataclasses
import runpy
import warnings
from functools import cache
from types import SimpleNamespace

import pandas as pd
import pyomo.environ as pyo

import energygraph as eg
from energygraph import markets
from energygraph.algebra.window import Window
from energygraph.graph.system import snapshot_of
from energygraph.results.price_explanation import PriceExplanation
from energygraph.walker import Walker
from tests.docs.pages import DOCS
from tests.io.solvable import Solvable
from tests.io.systems import AWKWARD
from tests.random_systems import random_system
from tests.results.test_statistics import two_zones


@cache
def runtime_lines():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eg.EnergyGraphWarning)
        return [*sorted(set(model_lines())), *sorted(set(declared_lines())), *table_lines(), *explanation_lines()]


def model_lines():
    systems = [Solvable(0).system, Solvable(1).system, *(random_system(n, invest=True, commit=True) for n in range(12))]
    for model in map(eg.Model, systems):
        yield from component_lines("Model", model)
    for system in systems[:2]:
        snapshot = snapshot_of(system)
        kinds = {key[1] for family in Walker(snapshot).build(Window.whole(snapshot.time)).costs for key in family.keys}
        yield from (f"Results.costs: column {kind}" for kind in kinds - {*AWKWARD, *(item.label for item in system)})
    capped = two_zones()
    capped.add(eg.EmissionLimit("cap", limit=1000))
    risk = {"scenarios": ["a", "b"], "risk_aversion": 0.5, "cvar_alpha": 0.5}
    plan = eg.Plan(capped, periods=[2030, 2040], budgets={"cap": 1e6}, **risk)
    yield from component_lines("Model(plan)", eg.Model(plan))


def declared_lines():
    """Also those that no sample has, without the block, which the source alone does not tell."""
    declarations = SimpleNamespace(**runpy.run_path(str(DOCS / "extensions" / "declarations.py")))
    source = declarations.Source.of_package()
    for definition in source.definitions:
        for kind, name in source.declared(definition):
            if declarations.UNKNOWN not in name and not name.startswith("_"):
                yield f"Model.*.{name}: {kind}"


def component_lines(name, model):
    for component in model.component_objects(descend_into=True):
        is_inner = component.name.startswith(("slices[", "_")) or "._" in component.name
        if not is_inner and component.ctype is not pyo.Block:
            yield f"{name}.{component.name}: Pyomo {component.ctype.__name__}"


def table_lines():
    for name, table in tables():
        axes = {"index": table.index} | ({"columns": table.columns} if table.ndim == 2 else {})
        for axis, labels in axes.items():
            if any(labels.names):
                yield f"{name}: {axis} by {', '.join(map(str, labels.names))}"
        # A user's labels, which all begin with a capital here, are no promise.
        for column in dict.fromkeys(axes.get("columns", table.index).get_level_values(-1)):
            if isinstance(column, str) and column.islower():
                yield f"{name}: column {column}"


def explanation_lines():
    return [f"Results.explain_price().{field.name}: value" for field in dataclasses.fields(PriceExplanation)]


def sample():
    system = eg.EnergySystem(pd.date_range("2030-01-01", periods=4, freq="12h"))
    unit = eg.Flow(nominal_capacity=9, minimum=0.1, variable_costs=1, commitment=eg.Commitment(startup_costs=1))
    new = eg.Flow(nominal_capacity=eg.Investment(ep_costs=1, maximum=9), maximum=[1, 0.5, 0.2, 1], emission_factor=1)
    ends = {"inputs": {"Bus": eg.Flow()}, "outputs": {"Bus": eg.Flow()}}
    system.add(
        eg.Bus("Bus"),
        eg.Source("Unit", outputs={"Bus": unit}),
        eg.Source("New", outputs={"Bus": new}),
        eg.GenericStorage("Store", nominal_capacity=9, **ends),
        eg.DemandResponse(
            "Load",
            inputs={"Bus": eg.Flow()},
            demand=5,
            capacity_down=1,
            allow_shift=False,
            allow_shed=True,
            shed_costs=9,
        ),
        eg.Reserve("Reserve", providers=["Unit"], requirement=1),
        eg.FlowLimit("Rule", flows=["Unit"], share_of=["New"], per="day", upper=9, penalty=1),
    )
    return system


def tables():
    results = eg.Model(sample()).solve()
    for name in ("flows", "prices", "commitment", "reserves", "demand_response"):
        yield f"Results.{name}", getattr(results, name)
    yield "Results.costs", results.costs.iloc[:, :0]
    yield "Results.costs_by_step()", results.costs_by_step().iloc[:, :0]
    yield "Results.rule()", results.rule("Rule")
    yield "Results.statistics()", results.statistics()
    yield "Results.statistics(by='flow')", results.statistics(by="flow")
    yield "Results.statistics(per='month')", results.statistics(per="month").iloc[:, :0]
    yield "Results.energy_balance()", results.energy_balance()
    why = results.explain_price("Bus", 0)
    for name in ("parts", "path", "limits"):
        yield f"Results.explain_price().{name}", getattr(why, name).iloc[:0]
    plan = eg.Plan(two_zones(), periods=[2030, 2040], scenarios=["A", "B"])
    yield "PlanResults.summary", (planned := eg.Model(plan).solve()).summary
    yield "evaluate().table", eg.evaluate(plan, planned).table
    yield "value_of_information()", eg.value_of_information(eg.Plan(two_zones(), scenarios=["A", "B"]))
    yield "Plan.typical_errors", two_zones().typical_periods(1, "12h").typical_errors
    yield "Alternatives.ranges()", eg.Alternatives(two_zones(), slack=0.1).ranges(["ccgt"])
    yield "sweep()", eg.sweep(lambda Size: two_zones(), {"Size": [1]}, workers=0, keep_results=True)
    price = pd.Series([20, 90], pd.date_range("2030-01-01", periods=2, freq="h"))
    battery = markets.us_battery(
        "ERCOT", power=1, capacity=1, round_trip_efficiency=1, energy_price=price, reg_up_price=1, reg_down_price=1
    )
    valuation = markets.value_storage(battery)
    for name in ("revenue_by_month", "bids", "schedule"):
        yield f"markets.Valuation.{name}", getattr(valuation, name)
    yield (
        "markets.Foresight.summary",
        markets.Foresight(forecast_run=valuation, actual_run=valuation, perfect_foresight=valuation).summary,
    )

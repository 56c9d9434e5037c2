"""The cases of long-term planning, built through the public API."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest

import energygraph as eg
from tests.reference.shared import case_file, every_case

CONTENT = case_file("planning.json")
TOLERANCE = CONTENT["tolerance"]


def chosen(value, period, scenario):
    """What a value is in one period and scenario."""
    while isinstance(value, dict) and value.keys() & {"by_period", "by_scenario"}:
        value = value["by_period"].get(str(period)) if "by_period" in value else value["by_scenario"].get(scenario)
    return value


class Case:
    """Typical periods are written out as the real row of stretches, and grouped again by their order."""

    def __init__(self, inputs):
        self.inputs, self.typical = inputs, inputs.get("typical_periods")
        #: For each real step, its place in the lists of the case.
        self.places = np.arange(inputs["steps"])
        if self.typical:
            self.places = self.places.reshape(-1, self.typical["steps"])[self.typical["order"]].ravel()
        hours = np.broadcast_to(inputs["step_hours"], inputs["steps"])[self.places]
        self.boundaries = pd.Timestamp("2030-01-01") + pd.to_timedelta(np.append(0, hours.cumsum()), "h").round("ms")

    def series(self, value):
        return np.array(value)[self.places] if isinstance(value, list) else value

    def fields(self, entry, *run, skip=()):
        values = {name: chosen(value, *run) for name, value in entry.items() if name not in skip}
        fields = {name: self.series(value) for name, value in values.items() if value is not None}
        if "investment" in fields:
            terms = fields.pop("investment")
            units = [eg.ExistingUnit(**self.fields(unit, *run)) for unit in terms.get("existing") or ()]
            fields["nominal_capacity"] = eg.Investment(
                **self.fields(terms, *run, skip=["existing"]), existing_units=units
            )
        if "conversion_factors" in fields:
            fields["conversion_factors"] = self.fields(fields["conversion_factors"], *run)
        for side in fields.keys() & {"inputs", "outputs"}:
            fields[side] = {bus: eg.Flow(**self.fields(flow, *run)) for bus, flow in fields[side].items()}
        return fields

    def system(self, period, scenario):
        kinds = {"source": eg.Source, "sink": eg.Sink, "transformer": eg.Transformer, "storage": eg.GenericStorage}
        system = eg.EnergySystem(self.boundaries[:-1], end=self.boundaries[-1])
        system.add(eg.Bus(label) for label in self.inputs["buses"])
        for node in self.inputs["nodes"]:
            system.add(kinds[node["type"]](**self.fields(node, period, scenario, skip=["type", "linked"])))
        for entry in self.inputs.get("emission_limits", ()):
            limit = chosen(entry.get("limit"), period, scenario)
            if limit is not None or "budget" in entry:
                system.add(eg.EmissionLimit(entry["label"], limit=math.inf if limit is None else limit))
        return system

    def plan(self):
        inputs, options = self.inputs, dict(self.inputs.get("periods", {}))
        if options:
            options["periods"] = options.pop("years")
        if "cvar" in inputs:
            options |= {"cvar_alpha": inputs["cvar"]["alpha"], "risk_aversion": inputs["cvar"]["omega"]}
        budgets = {}
        for entry in (entry for entry in inputs.get("emission_limits", ()) if "budget" in entry):
            amounts = {name: chosen(entry["budget"], None, name) for name in inputs.get("scenarios", [None])}
            amounts = {name: math.inf if amount is None else amount for name, amount in amounts.items()}
            budgets[entry["label"]] = amounts if "scenarios" in inputs else amounts[None]
        weights = self.series(inputs.get("weight") or 1)
        plan = eg.Plan(self.system, scenarios=inputs.get("scenarios"), budgets=budgets, weights=weights, **options)
        if not self.typical:
            return plan
        linked = [node["label"] for node in inputs["nodes"] if node.get("linked")]
        return plan.typical_periods(length=self.typical["steps"], order=self.typical["order"], linked=linked)

    def run(self, results, year, scenario):
        """A dash for a year or scenario that the plan has stands for any."""
        key = []
        if "periods" in self.inputs:
            key.append(self.inputs["periods"]["years"][0] if year == "-" else int(year))
        if "scenarios" in self.inputs:
            key.append(next(iter(self.inputs["scenarios"])) if scenario == "-" else scenario)
        return results[tuple(key)] if key else results

    def group(self, weights):
        years = self.inputs.get("periods", {}).get("years")
        return {
            capacity(name): {year: chosen(weight, year, None) or 0 for year in years} if years else weight or 0
            for name, weight in weights.items()
        }


def capacity(name):
    return tuple(name.split("->")) if "->" in name else name


def close_to(value):
    return pytest.approx(value, rel=TOLERANCE["relative"], abs=TOLERANCE["absolute"])


@every_case(CONTENT)
def test_case(case):
    inputs, expected = case["inputs"], case["expected"]
    built = Case(inputs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", eg.EnergyGraphWarning)  # the cases seek out the edges of the conventions
        if near := inputs.get("near_optimal"):
            search, group = eg.Alternatives(built.plan(), slack=near["slack"], mip_gap=0), built.group(near["weights"])
            optimum, results = search.optimum, getattr(search, near["sense"])(group)
        else:
            optimum = results = eg.Model(built.plan()).solve(mip_gap=0)

    def added(name, year):
        return dict(built.run(results, year, "-").investments.items())[name]

    assert optimum.objective == pytest.approx(expected["objective"], rel=TOLERANCE["objective"])
    if "weighted_sum" in expected:
        by_year = {name: weight if isinstance(weight, dict) else {"-": weight} for name, weight in group.items()}
        total = sum(weight * added(name, year) for name, own in by_year.items() for year, weight in own.items())
        assert total == close_to(expected["weighted_sum"])
    for key, size in expected.get("added", {}).items():
        name, year = key.rsplit("/", 1)
        assert added(capacity(name), year) == close_to(size), key
    for key, price in expected.get("prices", {}).items():
        bus, year, scenario, step = key.rsplit("/", 3)
        assert built.run(optimum, year, scenario).prices[bus][built.places == int(step)].tolist() == close_to(
            [price] * sum(built.places == int(step))
        ), key
    budgets = {entry["label"] for entry in inputs.get("emission_limits", ()) if "budget" in entry}
    for key, price in expected.get("shadow_prices", {}).items():
        label, year, scenario = key.rsplit("/", 2)
        name = f"{label} budget" if label in budgets else label
        assert built.run(optimum, year, scenario).shadow_prices[name] == close_to(price), key

import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from tests.reference.shared import case_file, every_case

CONTENT = case_file("rules.json")

pytestmark = pytest.mark.filterwarnings("ignore::energygraph.EnergyGraphWarning")


def keywords(given):
    """Those of a flow or storage, with objects in place of maps."""
    classes = {"nominal_capacity": eg.Investment, "commitment": eg.Commitment}
    return {name: classes[name](**value) if isinstance(value, dict) else value for name, value in given.items()}


def time_axis(inputs):
    hours = inputs.get("step_hours", 1)
    hours = hours if isinstance(hours, list) else [hours] * inputs["steps"]
    start = pd.Timestamp(inputs["start"], tz=inputs.get("time_zone"))
    stamps = start + pd.to_timedelta([0, *hours], unit="h").round("s").to_series().cumsum()
    return pd.DatetimeIndex(stamps)


def name_of(inputs, member):
    flow = inputs["flows"].get(member)
    return (flow["source"], flow["target"]) if flow else member


def apply_rule(system, inputs, label, kind, **keys):
    label = f"rule {label}"  # a rule may have the name of a node
    if kind in ("flow_limit", "capacity_limit"):
        weights = {name_of(inputs, member): weight for member, weight in keys.pop("weights").items()}
        is_flows = kind == "flow_limit"
        system.add(
            eg.FlowLimit(label, flows=weights, **keys)
            if is_flows
            else eg.CapacityLimit(label, capacities=weights, **keys)
        )
    elif kind == "peak_charge":
        system.add(eg.PeakCharge(label, flows=name_of(inputs, keys.pop("flow")), **keys))
    elif kind in ("running_at_most", "built_at_most"):
        members = [name_of(inputs, member) for member in keys["members"]]
        system.add(eg.AtMost(label, count=keys["count"], **{kind.removesuffix("_at_most"): members}))
    else:
        flow = system[name_of(inputs, keys.pop("flow"))]
        fields = {
            "delay": {"hours": "delay", "cyclic": "cyclic_delay", "under_way": "under_way"},
            "ramp_costs": {"up": "ramp_up_costs", "down": "ramp_down_costs"},
        }[kind]
        for key, value in keys.items():
            setattr(flow, fields[key], value)


def build(inputs):
    stamps = time_axis(inputs)
    nodes = {label: eg.Bus(label) for label in inputs.get("buses", [])}
    nodes |= {label: eg.Transformer(label) for label in inputs.get("transformers", [])}
    nodes |= {label: eg.GenericStorage(label, **keywords(own)) for label, own in inputs.get("storages", {}).items()}
    for given in inputs["flows"].values():
        options = dict(given)
        source, target, factor = options.pop("source"), options.pop("target"), options.pop("conversion_factor", None)
        nodes.setdefault(target, eg.Sink(target))
        nodes.setdefault(source, eg.Source(source)).outputs[target] = eg.Flow(**keywords(options))
        if factor is not None:
            plant, other = (source, target) if isinstance(nodes[source], eg.Transformer) else (target, source)
            nodes[plant].conversion_factors[other] = factor
    system = eg.EnergySystem(stamps[:-1], end=stamps[-1])
    system.add(nodes.values())
    for label, rule in inputs.get("rules", {}).items():
        apply_rule(system, inputs, label, **{key: value for key, value in rule.items() if value is not None})
    return system


def close_to(expected):
    return approx(expected, abs=CONTENT["absolute_tolerance"] + CONTENT["relative_tolerance"] * abs(expected))


@every_case(CONTENT)
def test_rules(case):
    inputs, expected = case["inputs"], case["expected"]
    assert set(expected) <= {"objective", "capacities", "shadow_prices"}
    system = build(inputs)
    problem = eg.RollingHorizon(system, **inputs["rolling"]) if inputs.get("rolling") else eg.Model(system)
    results = problem.solve(mip_gap=0)
    assert results.objective == approx(expected["objective"], rel=CONTENT["relative_tolerance"])
    for member, capacity in expected.get("capacities", {}).items():
        name = name_of(inputs, member)
        given = system[name].nominal_capacity
        found = given.existing + results.investments[name] if isinstance(given, eg.Investment) else given
        assert found == close_to(capacity), member
    for label, prices in expected.get("shadow_prices", {}).items():
        for found, price in zip(results.rule(f"rule {label}")["shadow_price"], prices, strict=True):
            assert price is None or found == close_to(price), label

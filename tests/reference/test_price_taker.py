import numpy as np
import pandas as pd
import pytest
from pytest import approx

import energygraph as eg
from energygraph.markets import Consumer, Converter, Producer, Store, hybrid_plant
from tests.reference.shared import case_file, every_case

CONTENT = case_file("price-taker.json")
SIGN = {"maximise": -1, "minimise": 1}[CONTENT["sense"]]
ON_HIGHS = 1e-4

pytestmark = pytest.mark.filterwarnings("ignore:storage .* charges and discharges:energygraph.EnergyGraphWarning")


def bus(resource):
    """A case may give a component the name of a resource."""
    return f"resource {resource}"


def cash_flow(name, sign, price, reference_quantity=1, scaling_exponent=1):
    return eg.CashFlow(name, sign=sign, price=price, reference=reference_quantity, exponent=scaling_exponent)


def converter(name, consumes, produces, capacity_resource, transfer, **options):
    if transfer["type"] == "ratio":
        options["ratios"] = {bus(resource): ratio for resource, ratio in transfer["ratios"].items()}
    else:
        options["terms"] = [
            (term["coefficient"], {bus(resource): power for resource, power in term.get("exponents", {}).items()})
            for term in transfer["terms"]
        ]
    sides = {"consumes": list(map(bus, consumes)), "produces": list(map(bus, produces))}
    return Converter(name, **sides, capacity_resource=bus(capacity_resource), **options)


def storage(name, periods, min_capacity=0, capacity_factor=1, fixed_profile=None, **options):
    """The limits of a case hold at the end of each period, and not on the initial level."""
    (node,) = Store(name, **options)
    size = options["max_capacity"] or 1
    shares = (np.divide(min_capacity, size), capacity_factor)
    least, most = shares if fixed_profile is None else [np.divide(fixed_profile, size)] * 2
    node.min_storage_level = np.append(0, np.broadcast_to(least, periods))
    node.max_storage_level = np.append(1, np.broadcast_to(most, periods))
    return node


def component(given, periods):
    options = {key: value for key, value in given.items() if value is not None}
    name, kind = options.pop("name"), options.pop("type")
    options["cash_flows"] = [cash_flow(**entry) for entry in options.pop("cashflows", [])]
    if "fixed_profile" in options:
        options = {key: value for key, value in options.items() if key not in ("min_capacity", "capacity_factor")}
    if kind == "converter":
        return converter(name, **options)
    options["resource"] = bus(options["resource"])
    if kind == "storage":
        return storage(name, periods, **options)
    return {"source": Producer, "sink": Consumer}[kind](name, **options)


def system_of(periods, resources, components):
    return hybrid_plant(
        pd.date_range("2030-01-01", periods=periods, freq="h"),
        resources=map(bus, resources),
        components=[component(given, periods) for given in components],
    )


def multiplies_inputs(components):
    terms = [term for given in components for term in given.get("transfer", {}).get("terms", [])]
    return any(np.count_nonzero(list(term.get("exponents", {}).values())) > 1 for term in terms)


@every_case(CONTENT)
def test_case(case):
    system, expected = system_of(**case["inputs"]), dict(case["expected"])
    best = SIGN * expected.pop("objective")
    assert not expected
    exactly = approx(best, rel=CONTENT["relative_tolerance"], abs=1e-6)
    if case["problem_class"] != "nlp":
        assert eg.Model(system).solve(mip_gap=0).objective == exactly
        return
    assert eg.Model(system).solve("scip").objective == exactly
    if multiplies_inputs(case["inputs"]["components"]):
        with pytest.raises(eg.SolverError, match=r"multiplies variables.*scip"):
            eg.Model(system).solve()
    else:
        results = eg.Model(system).solve(mip_gap=1e-7)
        assert results.objective == approx(best, rel=ON_HIGHS, abs=1e-6)
        assert results.objective - results.approximation_error <= best + CONTENT["relative_tolerance"] * abs(best)

"""The optimality conditions of an LP, checked through Pyomo's view of the model and the public results alone."""

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

TOLERANCE = 1e-5


def assert_optimal(model):
    """The model was solved with the suffix ``dual``."""
    objective = generate_standard_repn(model.objective.expr)
    reduced = pyo.ComponentMap(zip(objective.linear_vars, objective.linear_coefs, strict=True))
    for row in model.component_data_objects(pyo.Constraint, active=True):
        _assert_complementary(row.name, row.lb, pyo.value(row.body), row.ub, model.dual[row])
        body = generate_standard_repn(row.body)
        for variable, factor in zip(body.linear_vars, body.linear_coefs, strict=True):
            reduced[variable] = reduced.get(variable, 0) - factor * model.dual[row]
    for variable, cost in reduced.items():
        _assert_complementary(variable.name, variable.lb, variable.value, variable.ub, cost)


def _assert_complementary(name, lower, value, upper, dual):
    slack = TOLERANCE * (1 + abs(value))
    assert lower is None or value >= lower - slack, name
    assert upper is None or value <= upper + slack, name
    assert dual < 10 * TOLERANCE or (lower is not None and value <= lower + slack), name
    assert dual > -10 * TOLERANCE or (upper is not None and value >= upper - slack), name

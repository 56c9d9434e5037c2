"""Writes solph systems in one way for all its versions, and solves them on both sides."""

import inspect
import warnings

import pandas as pd
import pyomo.environ as pyo
import pytest

import energygraph as eg
from tests.building import quietly

solph = pytest.importorskip("oemof.solph")
VERSION = tuple(int(part) for part in solph.__version__.split(".")[:3])
parts = solph.components
Converter = getattr(parts, "Converter", None) or parts.Transformer
Link = getattr(parts, "Link", None) or parts.experimental.Link

_OLDER_NAMES = {"minimum": "min", "maximum": "max", "custom_properties": "custom_attributes"}


def since(*version):
    return pytest.mark.skipif(version > VERSION, reason=f"needs solph {version}")


def _make(kind, capacity, old_name, options):
    known = inspect.signature(kind.__init__).parameters
    name = "nominal_capacity" if "nominal_capacity" in known else old_name
    if isinstance(capacity, solph.Investment) and VERSION < (0, 5, 2):
        name = "investment"
    return kind(**{name: capacity}, **{key if key in known else _OLDER_NAMES[key]: v for key, v in options.items()})


def flow(capacity=None, cost=0, **options):
    return _make(solph.Flow, capacity, "nominal_value", {"variable_costs": cost, **options})


def storage(label, bus, capacity, charge=None, discharge=None, **options):
    options.update(label=label, inputs={bus: charge or flow()}, outputs={bus: discharge or flow()})
    return _make(parts.GenericStorage, capacity, "nominal_storage_capacity", options)


def source(label, bus, *arguments, **options):
    return parts.Source(label=label, outputs={bus: flow(*arguments, **options)})


def sink(label, bus, *arguments, **options):
    return parts.Sink(label=label, inputs={bus: flow(*arguments, **options)})


def market(demand, hours=1, backup=100):
    """A system and its bus 'el', with a demand, a dear backup and a free dump."""
    lengths = [hours] * len(demand) if isinstance(hours, int | float) else hours
    points = pd.Timestamp("2030-01-01") + pd.to_timedelta(pd.Series([0, *lengths]).cumsum().to_numpy(), unit="h")
    system, bus = solph.EnergySystem(timeindex=points, infer_last_interval=False), solph.Bus(label="el")
    system.add(bus, sink("demand", bus, 1, fix=demand), source("backup", bus, cost=backup), sink("dump", bus))
    return system, bus


def their_optimum(system, **options):
    """None if there is no feasible plan."""
    model = solph.Model(system, **options)
    for suffix in ("dual", "rc"):
        vars(model).pop(suffix, None)  # solph sets these to None, which Pyomo takes for a request
    solver = pyo.SolverFactory("appsi_highs")
    solver.highs_options = {"mip_rel_gap": 0}  # no threads: HiGHS refuses another number than an earlier test's
    outcome = solver.solve(model, load_solutions=False)
    if outcome.solver.termination_condition == pyo.TerminationCondition.infeasible:
        return None
    pyo.assert_optimal_termination(outcome)
    return outcome.problem.upper_bound


def convert(system, **options):
    """The converted system, and whether it is promised to have the same optimum."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", eg.EnergyGraphWarning)
        return eg.from_oemof(system, **options), not caught


def solve(system):
    return quietly(eg.Model(system).solve, mip_gap=0, threads=1)


def same_optimum(system, expected=None, **options):
    """Compares with solph and, if given, a value worked out by hand. Returns our results."""
    results = solve(convert(system, **options)[0])
    assert results.objective == pytest.approx(their_optimum(system), rel=1e-7, abs=1e-6)
    if expected is not None:
        assert results.objective == pytest.approx(expected)
    return results

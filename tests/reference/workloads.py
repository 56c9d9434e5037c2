"""The workloads of the shared benchmark as energy systems."""

import importlib
import sys

import energygraph as eg
from tests.reference.shared import shared_path


def shared_benchmark(module="run"):
    """One of its modules. ``run`` has the functions ``workload`` and ``nodes``."""
    shared_path("data/rts-gmlc")
    sys.path.insert(0, str(shared_path("bench")))
    try:
        return importlib.import_module(module)
    finally:
        sys.path.pop(0)


def workload_system(name):
    """The system, and the tables that it was made from."""
    benchmark = shared_benchmark()
    tables = benchmark.workload(name)
    system = eg.EnergySystem(tables.load.index)
    system.add(benchmark.nodes(eg, tables))
    return system, tables

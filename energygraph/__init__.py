"""Energy system optimisation on graphs."""

import importlib
from typing import TYPE_CHECKING

from energygraph import markets
from energygraph.errors import (
    EnergyGraphError,
    EnergyGraphWarning,
    InfeasibleError,
    InputError,
    SolverError,
    UnboundedError,
)
from energygraph.graph.at_most import AtMost
from energygraph.graph.cash_flow import CashFlow
from energygraph.graph.commitment import Commitment
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.extraction import ExtractionTurbineCHP
from energygraph.graph.flow import Flow
from energygraph.graph.formulations import DIW, DLR, IER, TUD, IntervalBalance
from energygraph.graph.investment import ExistingUnit, Investment
from energygraph.graph.limits import EmissionLimit, InvestmentBudget
from energygraph.graph.lines import Interconnector, Line
from energygraph.graph.maintenance import Maintenance
from energygraph.graph.market import Market
from energygraph.graph.nodes import Bus, CurtailableSource, Node, Sink, Source, Transformer
from energygraph.graph.other_tools import class_hint as _class_hint
from energygraph.graph.part_load import OffsetTransformer, PiecewiseTransformer
from energygraph.graph.peak_charge import PeakCharge
from energygraph.graph.polynomial import PolynomialTransformer
from energygraph.graph.reserve import Reserve
from energygraph.graph.step_ramps import StepRamps
from energygraph.graph.storage import GenericStorage
from energygraph.graph.sum_limits import CapacityLimit, FlowLimit
from energygraph.graph.system import EnergySystem
from energygraph.io.pglib import read_pglib_uc
from energygraph.io.pypsa.network import from_pypsa
from energygraph.io.reading import read_series
from energygraph.io.solph.system import from_oemof
from energygraph.io.solutions.files import load_results
from energygraph.io.systems.loading import load
from energygraph.model import Model
from energygraph.planning.plan import Plan
from energygraph.planning.results import PlanResults
from energygraph.results.results import Results
from energygraph.rolling.capacities import fix_capacities
from energygraph.rolling.horizon import RollingHorizon
from energygraph.studies.alternatives import Alternatives
from energygraph.studies.evaluation import Evaluation, evaluate
from energygraph.studies.information import value_of_information
from energygraph.sweeps.run import sweep
from energygraph.version import __version__

__all__ = [
    "DIW",
    "DLR",
    "IER",
    "TUD",
    "Alternatives",
    "AtMost",
    "Bus",
    "CapacityLimit",
    "CashFlow",
    "Commitment",
    "CurtailableSource",
    "DemandResponse",
    "EmissionLimit",
    "EnergyGraphError",
    "EnergyGraphWarning",
    "EnergySystem",
    "Evaluation",
    "ExistingUnit",
    "ExtractionTurbineCHP",
    "Flow",
    "FlowLimit",
    "GenericStorage",
    "InfeasibleError",
    "InputError",
    "Interconnector",
    "IntervalBalance",
    "Investment",
    "InvestmentBudget",
    "Line",
    "Maintenance",
    "Market",
    "Model",
    "Node",
    "OffsetTransformer",
    "PeakCharge",
    "PiecewiseTransformer",
    "Plan",
    "PlanResults",
    "PolynomialTransformer",
    "Reserve",
    "Results",
    "RollingHorizon",
    "Sink",
    "SolverError",
    "Source",
    "StepRamps",
    "Transformer",
    "UnboundedError",
    "__version__",
    "evaluate",
    "fix_capacities",
    "from_oemof",
    "from_pypsa",
    "load",
    "load_results",
    "markets",
    "read_pglib_uc",
    "read_series",
    "sweep",
    "value_of_information",
]

if TYPE_CHECKING:
    from energygraph import plot as plot
else:

    def __getattr__(name: str) -> object:
        """``eg.plot`` is imported on first use, since matplotlib is slow to load."""
        if name == "plot":
            return importlib.import_module("energygraph.plot")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}{_class_hint(name, __all__)}")

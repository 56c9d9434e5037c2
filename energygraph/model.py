"""A system as a Pyomo model."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Generic, Literal, TypeVar, overload

import pandas as pd
import pyomo.environ as pyo

from energygraph.algebra.problem import Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.pyomo_views.labels import ReadableLabels
from energygraph.algebra.pyomo_views.link import Link
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.garbage_collection import collector_paused
from energygraph.graph.input_warnings import input_warnings
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.planning.myopia import solve_myopically
from energygraph.planning.plan import Plan
from energygraph.planning.program import PlanProgram
from energygraph.planning.records import plan_results
from energygraph.results.record import Record
from energygraph.results.results import Results, announced
from energygraph.results.solution_tables import window_tables
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings
from energygraph.walker import Walker

#: For each flow and step, even in the simplest of models.
_LEAST_BYTES = 150

Solved = TypeVar("Solved")


class WindowModel(pyo.ConcreteModel):
    """The Pyomo model of one window. It is what the hook of a rolling run gets."""

    def __init__(self, program: Program) -> None:
        super().__init__(name="energygraph")
        self._link = Link(self, program)
        self._hours = dict(zip(program.time.steps.tolist(), program.time.hours.tolist(), strict=True))

    @property
    def timeindex(self) -> pd.DatetimeIndex:
        """The starts of the ``steps``."""
        return self._link.program.time.timeindex

    @property
    def hours(self) -> dict[int, float]:
        """The length of each step, by its number."""
        return self._hours

    def write(self, filename: Any = None, format: Any = None, *arguments: Any, **keywords: Any) -> Any:
        """Write a file such as ``model.lp`` or ``model.mps``, with names like ``flows_flow(wind,power,3)``."""
        filename = filename and os.fspath(filename)
        # Solvers write through here too, always with a format, and are best served by Pyomo's short names.
        if format is None and not arguments and str(filename).lower().endswith((".lp", ".mps")):
            options = dict(keywords.pop("io_options", None) or {})
            # Pyomo's own symbolic names fail on labels that differ only in signs that the file cannot hold.
            if options.pop("symbolic_solver_labels", True):
                options.setdefault("labeler", ReadableLabels())
            keywords["io_options"] = options
        return super().write(filename, format, *arguments, **keywords)


class Model(WindowModel, Generic[Solved]):
    """The Pyomo ``ConcreteModel`` of a system over its whole time axis.

    It has ``steps``, one block for each piece of maths (such as ``flows.flow[source, target, step]`` and
    ``buses.balance[label, step]``), the expression ``costs``, and an ``objective`` that minimises it. Whatever you add,
    fix, bound or deactivate through Pyomo is solved with it. It holds the system as it was when the model was made.

    The model of a :class:`Plan` has these blocks in ``slices[period, scenario, typical period]``, without the indices
    that the plan does not have. With periods or scenarios, ``solve`` gives :class:`PlanResults`.
    """

    _plan: PlanProgram | None
    _results_of: Callable[[Solution, Edits], Any]

    @overload
    def __init__(self: "Model[Results]", system: EnergySystem) -> None: ...

    @overload
    def __init__(self: "Model[Any]", system: Plan) -> None: ...

    def __init__(self, system: EnergySystem | Plan) -> None:
        with collector_paused():
            if isinstance(system, Plan):
                plan = PlanProgram(system)
                _refuse_beyond_memory(*plan.size, "typical periods, longer steps or fewer periods and scenarios")
                super().__init__(plan.build())
                self._results_of, self._plan = partial(plan_results, plan), plan
                return
            snapshot = snapshot_of(system)
            _refuse_beyond_memory(
                len(snapshot.flows), len(snapshot.time), "RollingHorizon, longer steps or a shorter run"
            )
            super().__init__(Walker(snapshot).build(Window.whole(snapshot.time)))
        self._blank = Record.empty(snapshot, is_rolling=False)
        self._results_of, self._plan = partial(_system_results, self._blank, input_warnings(snapshot)), None

    def solve(
        self,
        solver: str = "highs",
        *,
        mip_gap: float | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        options: Mapping[str, Any] | None = None,
        pricing: Literal["fixed", "relaxed"] | None = "fixed",
        approximation_tolerance: float = 1e-6,
        plain: bool = False,
        log: bool = False,
    ) -> Solved:
        """Find the cheapest plan, or raise an error that says why there is none.

        :param solver: ``"highs"``, or any solver that Pyomo knows, such as ``"cbc"``, ``"gurobi"`` or ``"scip"``.
        :param mip_gap: With integers, the share by which the plan may cost more than the best. HiGHS's default is 1e-4.
        :param time_limit: Seconds for the search. A plan found by then comes with its gap; pricing it takes extra.
        :param threads: Most cores to use.
        :param options: The solver's own options.
        :param pricing: With integers, prices come from the LP with them ``"fixed"`` or ``"relaxed"``; None skips that.
        :param approximation_tolerance: Share of the objective by which piecewise-linear terms on HiGHS may be off.
        :param plain: Hand the problem to HiGHS as it is, with no reduction or start of ours.
        :param log: Print the solver's log.
        """
        settings = Settings(solver, mip_gap, time_limit, threads, options, pricing, approximation_tolerance, plain, log)
        edits = edits_of(self)
        if self._plan and self._plan.outline.myopic:
            solution = solve_myopically(self._plan, edits, settings)
        else:
            solution = Solver(settings).solve(self._link.program, edits)
        return announced(self._results_of(solution, edits))


def _system_results(blank: Record, warnings: list[str], solution: Solution, edits: Edits) -> Results:
    record = replace(blank, tables={}, outcomes=[], published={})
    record.add(window_tables(edits.link.program, solution, edits), windows=1)
    record.outcomes[0].warnings += warnings
    return Results(record)


def _refuse_beyond_memory(flows: int, steps: int, remedy: str) -> None:
    needed, installed = flows * steps * _LEAST_BYTES, _installed_memory()
    if needed > installed:
        raise InputError(
            f"{flows:,} flows over {steps:,} steps need at least {needed / 1e9:,.0f} GB in one piece, and this "
            f"computer has {installed / 1e9:,.0f} GB; use {remedy}"
        )


def _installed_memory() -> float:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):  # Windows has no sysconf
        return math.inf


def edits_of(model: WindowModel) -> Edits:
    return Edits(model, model._link)

"""Any solver that Pyomo knows."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import TerminationCondition as Ending

from energygraph.algebra.problem import Solution
from energygraph.algebra.pyomo_views import exchange
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.errors import InfeasibleError, InputError, SolverError, UnboundedError, did_you_mean
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.settings import Settings

NEEDS_SCIP = "install the extra 'scip' (pip install 'energygraph[scip]') and solve with solver='scip'"

#: What each family of solvers calls mip_gap, time_limit and threads.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "sec", "threads"),
    "glpk": ("mipgap", "tmlim", None),
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads"),
    "xpress": ("miprelstop", "timelimit", "threads"),
    "scip": ("limits/gap", "limits/time", "lp/threads"),
    "highs": ("mip_rel_gap", "time_limit", "threads"),
}
#: By default SCIP bends rows enough to beat the optimum by millionths, and spends seconds on random starting points.
_SCIP_ON_CURVES = {"numerics/feastol": 1e-7, "heuristics/multistart/freq": -1}
_OPTIMAL = (Ending.optimal, Ending.globallyOptimal)
_WITH_A_PLAN = (
    Ending.locallyOptimal,
    Ending.feasible,
    Ending.maxTimeLimit,
    Ending.maxIterations,
    Ending.maxEvaluations,
)
#: Pyomo's interfaces share their temporary files and log handlers, so threads must take turns.
_ONE_AT_A_TIME = threading.RLock()


def solve_through_pyomo(edits: Edits, settings: Settings) -> Solution:
    with _ONE_AT_A_TIME:
        return _solve(edits, settings)


def _solve(edits: Edits, settings: Settings) -> Solution:
    solver, model, problem = _find(settings.solver), edits.model, edits.problem
    is_linear = not (edits.not_linear or problem.polynomials)
    is_lp = is_linear and not problem.integer.any()
    with _dual_suffix(model, wanted=is_lp and "scip" not in settings.solver) as suffix:
        outcome = _run(solver, model, settings, is_linear)
        ending = outcome.solver.termination_condition
        if ending not in _OPTIMAL and (ending not in _WITH_A_PLAN or not len(outcome.solution)):
            _fail(ending, edits, settings, is_linear)
        StaleFlagManager.mark_all_as_stale()
        with _quiet("pyomo.core"):
            model.solutions.load_from(outcome)
        solution = Solution(exchange.fetch_values(edits))
        if ending in _OPTIMAL and suffix is not None and len(suffix):
            solution.duals, solution.pricing = exchange.fetch_duals(edits, suffix), "lp"
    if ending not in _OPTIMAL:
        if not problem.is_met_by(solution.values):
            _fail(ending, edits, settings, is_linear)
        solution.warnings.append(f"{settings.solver} stopped ({ending}); the plan is feasible, but see results.gap")
    if not is_lp or ending not in _OPTIMAL:
        bound = outcome.problem.lower_bound if edits.sense == 1 else outcome.problem.upper_bound
        is_known = isinstance(bound, float | int) and math.isfinite(bound)
        solution.bound = edits.sense * bound if is_known else None if ending in _OPTIMAL else -math.inf
    return solution


def _find(name: str) -> Any:
    with _quiet("pyomo"):
        for candidate in ("scip_direct", "scip") if name == "scip" else (name,):
            solver = pyo.SolverFactory(candidate)
            if solver.available(exception_flag=False):
                return solver
    hint = f"; {NEEDS_SCIP}" if name == "scip" else did_you_mean(name, set(_OPTION_NAMES) - {name})
    raise SolverError(f"the solver {name!r} is not installed{hint}")


def _run(solver: Any, model: Any, settings: Settings, is_linear: bool) -> Any:
    options, is_scip = _options(settings), "scip" in settings.solver
    if is_scip:
        options = ({} if is_linear else _SCIP_ON_CURVES) | ({} if settings.log else {"display/verblevel": 0}) | options
    try:
        with _without_pipe(settings.log) if is_scip else nullcontext():
            return solver.solve(model, options=options, load_solutions=False, tee=settings.log)
    except InfeasibleConstraintException:
        raise InfeasibleError from None
    except Exception as error:
        hint = "" if is_linear or is_scip else f"\nThe model is not linear; {NEEDS_SCIP}"
        raise SolverError(f"{settings.solver} failed: {error}{hint}") from error


def _options(settings: Settings) -> dict[str, Any]:
    family = next((family for family in _OPTION_NAMES if family in settings.solver), "")
    options: dict[str, Any] = {}
    for ours, theirs in zip(("mip_gap", "time_limit", "threads"), _OPTION_NAMES.get(family, [None] * 3), strict=True):
        value = getattr(settings, ours)
        if value is None or value == math.inf or (ours, value, theirs) == ("threads", 1, None):
            continue
        if theirs is None:
            raise InputError(f"{ours} cannot be passed on to {settings.solver}; give the solver's own name in options=")
        options[theirs] = math.ceil(value) if theirs == "tmlim" else value
    return options | dict(settings.options or {})


def _fail(ending: Any, edits: Edits, settings: Settings, is_linear: bool) -> None:
    if is_linear and ending in (Ending.infeasibleOrUnbounded, Ending.other, Ending.unbounded):
        Highs(Settings(deadline=settings.deadline)).solve(edits.problem)  # raises whichever of the two it is
    if ending in (Ending.infeasible, Ending.unbounded):
        raise InfeasibleError if ending == Ending.infeasible else UnboundedError
    raise SolverError(f"{settings.solver} stopped ({ending}) before it found a plan")


@contextmanager
def _dual_suffix(model: Any, wanted: bool) -> Iterator[Any]:
    """A fresh suffix if duals are wanted, and none otherwise, since some solvers then fail. The user's is put back."""
    theirs, ours = model.component("dual"), pyo.Suffix(direction=pyo.Suffix.IMPORT) if wanted else None
    model.del_component("dual")
    if wanted:
        model.dual = ours
    try:
        yield ours
    finally:
        model.del_component("dual")
        if theirs is not None:
            model.dual = theirs


@contextmanager
def _without_pipe(log: bool) -> Iterator[None]:
    """Pyomo pipes the log to a thread, which cannot run while SCIP holds the GIL. A full pipe would block for ever."""
    mode = tee.OVERRIDE_CAPTURE_OUTPUT
    tee.OVERRIDE_CAPTURE_OUTPUT = tee.CaptureOutputMode.DISABLE
    try:
        with nullcontext() if log else tee.redirect_fd(2, synchronize=False):  # its LP solver knows no quiet mode
            yield
    finally:
        tee.OVERRIDE_CAPTURE_OUTPUT = mode


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)

"""Any solver that Pyomo knows."""

import logging
import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import SolverStatus
from pyomo.opt import TerminationCondition as Ending

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem, Solution
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.errors import EnergyGraphError, InfeasibleError, InputError, SolverError, UnboundedError, did_you_mean
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.interfaces.pyomo_model import ScaledModel
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.scaling import Scaling
from energygraph.solvers.settings import Settings
from energygraph.solvers.verification import TOLERANCE, Check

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
_WITHOUT_A_PLAN = (Ending.infeasible, Ending.unbounded, Ending.infeasibleOrUnbounded)
#: What only the logs of CBC and GLPK tell.
_UNKNOWN_OPTION = re.compile(r"(?:No match|Short match|Multiple matches) for (\S+)")
_GLPK_BOUND = re.compile(r"(?:mip =|>>>>>)\s+\S+ >=\s+(-?\d\S*)")
#: Pyomo's interfaces share their temporary files and log handlers, so threads must take turns.
_ONE_AT_A_TIME = threading.RLock()


def refuse_unsupported(edits: Edits | None, solver: str) -> None:
    if edits and edits.unsupported:
        raise SolverError(
            f"{solver} cannot take {edits.unsupported[0]}; state it with integer variables and constraints, as one of "
            "Pyomo's transformations does"
        )
    if edits and edits.not_linear and solver == "highs":
        raise SolverError(f"HiGHS cannot take {edits.not_linear[0]}, which is not linear; {NEEDS_SCIP}")


def solve_through_pyomo(problem: Problem, edits: Edits | None, scaling: Scaling, settings: Settings) -> Solution:
    assert edits is not None
    is_linear = not (edits.not_linear or problem.polynomials)
    is_lp = is_linear and not problem.integer.any()
    with _ONE_AT_A_TIME:
        solver, scaled = _find(settings.solver), ScaledModel(problem, edits, scaling)
        if has_duals := is_lp and "scip" not in settings.solver:
            scaled.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        outcome = _run(solver, scaled.model, settings, None if is_linear else [*edits.not_linear, "The model"][0])
        ending = outcome.solver.termination_condition
        if ending in _WITHOUT_A_PLAN or not _load(outcome, scaled.model):
            _fail(ending, problem, settings, is_linear)
    solution = Solution(scaled.values())
    if ending not in _OPTIMAL:
        if Check(problem, solution.values, None).violation > 100 * TOLERANCE:
            _fail(ending, problem, settings, is_linear)
        solution.warnings.append(f"{settings.solver} stopped ({ending}); the plan is feasible, but see results.gap")
    elif has_duals and len(scaled.model.dual):
        solution.duals = scaled.duals()
        solution.values = _with_all_digits(problem, solution, settings)
    if not is_lp or ending not in _OPTIMAL:
        cost = problem.objective(solution.values)
        if edits.not_linear:
            solution.violation = scaled.violation(solution.values)
            cost = pyo.value(scaled.model.objective)
        bound = _bound(outcome, solver, cost, settings.mip_gap, ending in _OPTIMAL)
        if bound == -math.inf and is_linear and not is_lp:
            with suppress(EnergyGraphError):
                bound = problem.objective(
                    LinearSolver().solve(problem.relaxed(), settings.for_highs().without_time_limit()).values
                )
        solution.bound = bound * scaled.objective_unit
        if edits.not_linear and cost - bound > TOLERANCE:
            solution.gap = (cost - bound) / max(abs(cost), TOLERANCE)
    return solution


def _load(outcome: Any, model: Any) -> bool:
    """Whether the solver left values. Pyomo would refuse those of a search that a limit ended."""
    if not len(outcome.solution):
        return False
    outcome.solver.status = SolverStatus.ok
    StaleFlagManager.mark_all_as_stale()
    with _quiet("pyomo.core"):
        model.solutions.load_from(outcome)
    return True


def _with_all_digits(problem: Problem, solution: Solution, settings: Settings) -> Floats:
    """Some solvers print eight digits, too few for the next window. The bounds that hold give the rest."""
    check = Check(problem, solution.values, None)
    (lower, upper), (row_lower, row_upper) = (
        (np.where(active.at_upper, high, low), np.where(active.at_lower & ~active.at_upper, low, high))
        for active, low, high in (
            (check.columns, problem.lower, problem.upper),
            (check.rows, problem.row_lower, problem.row_upper),
        )
    )
    with suppress(EnergyGraphError):
        vertex = replace(problem, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
        return Highs(replace(settings.for_highs().without_time_limit(), log=False)).solve(vertex).values
    return solution.values


def _bound(outcome: Any, solver: Any, cost: float, gap: float | None, is_optimal: bool) -> float:
    """What no plan can beat. Where the solver does not tell, "optimal" means within the gap that it was given."""
    logged = _GLPK_BOUND.findall(getattr(solver, "_log", None) or "")
    bound = float(logged[-1]) if logged and not is_optimal else outcome.problem.lower_bound
    if isinstance(bound, float | int) and math.isfinite(bound):
        return min(bound, cost)
    return cost - (gap or 0) * abs(cost) if is_optimal else -math.inf


def _fail(ending: Any, problem: Problem, settings: Settings, is_linear: bool) -> None:
    if ending == Ending.infeasible:
        raise InfeasibleError
    if is_linear and ending in (*_WITHOUT_A_PLAN, Ending.other):
        # Solvers mix these endings up, so HiGHS tells which it is. Only a doubt about integers needs their search.
        highs = Highs(Settings(deadline=settings.deadline))
        highs.solve(problem.relaxed() if ending == Ending.other and settings.options else problem)
    if ending == Ending.unbounded:
        raise UnboundedError
    raise SolverError(f"{settings.solver} stopped ({ending}) before it found a plan")


def _find(name: str) -> Any:
    with _quiet("pyomo"):
        for candidate in ("scip_direct", "scip") if name == "scip" else (name,):
            solver = pyo.SolverFactory(candidate)
            if solver.available(exception_flag=False):
                return solver
    hint = f"; {NEEDS_SCIP}" if name == "scip" else did_you_mean(name, set(_OPTION_NAMES) - {name})
    raise SolverError(f"the solver {name!r} is not installed{hint}")


def _run(solver: Any, model: Any, settings: Settings, not_linear: str | None) -> Any:
    options, is_scip = _options(settings), "scip" in settings.solver
    if is_scip:
        options = (_SCIP_ON_CURVES if not_linear else {}) | ({} if settings.log else {"display/verblevel": 0}) | options
    if "highs" in settings.solver:
        highspy.Highs.resetGlobalScheduler(True)  # an earlier solve fixed the number of threads
    try:
        with _without_pipe(settings.log) if is_scip else nullcontext():
            outcome = solver.solve(model, options=options, load_solutions=False, tee=settings.log)
    except InfeasibleConstraintException:
        raise InfeasibleError from None
    except Exception as error:
        hint = f"\n{not_linear} is not linear; {NEEDS_SCIP}" if not_linear and not is_scip else ""
        given = f" with the options {dict(settings.options)}" if settings.options else ""
        raise SolverError(f"{settings.solver} failed{given}: {error}{hint}") from error
    for name in _UNKNOWN_OPTION.findall(getattr(solver, "_log", None) or ""):
        if name not in options:  # it took an option for a command, and stumbled over its value
            raise InputError(f"{settings.solver} cannot read {name!r} in the options {options}")
        raise InputError(f"{settings.solver} has no option {name!r}")
    if is_scip and getattr(getattr(solver, "_solver_model", None), "getStatus", str)() == "userinterrupt":
        raise KeyboardInterrupt  # SCIP takes the signal itself
    return outcome


def _options(settings: Settings) -> dict[str, Any]:
    family = next((family for family in _OPTION_NAMES if family in settings.solver), "")
    options: dict[str, Any] = {}
    for ours, theirs in zip(("mip_gap", "time_limit", "threads"), _OPTION_NAMES.get(family, [None] * 3), strict=True):
        value = getattr(settings, ours)
        if ours == "time_limit" and value is not None:
            value = max(settings.seconds_left, value / 100)  # several searches may share it
        if value is None or value == math.inf or (ours, value, theirs) == ("threads", 1, None):
            continue
        if theirs is None:
            raise InputError(f"{ours} cannot be passed on to {settings.solver}; give the solver's own name in options=")
        options[theirs] = math.ceil(value) if theirs == "tmlim" else value
    return options | dict(settings.options or {})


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

"""One HiGHS object, fed with arrays. HiGHS reports failures as return values, so every call is checked."""

import math
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Status
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem, Solution
from energygraph.errors import InfeasibleError, InputError, SolverError, UnboundedError
from energygraph.solvers.interfaces import interrupt
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.settings import Settings

#: The value of ``simplex_dual_edge_weight_strategy`` for Devex pricing.
DEVEX = 1
_FEASIBLE = 2
_ROW_WISE, _MINIMISE = 2, 1
_LIMITS = {
    Status.kTimeLimit: "the time limit",
    Status.kIterationLimit: "the iteration limit",
    Status.kSolutionLimit: "a limit on its search",
    Status.kObjectiveTarget: "the objective target",
}
_CAREFUL = {
    **{f"{kind}_feasibility_tolerance": 1e-9 for kind in ("primal", "dual", "mip")},
    **{"solver": "choose", "run_crossover": "on"},
}
_CALLBACKS = ("kCallbackSimplexInterrupt", "kCallbackIpmInterrupt", "kCallbackMipInterrupt")
#: An LP with fewer entries is done before anyone could press Ctrl-C, and is quicker without the callback.
_QUICK = 100_000
_BASIS_STATUSES = np.array(
    [getattr(highspy.HighsBasisStatus, name) for name in ("kLower", "kBasic", "kUpper", "kZero")], dtype=object
)


class Highs:
    """Holds one problem at a time. ``tuning`` is HiGHS options that yield to the user's own."""

    def __init__(self, settings: Settings, **tuning: Any) -> None:
        self.settings = settings
        self.engine: Any = highspy.Highs()
        self.problem: Problem | None = None
        chosen = {"output_flag": settings.log, "small_matrix_value": 1e-12, **tuning}
        chosen |= {"mip_rel_gap": settings.mip_gap, "threads": settings.threads, **(settings.options or {})}
        chosen |= _CAREFUL if settings.careful else {}
        for name, value in chosen.items():
            if value is not None:
                self._set(name, value)

    def tune(self, **tuning: Any) -> None:
        for name, value in tuning.items():
            if name not in (self.settings.options or {}):
                self._set(name, value)

    def load(self, problem: Problem) -> None:
        """Take a problem. If its matrix is that of the one before, only what differs changes, and the basis stays."""
        if self.problem is not None and problem.has_matrix_of(self.problem):
            self._update(self.problem, problem)
        else:
            matrix = problem.matrix
            sizes = (*matrix.shape[::-1], matrix.nnz, _ROW_WISE, _MINIMISE, problem.offset)
            vectors = (problem.cost, problem.lower, problem.upper, problem.row_lower, problem.row_upper)
            entries = (
                matrix.indptr.astype(np.int32, copy=False),
                matrix.indices.astype(np.int32, copy=False),
                matrix.data,
            )
            _check(
                self.engine.passModel(*sizes, *vectors, *entries, problem.integer.astype(np.int32)), "take the model"
            )
        self.problem = problem

    def add_rows(self, entries: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        """The basis stays."""
        assert self.problem is not None
        starts, columns = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32, copy=False)
        _check(self.engine.addRows(len(lower), lower, upper, entries.nnz, starts, columns, entries.data), "add rows")
        self.problem = self.problem.with_rows(entries, lower, upper)

    def suggest(self, columns: Integers, values: Floats) -> None:
        """Values of some or all columns from which the search for integers starts."""
        _check(self.engine.setSolution(len(columns), columns.astype(np.int32), values), "take a start")

    def start_from(self, vertex: Vertex) -> None:
        problem, basis = self.problem, highspy.HighsBasis()
        assert problem is not None
        basis.col_status = _statuses(vertex.basic_columns, vertex.values, problem.lower, problem.upper)
        basis.row_status = _statuses(
            vertex.basic_rows, problem.matrix @ vertex.values, problem.row_lower, problem.row_upper
        )
        basis.alien = False  # it has the right number of basic entries, so HiGHS need not factorise it twice
        _check(self.engine.setBasis(basis), "take a basis")

    def basic(self) -> tuple[Mask, Mask]:
        """Which columns and which rows are in the basis of the last run."""
        assert self.problem is not None
        rows, columns = self.problem.matrix.shape
        if not self.problem.matrix.nnz:  # HiGHS solves this without the simplex method
            return np.zeros(columns, dtype=bool), np.ones(rows, dtype=bool)
        status, numbers = self.engine.getBasicVariables()
        _check(status, "give its basis")
        basic = np.zeros(columns + rows, dtype=bool)
        basic[np.where(numbers < 0, columns - 1 - numbers, numbers)] = True
        return basic[:columns], basic[columns:]

    def infeasibilities_after(self, pivots: int) -> int:
        """Makes so many more pivots at most, and counts the rows and bounds that are then broken; 0 if it ended."""
        assert self.problem is not None
        self._set("simplex_iteration_limit", pivots)
        goes_on = self._run(self.problem) == Status.kIterationLimit
        self._set("simplex_iteration_limit", highspy.kHighsIInf)
        return int(self.engine.getInfo().num_primal_infeasibilities) if goes_on else 0

    def solve(self, problem: Problem) -> Solution:
        self.load(problem)
        return self.run()

    def run(self) -> Solution:
        problem = self.problem
        assert problem is not None
        if not len(problem.cost):
            return _solve_empty(problem)
        status = self._run(problem)
        if status == Status.kUnboundedOrInfeasible:
            self.load(problem.without_costs())
            status = Status.kUnbounded if (found := self._run(problem)) == Status.kOptimal else found
        if status == Status.kInfeasible:
            raise InfeasibleError("the model is infeasible")
        if status == Status.kUnbounded:
            raise UnboundedError("the model is unbounded")
        info = self.engine.getInfo()
        if status != Status.kOptimal and (status not in _LIMITS or info.primal_solution_status != _FEASIBLE):
            reason = f"at {_LIMITS[status]}" if status in _LIMITS else f"({self.engine.modelStatusToString(status)})"
            raise SolverError(f"HiGHS stopped {reason} before it found a plan")
        found = self.engine.getSolution()
        solution = Solution(np.array(found.col_value))
        if problem.integer.any():
            solution.bound = info.mip_dual_bound
        elif status != Status.kOptimal:
            solution.bound = -math.inf
        elif found.dual_valid:
            solution.duals, solution.pricing = np.array(found.row_dual), "lp"
        if status != Status.kOptimal:
            solution.warnings.append(f"HiGHS stopped at {_LIMITS[status]}; the plan is feasible, but see results.gap")
        return solution

    def _run(self, problem: Problem) -> Any:
        engine, is_mip = self.engine, problem.integer.any()
        if math.isfinite(self.settings.deadline):  # for an LP, HiGHS counts the time of all runs of this object
            self._set("time_limit", self.settings.seconds_left + (0 if is_mip else engine.getRunTime()))
        if is_mip or problem.matrix.nnz > _QUICK:
            engine.setCallback(interrupt.stop_if_requested, None)
            for name in _CALLBACKS:
                engine.startCallback(getattr(highspy.cb.HighsCallbackType, name))
        with interrupt.deferred():
            if engine.run() == highspy.HighsStatus.kError and engine.getModelStatus() == Status.kNotset:
                highspy.Highs.resetGlobalScheduler(True)  # an earlier solve fixed another number of threads
                engine.run()
        return engine.getModelStatus()

    def _update(self, old: Problem, new: Problem) -> None:
        engine = self.engine
        if len(at := _differing((old.cost, new.cost))):
            _check(engine.changeColsCost(len(at), at, new.cost[at]), "change costs")
        if len(at := _differing((old.lower, new.lower), (old.upper, new.upper))):
            _check(engine.changeColsBounds(len(at), at, new.lower[at], new.upper[at]), "change bounds")
        if len(at := _differing((old.row_lower, new.row_lower), (old.row_upper, new.row_upper))):
            _check(engine.changeRowsBounds(len(at), at, new.row_lower[at], new.row_upper[at]), "change rows")
        _check(engine.changeObjectiveOffset(new.offset), "change the objective")

    def _set(self, name: str, value: Any) -> None:
        value = value.item() if isinstance(value, np.generic) else value
        try:
            accepted = self.engine.setOptionValue(name, value) != highspy.HighsStatus.kError
        except TypeError:
            accepted = False
        if not accepted:
            raise InputError(f"HiGHS has no option {name!r}, or does not take {value!r} for it")


def _check(status: Any, action: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {action}")


def _statuses(basic: Mask, values: Floats, lower: Floats, upper: Floats) -> list[Any]:
    codes = np.where(np.isinf(lower) & np.isinf(upper), 3, np.where(upper - values < values - lower, 2, 0))
    return _BASIS_STATUSES[np.where(basic, 1, codes)].tolist()


def _differing(*pairs: tuple[Floats, Floats]) -> Integers:
    return np.flatnonzero(np.any([old != new for old, new in pairs], axis=0)).astype(np.int32)


def _solve_empty(problem: Problem) -> Solution:
    """HiGHS calls any problem without columns empty, even one with an impossible row."""
    if (problem.row_lower > 1e-7).any() or (problem.row_upper < -1e-7).any():
        raise InfeasibleError("the model is infeasible")
    return Solution(np.zeros(0), np.zeros(len(problem.row_lower)), pricing="lp")

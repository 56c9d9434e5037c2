"""The part of a problem that its relaxation leaves open."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import TIMELESS, Problem
from energygraph.solvers.presolve.fixed_and_redundant import holding
from energygraph.solvers.presolve.reduction import Activity, divided

#: HiGHS's own tolerance for integers.
WHOLE = 1e-6
_ROUNDING = 1e-9
#: A fixed binary fixes other columns, and those in turn more.
_PASSES = 3
#: For each unit that is partly on, so many more stay open.
_FILLERS = 1.5


def fractional(problem: Problem, values: Floats) -> Mask:
    return problem.integer & (abs(values - values.round()) > WHOLE)


def count_units(problem: Problem) -> int:
    """The most things that are switched from step to step and can affect each other."""
    if problem.track is None:
        return 0
    switched = problem.integer & (problem.lower < problem.upper) & (problem.step != TIMELESS)
    firsts = np.unique(_units(problem)[switched], return_index=True)[1]
    return int(np.bincount(_joined(problem, problem.matrix)[switched][firsts], minlength=1).max())


class Neighbourhood:
    """``problem`` is what remains once the units that are whole in all steps keep their relaxed schedules.

    Those that are cheapest to switch stay open too, to fill the holes that rounding the others leaves.
    """

    def __init__(self, whole: Problem, relaxed: Floats) -> None:
        unit, movable = _units(whole), whole.integer & (whole.lower < whole.upper)
        undecided = np.unique(unit[fractional(whole, relaxed)])
        others, dearest = np.setdiff1d(unit[movable], undecided), np.zeros(unit.max() + 1)
        np.maximum.at(dearest, unit[movable], abs(whole.cost[movable]))
        fillers = others[np.argsort(dearest[others], kind="stable")][: int(_FILLERS * len(undecided))]
        self.open_units = len(undecided) + len(fillers)
        self.open_share = self.open_units / (len(undecided) + len(others))
        settled = whole.integer & ~np.isin(unit, [*undecided, *fillers])
        lower, upper = (np.where(settled, relaxed.round(), bound) for bound in (whole.lower, whole.upper))
        self.problem = replace(whole, lower=lower, upper=upper)
        self._values, self._columns = lower.copy(), np.arange(len(lower))
        for _ in range(_PASSES):
            self._drop_idle()
            self._tighten()
        self._drop_idle()

    def restore(self, values: Floats) -> Floats:
        """The values of the whole problem."""
        whole = self._values.copy()
        whole[self._columns] = values
        return whole

    def _drop_idle(self) -> None:
        problem = self.problem
        assert problem.track is not None
        free, (least, most) = problem.lower < problem.upper, Activity(problem.matrix).range(problem)
        binding = (least < problem.row_lower - _ROUNDING) | (most > problem.row_upper + _ROUNDING)
        self._values[self._columns], self._columns = problem.lower, self._columns[free]
        smaller = holding(problem, problem.matrix[binding][:, free], binding, free, problem.lower)
        offset = problem.objective(np.where(free, 0, problem.lower))
        self.problem = replace(smaller, offset=offset, track=problem.track[free])

    def _tighten(self) -> None:
        """A row with one column is a bound, and a row without slack holds its columns down."""
        problem, matrix = self.problem, self.problem.matrix
        single = np.diff(matrix.indptr) == 1
        entries = matrix.indptr[:-1][single]
        lower, upper = divided(problem.row_lower[single], problem.row_upper[single], matrix.data[entries])
        np.maximum.at(problem.lower, matrix.indices[entries], lower)
        np.minimum.at(problem.upper, matrix.indices[entries], upper)
        problem.lower[problem.integer] = np.ceil(problem.lower[problem.integer] - WHOLE)
        problem.upper[problem.integer] = np.floor(problem.upper[problem.integer] + WHOLE)
        full = matrix[Activity(matrix).range(problem)[0] >= problem.row_upper - _ROUNDING]
        held = full.indices[full.data > 0]
        problem.upper[held] = problem.lower[held]


def _units(problem: Problem) -> Integers:
    """A unit is what rows of integers alone hold together, such as status, start and stop."""
    return _joined(problem, problem.matrix[abs(problem.matrix) @ ~problem.integer == 0])


def _joined(problem: Problem, rows: sparse.csr_array) -> Integers:
    """For each column a number, which it shares with all tracks that these rows join to its own."""
    assert problem.track is not None
    firsts = np.repeat(rows.indptr[:-1], np.diff(rows.indptr))
    tracks, size = problem.track[rows.indices], problem.track.max() + 1
    links = sparse.csr_array((np.ones(rows.nnz), (tracks[firsts], tracks)), shape=(size, size))
    group: Integers = connected_components(links, directed=False)[1][problem.track]
    return group

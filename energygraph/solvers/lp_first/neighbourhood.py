"""The part of a problem that its relaxation leaves open."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from energygraph.algebra.linear import Floats, Integers, Mask
from energygraph.algebra.problem import Problem
from energygraph.solvers.reductions.base import Activity, divided
from energygraph.solvers.reductions.idle import holding

#: HiGHS's own tolerance for integers.
WHOLE = 1e-6
_ROUNDING = 1e-9
#: A fixed status fixes the output, and that in turn the reserve.
_PASSES = 3
#: For each unit that is partly on, so many more stay open.
_FILLERS = 1.5


def fractional(problem: Problem, values: Floats) -> Mask:
    return problem.integer & (abs(values - values.round()) > WHOLE)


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
    """For each column a number. Tracks share one if a row of integers alone joins them, as status, start and stop."""
    assert problem.track is not None
    pure = problem.matrix[abs(problem.matrix) @ ~problem.integer == 0]
    firsts = np.repeat(pure.indptr[:-1], np.diff(pure.indptr))
    tracks, size = problem.track[pure.indices], problem.track.max() + 1
    links = sparse.csr_array((np.ones(pure.nnz), (tracks[firsts], tracks)), shape=(size, size))
    unit: Integers = connected_components(links, directed=False)[1][problem.track]
    return unit

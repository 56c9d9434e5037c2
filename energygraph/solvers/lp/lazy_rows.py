"""Where nearly all rows limit the difference of two columns, as ramp limits do, few of them bind.

The LP without them is small, and its duals are nearly right. From its optimum, sifting takes in those that matter.
"""

import numpy as np

from energygraph.algebra.linear import Mask
from energygraph.algebra.problem import Problem
from energygraph.errors import UnboundedError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.lp.decomposition.sifting import optimum_from, solved
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.presolve.reduction import cut

#: With a smaller share of such rows, or fewer of them, the second solve costs more than the first one saves.
_SHARE, _FEWEST = 0.9, 10_000


def has_lazy_rows(problem: Problem, parts: float = 1) -> bool:
    """Whether that pays in each of so many equal parts of the problem."""
    lazy = _are_lazy(problem)
    return bool(lazy.sum() >= max(_SHARE * len(lazy), _FEWEST * parts))


def solved_lazily(problem: Problem, highs: Highs) -> Vertex:
    rows, start = np.flatnonzero(~_are_lazy(problem)), Vertex.blank(problem)
    try:
        start.take(rows, np.s_[:], solved(cut(problem, problem.matrix[rows], rows, np.s_[:]), highs))
    except UnboundedError:
        return solved(problem, highs)
    return optimum_from(start, problem, highs)


def _are_lazy(problem: Problem) -> Mask:
    return (np.diff(problem.matrix.indptr) == 2) & (problem.row_lower < problem.row_upper)

"""Takes out of a plan what two opposite variables, such as buying and selling, have in common."""

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem

_NEGLIGIBLE = 1e-7


def cancel_opposites(problem: Problem, values: Floats, pairs: Integers) -> None:
    """``pairs`` has two rows of columns. A pair stays as it is if a user's own row or cost needs it to."""
    overlap = (values[pairs] - problem.lower[pairs]).min(axis=0)
    free = (overlap > 0) & (problem.cost[pairs].sum(axis=0) >= 0) & ~problem.integer[pairs].any(axis=0)
    if not free.any():
        return
    pairs, overlap = pairs[:, free], overlap[free]
    effect, activity = problem.matrix[:, pairs[0]] + problem.matrix[:, pairs[1]], problem.matrix @ values
    allowed = np.maximum(_miss(problem, activity), 0) + _NEGLIGIBLE
    while (broken := _miss(problem, activity - effect @ overlap) > allowed).any():
        overlap[abs(effect).T @ broken > 0] = 0
    values[pairs] -= overlap


def _miss(problem: Problem, activity: Floats) -> Floats:
    return np.maximum(problem.row_lower - activity, activity - problem.row_upper)

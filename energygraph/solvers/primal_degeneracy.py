"""Takes out of a plan what is in it by chance: the common part of buying and selling, or an unused indicator."""

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.problem import Problem
from energygraph.solvers.scaling import Scaling

_NEGLIGIBLE, _ROUNDING_ERROR = 1e-9, 1e-11


def snap_to_bounds(problem: Problem, values: Floats) -> None:
    """A value of -1e-12 or 0.9999999 must reach neither the user nor the next window."""
    np.clip(values, problem.lower, problem.upper, out=values)
    # A tiny upper bound is real.
    values[(values < _ROUNDING_ERROR) & (problem.lower == 0) & (values < problem.upper)] = 0
    values += 0.0  # turns -0.0 into 0.0


def cancel_opposites(problem: Problem, values: Floats, pairs: Integers, scaling: Scaling) -> None:
    """``pairs`` has two rows of columns. A pair stays as it is if a user's own row or cost needs it to."""
    if not pairs.size:
        return
    units = scaling.column_units[pairs]
    steps = units[0] / units
    overlap = ((values[pairs] - problem.lower[pairs]) / steps).min(axis=0)
    free = (overlap > 0) & ((problem.cost[pairs] * steps).sum(axis=0) >= 0) & ~problem.integer[pairs].any(axis=0)
    if free.any():
        pairs, steps = pairs[:, free], steps[:, free]
        effect = problem.matrix[:, pairs[0]] + problem.matrix[:, pairs[1]] @ sparse.diags_array(steps[1])
        values[pairs] -= steps * _harmless(problem, values, effect, overlap[free])


def reset_unused_indicators(problem: Problem, values: Floats, indicators: Integers) -> None:
    """Sets these binaries to 0 wherever no row and no cost needs them to be 1."""
    indicators = indicators[(values[indicators] > problem.lower[indicators]) & (problem.cost[indicators] >= 0)]
    if len(indicators):
        amounts = values[indicators] - problem.lower[indicators]
        values[indicators] -= _harmless(problem, values, problem.matrix[:, indicators], amounts)


def _harmless(problem: Problem, values: Floats, effect: sparse.csr_array, amounts: Floats) -> Floats:
    """The amounts, with 0 for those that would break a row. ``effect`` holds what one unit of each adds to the rows."""
    activity = problem.matrix @ values
    allowed = np.maximum(_miss(problem, activity), 0) + _NEGLIGIBLE
    while (broken := _miss(problem, activity - effect @ amounts) > allowed).any():
        amounts[abs(effect).T @ broken > 0] = 0
    return amounts


def _miss(problem: Problem, activity: Floats) -> Floats:
    return np.maximum(problem.row_lower - activity, activity - problem.row_upper)

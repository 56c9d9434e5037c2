"""How far the variables of curves can go. Most have no bound of their own, and take it from a neighbour."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.solvers.nonlinear.curves import UnivariateTerms, curves_of
from energygraph.solvers.nonlinear.powers import LARGEST

_PASSES = 12
_ROUNDING = 1e-15


def argument_ranges(problem: Problem, curves: UnivariateTerms) -> tuple[Floats, Floats]:
    """By curve, bounds that every plan keeps. The upper one may be infinite."""
    lower, upper, arguments = problem.lower.copy(), problem.upper.copy(), curves.arguments
    lower[arguments] = lower[arguments].clip(0)
    for _ in range(_PASSES):
        known = np.isfinite(lower).sum() + np.isfinite(upper).sum()
        for _ in range(3):
            _through_rows(problem, lower, upper)
        _through_curves(curves, lower, upper)
        if known == np.isfinite(lower).sum() + np.isfinite(upper).sum():
            break
    # In an infeasible problem the bounds cross, and any range will do.
    least = np.minimum(lower[arguments], problem.upper[arguments].clip(0, LARGEST))
    return least, np.maximum(upper[arguments], least)


def within_reach(problem: Problem) -> Problem:
    """The problem with bounds on what its curves can give, which is all that a linear solver sees of them."""
    if (curves := curves_of(problem)) is None:
        return problem
    lower, upper, results = problem.lower.copy(), problem.upper.copy(), curves.results
    least, most = result_ranges(curves, lower, upper)
    lower[results], upper[results] = np.maximum(lower[results], least), np.minimum(upper[results], most)
    return replace(problem, lower=lower, upper=upper)


def result_ranges(curves: UnivariateTerms, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """By definition, the least and the most that it gives while the columns keep within these bounds."""
    left = lower[curves.arguments].clip(0)
    right = np.maximum(upper[curves.arguments], left)
    turns = np.nan_to_num(curves.function.derivative().roots()).T
    values = np.array([curves.function(np.clip(x, left, np.minimum(right, LARGEST))) for x in (left, right, *turns)])
    trend = np.where(np.isinf(right), curves.function.derivative()(np.full(len(curves), LARGEST)), 0.0)
    least, most = np.where(trend < 0, -np.inf, values.min(axis=0)), np.where(trend > 0, np.inf, values.max(axis=0))
    least, most = curves.total(least), curves.total(most)
    return np.where(abs(least) < LARGEST, least, -np.inf), np.where(abs(most) < LARGEST, most, np.inf)


def _through_rows(problem: Problem, lower: Floats, upper: Floats) -> None:
    """Each term of a row can be no more than what its bound leaves when all others are at their least."""
    matrix, count = problem.matrix, len(problem.row_lower)
    rows, columns = np.repeat(np.arange(count), np.diff(matrix.indptr)), matrix.indices
    for factors, bound in ((matrix.data, problem.row_upper), (-matrix.data, -problem.row_lower)):
        least = factors * np.where(factors > 0, lower[columns], upper[columns])
        is_open = np.isinf(least)
        least[is_open] = 0
        room = bound - np.bincount(rows, least, count) + _ROUNDING * np.bincount(rows, abs(least), count)
        limit = (room[rows] + least) / factors
        usable = (np.bincount(rows, is_open, count)[rows] == is_open) & (abs(limit) < LARGEST)
        np.minimum.at(upper, columns[usable & (factors > 0)], limit[usable & (factors > 0)])
        np.maximum.at(lower, columns[usable & (factors < 0)], limit[usable & (factors < 0)])


def _through_curves(curves: UnivariateTerms, lower: Floats, upper: Floats) -> None:
    """A curve that is alone in its definition ends where it leaves the bounds of the result for good."""
    results, definitions = curves.results, curves.definitions
    is_alone = np.bincount(definitions)[definitions] == 1
    for side, bound in ((-1, lower[results]), (1, upper[results])):
        chosen = np.flatnonzero(is_alone & np.isfinite(bound[definitions]) & np.isinf(upper[curves.arguments]))
        excess = curves.function.take(chosen).plus((curves.constants - bound)[definitions[chosen]])
        last = np.nan_to_num(excess.roots()).max(axis=1) * (1 + 1e-9)
        leaves = (side * excess(np.full(len(chosen), LARGEST)) > 0) & (last > 0)
        np.minimum.at(upper, curves.arguments[chosen[leaves]], last[leaves])
    least, most = result_ranges(curves, lower, upper)
    lower[results], upper[results] = np.maximum(lower[results], least), np.minimum(upper[results], most)

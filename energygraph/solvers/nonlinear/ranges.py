"""How far the variables of curves can go. Most have no bound of their own, and take it from a neighbour."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.solvers.bound_tightening import propagate
from energygraph.solvers.nonlinear.curves import UnivariateTerms, curves_of
from energygraph.solvers.nonlinear.powers import LARGEST

_PASSES = 12


def argument_ranges(problem: Problem, curves: UnivariateTerms) -> tuple[Floats, Floats]:
    """By curve, bounds that every plan keeps. The upper one may be infinite."""
    lower, upper, arguments = problem.lower.copy(), problem.upper.copy(), curves.arguments
    lower[arguments] = lower[arguments].clip(0)
    for _ in range(_PASSES):
        known = np.isfinite(lower).sum() + np.isfinite(upper).sum()
        for _ in range(3):
            propagate(problem, lower, upper)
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

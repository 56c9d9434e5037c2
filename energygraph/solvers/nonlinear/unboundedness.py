"""Finds out beforehand that a non-linear model is unbounded. A global solver would search it for ever."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.problem import Problem
from energygraph.errors import InfeasibleError, SolverError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.nonlinear.curves import UnivariateTerms, curves_of
from energygraph.solvers.nonlinear.powers import LARGEST
from energygraph.solvers.nonlinear.ranges import argument_ranges
from energygraph.solvers.settings import Settings

#: As good as infinite for a cost or a value, and still a number to HiGHS.
_HUGE = 1e12


def refuse_unbounded_curves(problem: Problem, settings: Settings) -> None:
    """Raises ``UnboundedError`` if costs fall without end along a curve. Any other fault is left to the solver."""
    with suppress(InfeasibleError, SolverError):
        if problem.polynomials and np.isinf(argument_ranges(problem, UnivariateTerms(problem))[1]).any():
            Highs(settings).solve(asymptotic_problem(problem).relaxed())


def asymptotic_problem(problem: Problem) -> Problem:
    """An LP in which each curve that is only a cost has its final slope, and no other curve can grow without end."""
    if (curves := curves_of(problem)) is None:
        return problem
    cost, lower, upper = problem.cost.copy(), problem.lower.copy(), problem.upper.copy()
    is_cost, results = ~curves.binding[curves.definitions], curves.results[curves.definitions]
    slopes = curves.function.derivative()(np.full(len(curves), LARGEST)) * cost[results]
    np.add.at(cost, curves.arguments[is_cost], slopes[is_cost].clip(-_HUGE, _HUGE))
    cost[results[is_cost]] = 0
    held = np.append(curves.arguments[~is_cost], results[~is_cost])
    lower[held], upper[held] = lower[held].clip(-_HUGE), upper[held].clip(max=_HUGE)
    return replace(problem, cost=cost, lower=lower, upper=upper, polynomials=[])

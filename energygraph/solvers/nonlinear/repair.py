"""Moves a solution that is near the curves onto them."""

from dataclasses import replace

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.errors import InfeasibleError, SolverError
from energygraph.solvers.interfaces.highs import Highs
from energygraph.solvers.nonlinear.curves import UnivariateTerms, is_noticeable
from energygraph.solvers.nonlinear.envelope import with_rows
from energygraph.solvers.settings import Settings

_ATTEMPTS = 12
_LEAST_REACH = 1e-7
#: A curve counts as no flatter than its definition's slopes together, divided by this.
_FLATTEST = 30


def repaired(problem: Problem, curves: UnivariateTerms, values: Floats, settings: Settings) -> Floats | None:
    """A plan that meets the exact formulas and has the integers of ``values``, or None if none is found near them.

    Each step puts a short chord in place of every curve, as Newton's method would a tangent.
    """
    fixed, reach, failures = problem.fixed_at(values), np.inf, 0
    for _ in range(_ATTEMPTS):
        exact = curves.exact(values)
        miss = np.where(curves.binding, values[curves.results] - exact, 0.0)
        if not is_noticeable(miss, exact).any():
            plan = values.copy()
            plan[curves.results] = exact
            return plan
        reach = max(min(_distance(curves, values, miss), reach / 2) * 10**failures, _LEAST_REACH)
        try:
            values, failures = Highs(settings).solve(_on_chords(fixed, curves, values, reach)).values, 0
        except (InfeasibleError, SolverError):
            if (failures := failures + 1) > 2:
                break
    return None


def _distance(curves: UnivariateTerms, values: Floats, miss: Floats) -> float:
    """Twice as far as a variable must move to make up for the miss of its definition.

    The steepest curve of a definition may be a root at 0, which should stay there, so the flattest one counts.
    """
    x = values[curves.arguments].clip(0)
    slopes = np.maximum(abs(curves.function.chord(x, x * 1.001 + 1e-3)), 1e-12)
    total = np.bincount(curves.definitions, slopes)
    usable = np.maximum(slopes, total[curves.definitions] / _FLATTEST)
    return float(min(2 * (abs(miss[curves.definitions]) / usable).max(), x.max() / 2 + 1))


def _on_chords(problem: Problem, curves: UnivariateTerms, values: Floats, reach: float) -> Problem:
    arguments, lower, upper = curves.arguments, problem.lower.copy(), problem.upper.copy()
    lower[arguments] = np.clip(values[arguments] - reach, lower[arguments].clip(0), upper[arguments])
    upper[arguments] = np.clip(values[arguments] + reach, lower[arguments], upper[arguments])
    left, right = lower[arguments], upper[arguments]
    slope = curves.function.chord(left, right)
    entries = [(np.arange(len(curves.results)), curves.results, 1), (curves.definitions, arguments, -slope)]
    return with_rows(
        replace(problem, lower=lower, upper=upper), curves.total(curves.function(left) - slope * left), entries
    )

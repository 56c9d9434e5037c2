"""A problem's polynomials, taken apart into curves in one variable."""

import numpy as np

from energygraph.algebra.linear import Floats, Mask
from energygraph.algebra.problem import Polynomial, Problem
from energygraph.errors import SolverError
from energygraph.solvers.interfaces.pyomo_solvers import NEEDS_SCIP
from energygraph.solvers.nonlinear.powers import Powers


class UnivariateTerms:
    """A *definition* is one polynomial in one step: its result is a constant plus one curve for each variable."""

    def __init__(self, problem: Problem) -> None:
        polynomials = problem.polynomials
        constants, sums = zip(*map(_by_variable, polynomials), strict=True)
        steps, width = [len(each.result) for each in polynomials], max(len(t) for found in sums for _, t in found)
        numbers = np.split(np.arange(sum(steps)), np.cumsum(steps)[:-1])
        self._names = np.repeat([polynomial.description for polynomial in polynomials], steps)
        #: By definition, its column and its constant.
        self.results = np.concatenate([polynomial.result for polynomial in polynomials])
        self.constants = np.concatenate(constants)
        #: By curve, its definition, the column of its variable and its function.
        self.definitions = np.concatenate([own for own, found in zip(numbers, sums, strict=True) for _ in found])
        self.arguments = np.concatenate([columns for found in sums for columns, _ in found])
        self.function = Powers(np.zeros((len(self), width)), np.zeros((len(self), width)))
        first = 0
        for columns, terms in (curve for found in sums for curve in found):
            for at, (exponent, factor) in enumerate(terms.items()):
                cells = np.s_[first : first + len(columns), at]
                self.function.factors[cells], self.function.exponents[cells] = factor, exponent
            first += len(columns)
        is_bound = np.isfinite(problem.lower) | np.isfinite(problem.upper) | problem.integer
        is_bound[problem.matrix.indices] = True
        #: By definition, whether the plan must meet it. Otherwise its result is only a cost.
        self.binding: Mask = is_bound[self.results]

    def __len__(self) -> int:
        return len(self.arguments)

    def name(self, chosen: Mask) -> str:
        """How messages name the first of these curves."""
        return str(self._names[self.definitions[np.argmax(chosen)]])

    def total(self, by_curve: Floats) -> Floats:
        """The result of each definition if its curves have these values."""
        return self.constants + np.bincount(self.definitions, by_curve, len(self.results))

    def exact(self, values: Floats) -> Floats:
        return self.total(self.function(values[self.arguments].clip(0)))


def is_noticeable(miss: Floats, value: Floats) -> Mask:
    """Whether a value is missed by more than HiGHS misses any row."""
    return abs(miss) > 1e-7 + 1e-9 * abs(value)


def _by_variable(polynomial: Polynomial) -> tuple[Floats, list[tuple[np.ndarray, dict[float, Floats]]]]:
    """The constant, and for each variable its columns and the factor of each exponent."""
    constant, found = np.zeros(len(polynomial.result)), dict[int, tuple[np.ndarray, dict[float, Floats]]]()
    for factor, powers in polynomial.monomials:
        if len(powers) > 1:
            raise SolverError(f"HiGHS cannot take {polynomial.description}, which multiplies variables; {NEEDS_SCIP}")
        if not powers:
            constant += factor
        for columns, exponent in powers:
            terms = found.setdefault(int(columns[0]), (columns, {}))[1]
            terms[exponent] = terms.get(exponent, 0.0) + factor
    return constant, list(found.values())


def curves_of(problem: Problem) -> UnivariateTerms | None:
    """None if the problem is linear, or has a product of variables."""
    try:
        return UnivariateTerms(problem) if problem.polynomials else None
    except SolverError:
        return None

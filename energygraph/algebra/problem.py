"""An optimisation problem as bare arrays, and its solution."""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats, Integers, Mask

#: The step of a column that belongs to none, such as a capacity.
TIMELESS = -1


@dataclass
class Polynomial:
    """In each step, ``x[result] = sum of factor * product of x[column] ** exponent`` over the monomials."""

    #: How messages name it.
    description: str
    result: Integers
    #: Each is a factor per step and a list of (column per step, exponent).
    monomials: list[tuple[Floats, list[tuple[Integers, float]]]]

    def evaluate(self, solution: Floats) -> Floats:
        total = np.zeros(len(self.result))
        for factor, powers in self.monomials:
            total += factor * np.prod([solution[columns] ** exponent for columns, exponent in powers], axis=0)
        return total


@dataclass
class Problem:
    """Minimise ``cost @ x + offset`` with ``row_lower <= matrix @ x <= row_upper`` and ``lower <= x <= upper``."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    #: The step of each column, counted from the start of the window. Solvers use it to find structure in time.
    step: Integers
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0
    #: For each column a number that it shares with the other steps of the same variable and member.
    track: Integers | None = None
    polynomials: list[Polynomial] = field(default_factory=list)

    def objective(self, values: Floats) -> float:
        return float(self.cost @ values + self.offset)

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.cost - self.matrix.T @ duals


@dataclass
class Solution:
    """Values of the columns and, if there are any, duals of the rows."""

    values: Floats
    duals: Floats | None = None
    #: No plan costs less than this. None if the values are proven optimal.
    bound: float | None = None
    #: Where the duals come from: "lp", "fixed" or "relaxed".
    pricing: str | None = None
    #: Most by which the objective may be off because non-linear terms were approximated.
    approximation_error: float = 0.0
    #: What the user should know, such as a limit that was reached.
    warnings: list[str] = field(default_factory=list)

"""An optimisation problem as bare arrays, and its solution."""

from dataclasses import dataclass, field, replace
from typing import Any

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
            total += factor * np.prod([solution[columns].clip(0) ** power for columns, power in powers], axis=0)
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

    @property
    def steps(self) -> int:
        return int(self.step.max(initial=0)) + 1

    def objective(self, values: Floats) -> float:
        # Not ``@``: BLAS's threads would go on spinning, and take a core from HiGHS.
        return float(np.einsum("i,i", self.cost, values) + self.offset)

    def reduced_costs(self, duals: Floats) -> Floats:
        return self.cost - self.matrix.T @ duals

    def has_matrix_of(self, other: "Problem") -> bool:
        """Whether the two differ in costs and bounds at most."""
        own, theirs = self.matrix, other.matrix
        if own.shape != theirs.shape or not np.array_equal(self.integer, other.integer):
            return False
        parts = ("indptr", "indices", "data")
        return own is theirs or all(np.array_equal(getattr(own, name), getattr(theirs, name)) for name in parts)

    def is_met_by(self, values: Floats, tolerance: float = 1e-5) -> bool:
        rows, whole = self.matrix @ values, values[self.integer]
        misses = (self.lower - values, values - self.upper, self.row_lower - rows, rows - self.row_upper)
        return all((miss <= tolerance).all() for miss in (*misses, abs(whole - whole.round())))

    def row_steps(self) -> Integers:
        """For each row, the latest step among its columns."""
        steps, filled = np.full(len(self.row_lower), TIMELESS, dtype=np.int32), np.diff(self.matrix.indptr) > 0
        steps[filled] = np.maximum.reduceat(self.step[self.matrix.indices], self.matrix.indptr[:-1][filled])
        return steps

    def relaxed(self) -> "Problem":
        return replace(self, integer=np.zeros_like(self.integer))

    def fixed_at(self, values: Floats) -> "Problem":
        """The LP in which the integers have these values."""
        lower, upper = (np.where(self.integer, values.round(), bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper).without_fixed_integers().relaxed()

    def without_fixed_integers(self) -> "Problem":
        """Their terms move to the right side, where a large one cannot swamp the digits of the others."""
        fixed, old = self.integer & (self.lower == self.upper), self.matrix
        if not fixed.any():
            return self
        held = old @ np.where(fixed, self.lower, 0.0)
        matrix = sparse.csr_array((old.data * ~fixed[old.indices], old.indices, old.indptr), old.shape, copy=True)
        matrix.eliminate_zeros()
        return replace(self, matrix=matrix, row_lower=self.row_lower - held, row_upper=self.row_upper - held)

    def with_rows(self, entries: sparse.csr_array, lower: Floats, upper: Floats) -> "Problem":
        matrix = sparse.csr_array(sparse.vstack([self.matrix, entries], format="csr"))
        row_lower, row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return replace(self, matrix=matrix, row_lower=row_lower, row_upper=row_upper)

    def without_costs(self) -> "Problem":
        return replace(self, cost=np.zeros_like(self.cost), offset=0.0)

    def with_columns(
        self,
        entries: sparse.csr_array,
        *,
        cost: Any,
        step: Any,
        lower: Any = 0.0,
        upper: Any = np.inf,
        integer: Any = False,
    ) -> "Problem":
        """This problem with more columns at the end, which have these ``entries`` in its rows."""
        count = entries.shape[1]
        added = {"cost": cost, "step": step, "lower": lower, "upper": upper, "integer": integer}
        if self.track is not None:
            added["track"] = self.track.max(initial=0) + 1 + np.arange(count)
        vectors: dict[str, Any] = {
            name: np.append(getattr(self, name), np.broadcast_to(new, count)) for name, new in added.items()
        }
        return replace(self, matrix=sparse.csr_array(sparse.hstack([self.matrix, entries], format="csr")), **vectors)


@dataclass
class Solution:
    """Values of the columns and, if there are any, duals of the rows."""

    values: Floats
    duals: Floats | None = None
    #: No plan costs less than this. None if the values are proven optimal.
    bound: float | None = None
    #: The optimum without integers, if the search had to find it.
    relaxation: "Solution | None" = None
    #: Where the duals come from: "lp", "fixed" or "relaxed".
    pricing: str | None = None
    #: Most by which the objective may be off because non-linear terms were approximated.
    approximation_error: float = 0.0
    #: The share by which the cost may lie above the best possible.
    gap: float = 0.0
    #: What the check found: the largest relative violation and, for an LP, the relative duality gap.
    violation: float | None = None
    duality_gap: float | None = None
    #: What the user should know, such as a limit that was reached.
    warnings: list[str] = field(default_factory=list)

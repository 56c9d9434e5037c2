"""An amount that the solver sees in one form, and that results take from the plan itself."""

from collections.abc import Callable

import numpy as np

from energygraph.algebra.linear import Floats, Integers, Linear


class Measured(Linear):
    """A linear expression for the solver, and a function of the solution for the results.

    A variable that bounds a maximum from above is that maximum only where it costs money, and only over the whole
    window. Arithmetic on this gives the plain expression.
    """

    def __init__(self, linear: Linear, measure: Callable[[Floats], Floats]) -> None:
        super().__init__(linear.size, linear.terms, linear.constant)
        self._measure = measure

    def evaluate(self, solution: Floats, steps: int) -> Floats:
        return self._measure(solution)

    def sum_into(self, targets: Integers, size: int) -> "Measured":
        def summed(solution: Floats) -> Floats:
            values = self._measure(solution)
            total = np.zeros((size + 1, values.shape[1]))  # the extra row receives what is dropped
            np.add.at(total, targets, values)
            return total[:-1]

        return Measured(super().sum_into(targets, size), summed)

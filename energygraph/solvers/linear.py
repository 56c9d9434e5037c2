"""Solves linear programs, one after another."""

from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.highs import Highs
from energygraph.solvers.settings import Settings


class LinearSolver:
    """Keeps HiGHS and its basis from one problem to the next."""

    def __init__(self) -> None:
        self._highs: Highs | None = None

    def solve(self, problem: Problem, settings: Settings) -> Solution:
        if self._highs is None or settings.plain:
            self._highs = Highs(settings)
        self._highs.settings = settings
        return self._highs.solve(problem)

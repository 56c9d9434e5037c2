"""Solves problems with integers."""

from energygraph.algebra.problem import Problem, Solution
from energygraph.solvers.highs import Highs
from energygraph.solvers.settings import Settings


def solve_integer(problem: Problem, settings: Settings) -> Solution:
    return Highs(settings).solve(problem)

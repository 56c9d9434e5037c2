"""Hands the solver another problem on the columns of a model, which stays as it is."""

import copy

import pyomo.environ as pyo

from energygraph.algebra.problem import Problem
from energygraph.algebra.pyomo_views.edits import Edits


def restated(edits: Edits, problem: Problem, *new_rows: str) -> Edits:
    """``new_rows`` are the names, for messages, of the rows that the problem has at its end."""
    twin = copy.copy(edits)
    twin.problem, first = problem, len(edits.problem.row_lower)
    twin.own_rows = edits.own_rows | {first + at: pyo.Constraint(name=name) for at, name in enumerate(new_rows)}
    return twin

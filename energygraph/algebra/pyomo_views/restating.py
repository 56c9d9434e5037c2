"""Hands the solver another problem on the columns of a program, which stays as it is."""

import copy

import pyomo.environ as pyo

from energygraph.algebra.problem import Problem
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits


def restated(
    program: Program, edits: Edits | None, problem: Problem, *new_rows: str, auxiliary: bool = False
) -> tuple[Program, Edits | None]:
    """The arguments of ``Solver.solve``. ``new_rows`` name, for messages, the rows that the problem has at its end.

    An ``auxiliary`` problem is for HiGHS: it needs no prices, and leaves out what a user added beyond the arrays.
    """
    program, edits = copy.copy(program), copy.copy(edits)
    if edits and new_rows:
        named = enumerate(new_rows, len(edits.problem.row_lower))
        edits.own_rows = edits.own_rows | {row: pyo.Constraint(name=name) for row, name in named}
    (edits or program).problem = problem
    if auxiliary:
        program.priced = []
        if edits:
            edits.not_linear = []
    return program, edits

"""A window's problem with other costs or bounds, in the form that a solver takes."""

import copy

from energygraph.algebra.problem import Problem
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits


def restated(
    program: Program, edits: Edits | None, problem: Problem, auxiliary: bool = False
) -> tuple[Program, Edits | None]:
    """An ``auxiliary`` problem is for HiGHS: it needs no prices, and leaves out what a hook added beyond the arrays."""
    program, edits = copy.copy(program), copy.copy(edits)
    (edits or program).problem = problem
    if auxiliary:
        program.priced = []
        if edits:
            edits.not_linear = []
    return program, edits

"""To a window, energy at its end may be worth nothing. Of equally cheap plans, it takes one that wastes none."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from energygraph.algebra.problem import Solution
from energygraph.algebra.program import Program
from energygraph.algebra.pyomo_views.edits import Edits
from energygraph.algebra.pyomo_views.restating import restated
from energygraph.errors import EnergyGraphError
from energygraph.solvers.pipeline import Solver
from energygraph.solvers.settings import Settings

#: The share of a storage's size from which room, or a gain, is more than rounding.
_ROOM = 1e-7


def keep_spilled_energy(program: Program, edits: Edits | None, solution: Solution, settings: Settings) -> None:
    """Only what is free may change, and no storage gets emptier. So the cost stays, and with it the prices."""
    problem, values = (edits or program).problem, solution.values
    if not program.losses or (edits and edits.not_linear):
        return
    is_wanted, reduced = np.zeros(len(values), dtype=bool), None
    if solution.duals is not None:
        reduced = problem.reduced_costs(solution.duals)
    for lost, held in ((loss.terms[0].columns, store.terms[0].columns) for loss, store in program.losses):
        is_worthless = values[lost] > 0
        if reduced is not None:
            is_worthless |= reduced[lost] == 0
        has_room = values[held] < problem.upper[held] * (1 - _ROOM)
        is_wanted[held[(is_worthless & has_room).any(axis=1)]] = True
    if not is_wanted.any():
        return
    fixed = (problem.cost != 0) | problem.integer
    for polynomial in problem.polynomials:
        fixed[polynomial.result] = True
        for columns, _ in (power for _, powers in polynomial.monomials for power in powers):
            fixed[columns] = True
    lower, upper = np.where(fixed, values, problem.lower), np.where(fixed, values, problem.upper)
    for family in (program.variables[name] for name in program.published_to("_content")):
        family.read(lower)[:] = family.read(values)
    fullest = replace(problem.relaxed(), cost=-1.0 * is_wanted, lower=lower, upper=upper, polynomials=[])
    with suppress(EnergyGraphError):  # the plan that there is remains optimal
        found = Solver(Settings(threads=settings.threads)).solve(*restated(program, edits, fullest, auxiliary=True))
        if (found.values - values)[is_wanted].max() > _ROOM * abs(found.values[is_wanted]).max():
            solution.values = np.where(fixed, values, found.values)

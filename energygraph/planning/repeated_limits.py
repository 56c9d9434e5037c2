"""Days or months that are made of the same typical periods have one limit many times, and share its dual."""

from collections import defaultdict
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.planning.program import PlanProgram


def evenly_spread(plan: PlanProgram, problem: Problem, duals: Floats) -> Floats:
    """A solver may put the dual of all such rows on one. Any split is optimal, so each gets the same for a unit."""
    duals = duals.copy()
    for part in (run.slices[0] for run in plan.runs if run.typical):
        program, copies = part.program, defaultdict[Any, dict[int, float]](dict)
        for name in program.run_sums.keys() & set(program.published_to("shadow_prices")):
            family = program.rows[name]
            for key, row in zip(family.keys, family.read(part.placed.rows.astype(float))[:, 0], strict=True):
                if not np.isnan(row) and (form := _form(problem, int(row))):
                    copies[key[0], form[0]][int(row)] = form[1]
        for sizes in (own for own in copies.values() if len(own) > 1):
            duals[list(sizes)] = np.average(duals[list(sizes)], weights=list(sizes.values()))
    return duals


def _form(problem: Problem, row: int) -> tuple[Any, float] | None:
    """What a row has in common with its multiples, and its size. The amount that it misses is its own, and left out."""
    entries = slice(*problem.matrix.indptr[row : row + 2])
    columns, factors = problem.matrix.indices[entries], problem.matrix.data[entries]
    chosen = np.flatnonzero(problem.step[columns] >= 0)
    chosen = chosen[np.argsort(columns[chosen])]
    if not (size := abs(factors[chosen]).sum()):
        return None
    bounds = f"{problem.row_lower[row] / size + 0.0:.9g} {problem.row_upper[row] / size + 0.0:.9g}"
    return (columns[chosen].tobytes(), (factors[chosen] / size).round(10).tobytes(), bounds), size

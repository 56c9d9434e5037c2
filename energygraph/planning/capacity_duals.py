"""What bounds capacities alone is repeated in all slices of a period, and its dual is spread over them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.graph.snapshot import Key
from energygraph.planning.outline import RunName
from energygraph.planning.program import PlanProgram
from energygraph.planning.slices import Slice


def capacity_duals(
    plan: PlanProgram, problem: Problem, duals: Floats, reduced: Floats
) -> dict[tuple[RunName, str, Key], float]:
    """By run, name and member, the sum over all its copies. A row with other terms in another scenario is no copy."""
    sums, copy_of = defaultdict[Any, float](float), dict[tuple[RunName, str, Key], Any]()
    for run in plan.runs:
        for part in run.slices:
            for name, key, terms, dual in _of_slice(part, problem, duals, reduced):
                sums[copy_of.setdefault((run.name, name, key), (run.name.period, name, key, terms))] += dual
    return {own: sums[original] for own, original in copy_of.items()}


def _of_slice(part: Slice, problem: Problem, duals: Floats, reduced: Floats) -> Iterator[tuple[str, Key, str, float]]:
    program, placed = part.program, part.placed
    of_rows, of_columns = placed.duals(duals), reduced[placed.columns]
    groups = ((program.rows, part.sizing_rows, of_rows), (program.variables, part.sizing, of_columns))
    for families, chosen, vector in groups:
        places = np.where(chosen & ~np.isnan(vector), np.arange(len(vector)), np.nan)
        for family in (family for family in families.values() if not family.per_step):
            for key, place in zip(family.keys, family.read(places)[:, 0], strict=True):
                if not np.isnan(place):
                    terms = _terms(problem, placed.rows[int(place)]) if families is program.rows else ""
                    yield family.name, key, terms, float(vector[int(place)])


def _terms(problem: Problem, row: int) -> str:
    """The bounds and factors of a row, without the digits that rounding may have changed."""
    factors = np.sort(problem.matrix.data[slice(*problem.matrix.indptr[row : row + 2])])
    return " ".join(f"{number + 0.0:.9g}" for number in (problem.row_lower[row], problem.row_upper[row], *factors))

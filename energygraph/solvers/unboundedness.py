"""Says in the user's labels and time along which columns the costs fall without end."""

from dataclasses import replace
from typing import Any

import numpy as np

from energygraph.algebra.problem import Problem
from energygraph.errors import EnergyGraphError
from energygraph.solvers.lp.method_choice import LinearSolver
from energygraph.solvers.messages import SHOWN, first_few
from energygraph.solvers.nonlinear.unboundedness import asymptotic_problem
from energygraph.solvers.settings import Settings
from energygraph.solvers.stated_problem import StatedProblem

_NEGLIGIBLE = 1e-7


def explain_unboundedness(stated: StatedProblem, scaled: Problem, settings: Settings) -> str:
    problem = asymptotic_problem(scaled)
    bounds = {name: getattr(problem, name) for name in ("lower", "upper", "row_lower", "row_upper")}
    cone: dict[str, Any] = {
        name: np.where(np.isfinite(bound), 0.0, bound if "row" in name else np.sign(bound))
        for name, bound in bounds.items()
    }
    try:
        ray = LinearSolver().solve(replace(problem.relaxed(), **cone), settings.for_diagnosis()).values
    except EnergyGraphError:
        ray = np.zeros(0)
    moving = np.flatnonzero(abs(ray) > _NEGLIGIBLE)
    if not len(moving):
        return "the model is unbounded"
    firsts = moving if problem.track is None else moving[np.unique(problem.track[moving], return_index=True)[1]]
    names = "\n- ".join(first_few(map(stated.column_name, firsts), len(firsts), 2 * SHOWN))
    return f"the model is unbounded: costs fall without end as these grow, so give one a limit:\n- {names}"

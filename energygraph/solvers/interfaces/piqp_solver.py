"""PIQP, an interior-point method that factorises. It cannot be interrupted, so a long run gets its own process."""

import math
import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import sparse

from energygraph.algebra.linear import Floats
from energygraph.algebra.problem import Problem
from energygraph.errors import SolverError
from energygraph.solvers.interfaces import interrupt, piqp_worker
from energygraph.solvers.progress import report
from energygraph.solvers.settings import Settings


class InteriorPoint(NamedTuple):
    """Near the middle of the optimal plans and of the optimal duals."""

    values: Floats
    duals: Floats
    #: The sizes of an ordinary value and an ordinary cost, to which its errors are relative.
    value_size: float
    cost_size: float


def solve_with_piqp(
    problem: Problem,
    curvature: Floats,
    settings: Settings,
    sizes: tuple[float, float] | None,
    *,
    is_quick: bool,
    is_wide: bool,
) -> InteriorPoint:
    """``curvature`` is the diagonal of the Hessian of the costs, and ``sizes`` an ordinary value and cost."""
    size, cost = sizes or _ordinary_sizes(problem, curvature)
    if not len(problem.cost):
        return InteriorPoint(np.zeros(0), np.zeros(len(problem.row_lower)), size, cost)
    equal = problem.row_lower == problem.row_upper
    other = ~equal & (np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper))
    arrays = (
        *(sparse.csc_matrix(sparse.diags_array(curvature * size / cost)), problem.cost / cost),
        *(sparse.csc_matrix(problem.matrix[equal]), problem.row_lower[equal] / size),
        *(sparse.csc_matrix(problem.matrix[other]), problem.row_lower[other] / size, problem.row_upper[other] / size),
        *(problem.lower / size, problem.upper / size),
    )
    if is_quick and not settings.log and settings.deadline == math.inf:
        answer = piqp_worker.run(arrays, is_wide)
    else:
        answer = _run_apart((arrays, is_wide), settings)
    if answer is None or not all(np.isfinite(part).all() for part in answer):
        raise SolverError("the interior-point method found no optimum")
    duals = np.zeros(len(equal))
    duals[equal], duals[other] = answer[1:]
    return InteriorPoint(answer[0] * size, duals * cost, size, cost)


def _ordinary_sizes(problem: Problem, curvature: Floats) -> tuple[float, float]:
    bounds = abs(np.concatenate([problem.row_lower, problem.row_upper, problem.lower, problem.upper]))
    bounds = bounds[(bounds > 0) & np.isfinite(bounds)]
    size = float(np.quantile(bounds, 0.5, method="lower")) if len(bounds) else 1.0
    costs = abs(problem.cost) + curvature * size
    return size, float(np.exp(np.log(costs[costs > 0]).mean())) if costs.any() else 1.0


def _run_apart(arrays: tuple[Any, ...], settings: Settings) -> Any:
    command, pipe = [sys.executable, piqp_worker.__file__], subprocess.PIPE
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    try:
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
    except OSError:
        return None
    lines, answers = list[str](), list[Any]()
    talk = threading.Thread(target=_exchange, args=(process.stdin, process.stdout, arrays, lines, answers), daemon=True)
    talk.start()
    try:
        while (talk.is_alive() or lines) and settings.seconds_left:
            talk.join(0.05)
            if interrupt.requested.is_set():
                raise KeyboardInterrupt
            while lines:
                _show(lines.pop(0), settings.log)
    finally:
        process.kill()
        process.wait()
        talk.join()
    return answers[0] if answers else None


def _exchange(to: IO[bytes], back: IO[bytes], arrays: Any, lines: list[str], answers: list[Any]) -> None:
    with back, suppress(OSError, EOFError, pickle.UnpicklingError):  # the process was stopped, or ran out of memory
        with to:
            pickle.dump(arrays, to, protocol=5)
        while (line := back.readline()) not in (b"", piqp_worker.END_OF_LOG):
            lines.append(line.decode(errors="replace").rstrip())
        answers.append(pickle.load(back))


def _show(line: str, log: bool) -> None:
    if log:
        print(line, flush=True)
    elif (words := line.split()) and words[0].isdigit():
        report(f"iteration {words[0]}")

"""Solves the parts of one round side by side. HiGHS lets go of Python's lock, so threads are enough."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from energygraph.algebra.problem import Problem
from energygraph.errors import InfeasibleError, UnboundedError
from energygraph.solvers.interfaces import interrupt
from energygraph.solvers.interfaces.highs import DEVEX, Highs
from energygraph.solvers.lp.decomposition.sifting import optimum_from, solved
from energygraph.solvers.lp.decomposition.subproblems import Subproblems
from energygraph.solvers.lp.vertex import Vertex
from energygraph.solvers.settings import Settings

#: Devex pricing, since the weights of HiGHS's default take longer to set up than the pivots that they save.
FROM_A_BASIS = {"presolve": "off", "simplex_dual_edge_weight_strategy": DEVEX}
#: So many short parts follow each other on one HiGHS, and share its basis if they share a matrix. It does not depend on
#: the number of cores, so neither does the result.
_RUN = 8
Method = Callable[[Problem, Highs], Vertex]


def solve_subproblems(parts: Subproblems, settings: Settings, *, from_scratch: Method | None = None) -> None:
    """Write each part's optimum into the vertex. From scratch nothing is held, so a part's failure is the whole's."""
    failed, run = threading.Event(), _RUN if from_scratch is solved and parts.count > 2 * _RUN else 1

    def solve_run(first: int) -> None:
        highs = Highs(replace(settings, threads=1), **FROM_A_BASIS)
        try:
            for number in range(first, min(first + run, parts.count)):
                if not failed.is_set() and not interrupt.requested.is_set():
                    _solve_part(highs, parts, number, from_scratch)
        except BaseException:
            failed.set()
            raise

    with interrupt.deferred(), ThreadPoolExecutor(settings.threads or _cores()) as pool:
        list(pool.map(solve_run, range(0, parts.count, run)))


def _solve_part(highs: Highs, parts: Subproblems, number: int, from_scratch: Method | None) -> None:
    part, start = parts[number]
    if from_scratch:
        parts[number] = from_scratch(part, highs)
    else:
        # What is held around a part may be to blame for its failure, so it waits for a wider subperiod.
        with suppress(InfeasibleError, UnboundedError):
            parts[number] = optimum_from(start, part, highs)


def _cores() -> int:
    import loky  # here, since most solves do not need it

    return int(loky.cpu_count())  # heeds the limits of a container or a batch job

"""Runs solves that do not depend on each other, here or on the workers of a sweep."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any, TypeVar

from energygraph import errors
from energygraph.solvers.settings import Settings
from energygraph.sweeps.execution import answers, choose_workers
from energygraph.sweeps.job import Answer, Job

Value = TypeVar("Value")


class _Task(Job):
    def __init__(self, work: Callable[[], Any]) -> None:
        self.work = work

    def _answer(self) -> Answer:
        return Answer(results=self.work())


def runs_here(workers: Any, executor: Any) -> bool:
    return executor is None and (workers is None or (workers == 0 and not isinstance(workers, bool)))


def for_workers(settings: Settings, workers: Any, executor: Any) -> Settings:
    """Unless told otherwise, each worker solves on one thread."""
    return settings if runs_here(workers, executor) else replace(settings, threads=settings.threads or 1)


def in_parallel(tasks: Sequence[Callable[[], Value]], workers: Any, executor: Any, threads: int | None) -> list[Value]:
    """The values of the tasks, in their order. The first that fails ends all."""
    if runs_here(workers, executor) or not tasks:
        return [task() for task in tasks]
    values: dict[int, Any] = {}
    with closing(answers(choose_workers(tasks[0], executor, workers, threads or 1), list(map(_Task, tasks)))) as done:
        for number, answer in done:
            if answer.error is not None:
                kind, _, text = answer.error.partition(": ")
                raise getattr(errors, kind)(text) if kind in vars(errors) else errors.SolverError(answer.error)
            values[number] = answer.results
    return [values[number] for number in range(len(tasks))]

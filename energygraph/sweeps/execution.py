"""Hands jobs to an executor, and takes their answers as they come."""

import pickle
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from queue import Empty, SimpleQueue
from typing import Any, TypeAlias

import highspy

from energygraph.arguments import check_count
from energygraph.errors import InputError
from energygraph.graph.values import describe
from energygraph.sweeps.dask_cluster import INTERVAL, ClusterWatch
from energygraph.sweeps.job import Answer, Job, as_text

#: The position of each job with its answer. Closing it stops the work.
Answers: TypeAlias = Generator[tuple[int, Answer], None, None]
#: Gives the executor, or None to solve here, and afterwards ends it if it is ours.
Workers: TypeAlias = AbstractContextManager[Executor | None]


def choose_workers(build: Callable[..., Any], executor: Any, workers: Any, threads: int | None) -> Workers:
    """Nothing is started before the first job."""
    if executor is not None:
        if workers is not None:
            raise InputError("give workers or executor, not both; an executor has its own number of workers")
        return nullcontext(_as_executor(executor, build))
    if workers is not None:
        check_count("workers", workers, least=0)
    if workers == 0:
        return nullcontext()
    # Imported here, since every other use of the package does without them.
    import cloudpickle

    from energygraph.sweeps.processes import LocalProcesses

    _require_sendable(build, cloudpickle.dumps, "let it open files and connections itself, or give workers=0")
    return LocalProcesses(None if workers is None else int(workers), threads)


def answers(workers: Workers, jobs: list[Job]) -> Answers:
    with workers as executor:
        if executor is None:
            yield from ((number, job.run()) for number, job in enumerate(jobs))
        else:
            yield from _from(executor, jobs)


def _as_executor(given: Any, build: Callable[..., Any]) -> Executor:
    if hasattr(given, "get_executor"):
        return given.get_executor(pure=False)  # or Dask would answer a repeated job from its cache
    if not isinstance(given, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {describe(given)}")
    if isinstance(given, ProcessPoolExecutor):
        _require_sendable(build, pickle.dumps, "define it with def at the top level of a module, or give no executor")
        highspy.Highs.resetGlobalScheduler(True)  # a forked child would wait for HiGHS threads that it does not have
    return given


def _require_sendable(build: Callable[..., Any], dumps: Callable[[Any], bytes], advice: str) -> None:
    try:
        dumps(build)
    except Exception as error:
        raise InputError(f"the function cannot be sent to a worker ({error}); {advice}") from None


def _from(executor: Executor, jobs: list[Job]) -> Answers:
    waiting: dict[Future[Answer], int] = {}
    done = SimpleQueue[Future[Answer]]()
    client = getattr(executor, "_client", None)
    watch = ClusterWatch(client) if hasattr(client, "nthreads") else None
    try:
        for number, job in enumerate(jobs):
            try:
                waiting[executor.submit(Job.run, job)] = number
            except Exception as error:
                yield number, _lost(error)
        for future in waiting:
            future.add_done_callback(done.put)
        while waiting:
            try:
                future = done.get(timeout=INTERVAL)
            except Empty:
                if watch and (cause := watch.failure()):
                    text = f"{cause}; this scenario or another may end the process, as by lack of memory"
                    yield from ((number, Answer(error=text)) for number in waiting.values())
                    return
                continue
            if watch:
                watch.note_answer()
            yield waiting.pop(future), _answer(future)
    finally:
        for future in waiting:
            future.cancel()


def _answer(future: Future[Answer]) -> Answer:
    try:
        return future.result()
    except Exception as error:
        return _lost(error)


def _lost(error: Exception) -> Answer:
    what = "a worker process was lost" if isinstance(error, BrokenExecutor) else "the executor could not run it"
    # A pool keeps the real reason, such as what could not be pickled, in the last line of a traceback.
    cause = [line for line in str(error.__cause__ or "").splitlines() if line.strip("\"'")][-1:]
    return Answer(error="\n".join([f"{what}: {as_text(error).strip()}", *cause]))

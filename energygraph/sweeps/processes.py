"""Local worker processes, of which one can die without harm to the others.

They are loky's, which are spawned afresh without importing the user's script, and take functions from a notebook. A
pool gives up all its work when one of its processes dies, so each process is a pool of its own, fed by a thread.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import Any

import loky
from tqdm import tqdm

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class LocalProcesses(ThreadPoolExecutor):
    """Leaving its ``with`` block by an exception ends the solves that are running."""

    def __init__(self, workers: int | None, threads: int | None) -> None:
        cores = loky.cpu_count()  # heeds the limits of a container or a batch job
        super().__init__(workers or max(cores // (threads or cores), 1))
        self._environment = dict.fromkeys(_THREAD_LIMITS, str(threads)) if threads else {}
        self._pools: dict[int, loky.ProcessPoolExecutor] = {}
        self._lock, self._is_closed = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return super().submit(self._hand_over, function, *arguments)

    def __exit__(self, failure: type[BaseException] | None, *_: Any) -> None:
        with self._lock:
            self._is_closed = True
            pools = list(self._pools.values())
        with ThreadPoolExecutor(len(pools) or 1) as side_by_side:
            list(side_by_side.map(lambda pool: pool.shutdown(kill_workers=failure is not None), pools))
        self.shutdown(cancel_futures=True)

    def _hand_over(self, function: Callable[..., Any], *arguments: Any) -> Any:
        thread = threading.get_ident()
        try:
            with self._lock:
                if self._is_closed:
                    return None
                if thread not in self._pools:
                    self._pools[thread] = loky.ProcessPoolExecutor(
                        1, initializer=_prepare, initargs=(os.getpid(),), env=self._environment
                    )
                future = self._pools[thread].submit(function, *arguments)
            return future.result()
        except BrokenExecutor:
            with self._lock:
                del self._pools[thread]
            raise


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches every process; the parent decides
    tqdm.set_lock(threading.RLock())  # its own lock is a semaphore, which a killed process would leak
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)

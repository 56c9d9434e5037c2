"""Notices that a Dask cluster will give no more answers. Dask itself waits for new workers without end."""

import time
from typing import Any

#: Seconds between two looks at the workers.
INTERVAL = 0.5
#: Seconds in which a lost worker may come back.
_RESTART_TIME = 30.0
#: How often each worker may be lost without any answer. Dask gives up a task after 4, but only if it saw the crash.
_MOST_LOSSES = 10


class ClusterWatch:
    """A cluster that has had no worker yet is waited for, since its jobs may stand in a queue."""

    def __init__(self, client: Any) -> None:
        self._client, self._workers = client, set[str]()
        self._most = self._losses = 0
        self._last_seen = time.monotonic()
        self.failure()

    def note_answer(self) -> None:
        self._losses, self._most, self._last_seen = 0, self._most or 1, time.monotonic()

    def failure(self) -> str | None:
        """Why it is no use to wait any longer, or None."""
        try:
            workers = set(self._client.nthreads())
        except Exception as error:  # the scheduler is gone, or the client is closed
            workers, self._most = set(), self._most or 1
            cause = f"the Dask scheduler does not answer ({error})"
        else:
            cause = "the Dask cluster lost its last worker, and none came back"
        now = time.monotonic()
        if workers or self._workers:
            self._last_seen = now
        self._losses += len(self._workers - workers)
        self._workers, self._most = workers, max(self._most, len(workers))
        if self._losses > _MOST_LOSSES * self._most:
            return f"the Dask cluster lost {self._losses} workers in a row"
        is_adaptive = getattr(self._client.cluster, "_adaptive", None) is not None  # it asks for new workers itself
        return cause if self._most and not is_adaptive and now - self._last_seen > _RESTART_TIME else None

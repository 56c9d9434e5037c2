"""Clocks and memory readings that the benchmarks share."""

import json
import logging
import math
import os
import resource
import subprocess
import sys
import time
import warnings
from contextlib import suppress

import highspy
import psutil

_samples = [0.0]


def in_fresh_process(module, *arguments):
    """Runs ``module --one ARGUMENTS``, so that peak memory is its own, and gives what it passed to ``report``."""
    command = [sys.executable, "-m", module, "--one", *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(run.stderr.strip().rpartition("\n")[2] or f"status {run.returncode}")
    return json.loads(run.stdout.splitlines()[-1])


def report(**figures):
    print(json.dumps(figures))


def hush():
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)


def peak_megabytes():
    """While ``give_up_after`` runs, child processes count too."""
    own = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return max(own, *_samples)


def cpu_seconds():
    """Those of child processes too."""
    return sum(os.times()[:4])


def give_up_after(patience):
    """Reports and ends the process after so many CPU seconds, where a solver's own limit is by the wall's clock."""
    start, own = cpu_seconds(), psutil.Process()
    while (seconds := cpu_seconds() - start) < patience:
        with suppress(psutil.Error):
            _samples.append(sum(each.memory_info().rss for each in (own, *own.children())) / 2**20)
        time.sleep(0.2)
    report(seconds=seconds, megabytes=peak_megabytes(), costs=math.nan)
    sys.stdout.flush()
    os._exit(0)


def timed(function, clock=time.perf_counter):
    start = clock()
    return function(), clock() - start


class TimeInHighs:
    """From now on, the time during which HiGHS runs on at least one thread."""

    def __init__(self, clock=time.perf_counter):
        self._runs, run = [], highspy.Highs.run

        def recorded(highs):
            start, status = clock(), run(highs)
            self._runs.append((start, clock()))
            return status

        highspy.Highs.run = recorded

    @property
    def seconds(self):
        total = covered = 0.0
        for start, stop in sorted(self._runs):
            total += max(stop - max(start, covered), 0)
            covered = max(covered, stop)
        return total

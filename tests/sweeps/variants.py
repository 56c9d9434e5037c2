"""Functions to sweep. Workers import them from here."""

import os
import signal
import time
from pathlib import Path

import energygraph as eg
from tests.building import market, plant


def merit_order(cost=10, demand=80):
    """For two hours, 50 at ``cost`` and then up to 100 at 30."""
    return market(2, plant("cheap", 50, cost), plant("dear", 100, 30), demand=demand)


def by_hand(cost=10, demand=80):
    return 2 * (min(demand, 50) * cost + max(demand - 50, 0) * 30)


def in_any_form(form, cost=10):
    system = merit_order(cost)
    if form == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if form == "model":
        model = eg.Model(system)
        model.flows.flow["cheap", "el", 0].fix(40)
        return model
    return eg.RollingHorizon(system, window=1) if form == "rolling" else system


def held(signals, cost, hold):
    """Leaves a file named after its cost and process in a folder. If told to hold, it waits for the file 'go' there."""
    Path(signals, f"{cost}-{os.getpid()}").touch()
    while hold and not Path(signals, "go").exists():
        time.sleep(0.02)
    return merit_order(cost)


def wait_for(find, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return found


def process_of(folder, cost):
    return int(wait_for(lambda: list(Path(folder).glob(f"{cost}-*")))[0].name.split("-")[1])

"""Forced outages: the steps in which a unit cannot be on, and the duties that it is released from for that."""

from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Integers, Mask, broadcast
from energygraph.algebra.window import HOURS_TOLERANCE, Window
from energygraph.blocks.members import Members
from energygraph.graph.flow import Flow, outage_of
from energygraph.graph.time import TimeAxis

#: Marks the first step of duty after an outage.
_RESUMED = 2


def must_run(flows: Members, time: Window) -> tuple[Floats, Floats]:
    """Where a unit must be on, and where that duty resumes after an outage and the down time that follows."""
    if not flows.where(always_ends_uptime):
        return flows.part("commitment").must_run.round(), np.zeros((len(flows), 1))
    duty = flows.each(lambda flow: _duty(flow, time.run))
    return (duty > 0).astype(float), (duty == _RESUMED).astype(float)


def latest_outage(flows: Members) -> Integers:
    """By unit and step, the latest step of outage so far; -1 if there was none."""
    return flows.each(_latest).astype(np.intp)


def always_ends_uptime(flow: Flow) -> bool:
    """A unit that must run cannot stay off in order to avoid a start shortly before an outage."""
    return flow.commitment is not None and flow.commitment.is_given("must_run") and bool(np.any(outage_of(flow)))


def trips(flows: Members, time: Window, share_before: Floats) -> Mask:
    """The outage, if any, that comes too soon for a unit to ramp from its earlier share to its ``shutdown_limit``."""
    out = broadcast(
        flows.each(lambda flow: flow.commitment is not None and outage_of(flow)) != 0, (len(flows), len(time))
    )
    limit = broadcast(flows.each(lambda flow: getattr(flow.commitment, "shutdown_limit", None)), out.shape)
    fall = broadcast(flows.get("negative_gradient_limit", np.inf) * time.hours, out.shape)
    lowest = np.maximum(share_before - np.cumsum(fall, axis=1), flows.minimum)
    too_high = np.hstack([np.ones((len(flows), 1), dtype=bool), (lowest > limit)[:, :-1]])
    return out & too_high


def _latest(flow: Flow) -> Any:
    out = outage_of(flow)
    if not np.ndim(out):
        return np.iinfo(np.int32).max if out else -1
    return np.maximum.accumulate(np.where(out, np.arange(len(out)), -1))


def _duty(flow: Flow, run: TimeAxis) -> Any:
    rules, out = flow.commitment, outage_of(flow)
    assert rules is not None
    wanted = np.rint(np.asarray(rules.must_run, dtype=float))
    if not (np.any(out) and wanted.any()):
        return wanted[()]
    wanted, out = np.broadcast_to(wanted, len(run)), np.broadcast_to(out, len(run))
    released = out.copy()
    for step in np.flatnonzero(out & ~np.append(False, out[:-1])):
        if wanted[:step].any() and not released[step - 1] if step else rules.initial_status:
            back = np.searchsorted(run.elapsed, run.elapsed[step] + rules.minimum_downtime - HOURS_TOLERANCE)
            released[step:back] = True
    return wanted * ~released * np.where(np.append(False, released[:-1]), _RESUMED, 1)

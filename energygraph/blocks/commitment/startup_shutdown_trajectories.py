"""Output that a unit cannot reach because it has just started or is about to stop.

Deducting it changes no plan, but brings the relaxation much closer to one. The cuts are those of Knueven, Ostrowski
and Watson (2020), for any step lengths and for bounds that vary. They read no step outside the window.
"""

from typing import Any, NamedTuple

import numpy as np

from energygraph.algebra.linear import Constant, Floats, Integers, Linear, Mask, broadcast
from energygraph.algebra.window import HOURS_TOLERANCE
from energygraph.blocks.commitment.outages import always_ends_uptime
from energygraph.blocks.flows.operating_state import OperatingState

#: Switches further away than so many steps would make the rows dense for little gain.
_DEPTH = 16


class Switch(NamedTuple):
    """For each step, a start in it or some steps earlier, or a stop some steps later."""

    #: The capacity that is started or stopped.
    capacity: Linear
    #: When it happens, in hours from the start of the run.
    at: Floats
    #: The most share that the flow can then have in the step; infinite if the switch does not tell.
    reach: Floats


class Deduction(NamedTuple):
    """Capacity that is out of reach. Where a start and a stop may both apply, there are two ways to count it."""

    start_first: Linear
    stop_first: Linear
    differ: Mask


class Trajectories:
    """The starts and stops around each step of some flows that have a whole status."""

    def __init__(self, unit: OperatingState) -> None:
        time, flows = unit.block.time, unit.flows
        self._unit, self._shape = unit, (len(flows), len(time))
        self._ends = time.elapsed + time.hours
        self._uptime = flows.part("commitment").minimum_uptime * (1 - flows.each(always_ends_uptime)) - HOURS_TOLERANCE
        self.starts, self.stops = self._starts(), self._stops()

    def deduction(self, top: Floats, width: Constant = np.inf, members: Integers | None = None) -> Deduction:
        """What recent starts and a stop in the next step take from the band of shares that ends at ``top``.

        :param members: For each band the position of its flow, if there is not one band for each.
        """
        members = np.arange(self._shape[0]) if members is None else members
        stop = self.stops[0]
        by_stop = np.clip(top - stop.reach[members], 0, width)
        start_first = stop_first = Linear(len(members))
        shared = np.zeros_like(by_stop)
        for start in self.starts:
            by_start = np.clip(top - start.reach[members], 0, width)
            both = np.minimum(by_start, by_stop) * (stop.at - start.at >= self._uptime)[members]
            start_first += start.capacity.take(members) * by_start
            stop_first += start.capacity.take(members) * (by_start - both)
            shared = np.maximum(shared, both)
        stopped = stop.capacity.take(members)
        return Deduction(start_first + stopped * (by_stop - shared), stop_first + stopped * by_stop, shared > 0)

    def descent(self) -> tuple[Linear, Mask]:
        """What all coming stops take from the maximum, with the starts that rule them out; and where that is news."""
        taken, last = Linear(self._shape[0]), broadcast(self._ends[None], self._shape)
        for stop in self.stops:
            by_stop = np.maximum(self._unit.most - stop.reach, 0)
            taken += stop.capacity * by_stop
            last = np.where(by_stop > 0, stop.at, last)
        for start in self.starts:
            taken += start.capacity * (np.maximum(self._unit.most - start.reach, 0) * (last - start.at < self._uptime))
        return taken, last > self._ends + HOURS_TOLERANCE

    def _starts(self) -> list[Switch]:
        """The latest first. Each is so recent that the unit is still on."""
        began, rise = self._unit.block.time.elapsed, self._per_step("positive_gradient_limit")
        starts = [Switch(self._shifted("started", 0), began, self._first_reach("startup_limit"))]
        while len(starts) < _DEPTH:
            at = _moved(starts[-1].at, 1, -np.inf)
            reach = np.where(began - at < self._uptime, _moved(starts[-1].reach, 1, np.inf) + rise, np.inf)
            if not (reach < self._unit.most).any():
                break
            starts.append(Switch(self._shifted("started", len(starts)), at, reach))
        return starts

    def _stops(self) -> list[Switch]:
        """The soonest first. Each is so near that the unit is already on."""
        fall = self._per_step("negative_gradient_limit")
        stops = [Switch(self._shifted("stopped", -1), self._ends, self._first_reach("shutdown_limit"))]
        stops[0].reach[:, -1] = np.inf
        while len(stops) < _DEPTH:
            at = _moved(stops[-1].at, -1, np.inf)
            reach = np.where(at - self._ends < self._uptime, _moved(stops[-1].reach + fall, -1, np.inf), np.inf)
            if not (reach < self._unit.most).any():
                break
            stops.append(Switch(self._shifted("stopped", -1 - len(stops)), at, reach))
        return stops

    def _first_reach(self, limit: str) -> Floats:
        return np.array(broadcast(self._unit.most_at(limit), self._shape))

    def _per_step(self, gradient: str) -> Floats:
        return self._unit.flows.get(gradient, np.inf) * self._unit.block.time.hours

    def _shifted(self, name: str, steps: int) -> Linear:
        return self._unit.block[f"commitment.{name}"].of(self._unit.flows).shift(steps)


def _moved(values: Floats, steps: int, edge: float) -> Any:
    """The values of the step before (1) or after (-1), and ``edge`` where the window has none."""
    moved = np.roll(values, steps, axis=-1)
    moved[..., 0 if steps > 0 else -1] = edge
    return moved

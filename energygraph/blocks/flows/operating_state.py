"""What limits a flow, in the same terms whether or not it has a commitment, an investment or reserves."""

from functools import cached_property

import numpy as np

from energygraph.algebra.linear import Floats, Linear, Mask
from energygraph.blocks.block import Block
from energygraph.blocks.commitment.outages import trips
from energygraph.blocks.flows.bounds_and_costs import shares
from energygraph.blocks.members import Members
from energygraph.graph.flow import Flow, is_clustered, is_two_way, outage_of


class OperatingState:
    """Expressions and shares for some flows that have a capacity."""

    def __init__(self, block: Block, flows: Members) -> None:
        self.block, self.flows = block, flows
        self.flow = block.flow(flows)
        self.capacity = block["flows.capacity"].of(flows)
        #: The capacity that is on, has just been started, and has just been stopped.
        self.online = block.find("commitment.online", flows, otherwise=self.capacity)
        self.started, self.stopped = block.find("commitment.started", flows), block.find("commitment.stopped", flows)
        #: Reserves that need room above and below the flow.
        self.above, self.below = block.find("reserves.above", flows), block.find("reserves.below", flows)

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        return shares(self.flows)

    @property
    def least(self) -> Floats:
        return self._shares[0]

    @property
    def most(self) -> Floats:
        return self._shares[1]

    @cached_property
    def is_whole(self) -> Mask:
        return self.flows.each(has_whole_status) == 1

    @cached_property
    def most_before(self) -> Floats:
        """The most share in the step before."""
        return self.earlier("most", self.most, before=self.flows.get("initial_output", 0))

    @property
    def has_previous(self) -> Mask:
        """Where the flow of the step before is known."""
        return (self.block.time.steps > 0) | ~np.isnan(self.flows.initial_output)

    @cached_property
    def trips(self) -> Mask:
        """Where an outage stops a unit that had no time to come down to its ``shutdown_limit``."""
        flows, time = self.flows, self.block.time
        if not flows.where(lambda flow: flow.commitment and np.any(outage_of(flow))):
            return np.zeros((1, 1), dtype=bool)
        share = flows.get("initial_output", 0)
        if time.start:
            size = self.capacity.constant
            share = self.flow.previous.constant[:, :1] / np.where(size > 0, size, np.inf)
        return trips(flows, time, share)

    def most_at(self, limit: str) -> Floats:
        """The most flow, as a share, in a step in which ``"startup_limit"`` or ``"shutdown_limit"`` holds."""
        share = self._limit(limit)
        if limit == "shutdown_limit" and self.trips[:, 1:].any():
            share = np.where(np.pad(self.trips[:, 1:], ((0, 0), (0, 1))), np.inf, share)
        return np.fmin(self.most, share)

    def most_before_stop(self) -> Floats:
        """The share that the flow may have had in the step before, if it stops now."""
        initial = np.fmin(self.flows.get("initial_output", 0), self._limit("shutdown_limit")[:, :1])
        return self.earlier("most_before_stop", self.most_at("shutdown_limit"), before=initial)

    def earlier(self, name: str, values: Floats, before: Floats) -> Floats:
        """Data of the step before. It passes through the history, so that it agrees with a plan made on a forecast."""
        return self.block.expression(f"_{name}", self.flows, values, before=before).previous.constant

    def _limit(self, name: str) -> Floats:
        return self.flows.each(lambda flow: getattr(flow.commitment, name, None))


def has_whole_status(flow: Flow) -> bool:
    """Whether it is either on or off. Only then do the rows that tighten the relaxation leave all plans as they are."""
    return flow.commitment is not None and not (flow.commitment.relaxed or is_clustered(flow) or is_two_way(flow))


def scaled(capacity: Linear, share: Floats) -> Linear:
    """``capacity * share``, which is no limit at all where the share is infinite."""
    finite = np.isfinite(share)
    return capacity * share if finite.all() else (capacity * np.where(finite, share, 0)).where(finite, np.inf)


def running_capacity(block: Block, flows: Members) -> Linear:
    """The capacity that is on. Without a commitment that is all of it, except where the flow is held at 0."""
    capacity: Linear = block["flows.capacity"].of(flows)
    if not (available := shares(flows)[1] > 0).all():
        capacity = capacity * available
    return block.find("commitment.online", flows, otherwise=capacity)

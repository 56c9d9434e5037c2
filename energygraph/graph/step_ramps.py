"""Ramp limits that are written in the status alone."""

import math

from energygraph.graph.part import Part
from energygraph.graph.values import Amounts, Limits, Number


class StepRamps(Part):
    """Limits on the change of a flow from step to step, in the form that PyPSA gives them.

    Unlike gradient limits they are per step, and link the steps on both sides of a switch: a unit begins with at least
    ``shutdown - down``, and ends with at least ``startup - up``.

    :param up: Most rise, as a share of the capacity that was on; ``inf`` lifts it, and ``startup``, in a step.
    :param down: Most fall, as a share of the capacity that is on; ``inf`` lifts it, and ``shutdown``, in a step.
    :param startup: Most rise, as a share of the capacity that comes on.
    :param shutdown: Most fall, as a share of the capacity that goes off.
    :param initial_power: The flow before the first step, as a power. Without it, or the flow's ``initial_output``,
        that step is free.
    """

    up: Limits = math.inf
    down: Limits = math.inf
    startup: Amounts = 1
    shutdown: Amounts = 1
    initial_power: Number | None = None

"""How often a flow may change."""

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import OperatingState
from energygraph.blocks.flows.ramp_limits import FIELDS
from energygraph.blocks.members import Members
from energygraph.graph.investment import largest


class PowerRange:
    """The least and the most power that flows can have, in each step and in the one before, whatever is decided."""

    def __init__(self, unit: OperatingState) -> None:
        flows = unit.flows
        large = flows.each(lambda flow: largest(flow.nominal_capacity))
        small = flows.each(lambda flow: getattr(flow.nominal_capacity, "existing", flow.nominal_capacity))
        always_on, initial = flows.each(lambda flow: flow.commitment is None), flows.get("initial_output", 0)
        self.least, self.most = unit.least * small * always_on, unit.most * large
        self.least_before = unit.earlier("least", self.least, before=initial * small)
        self.most_before = unit.earlier("most", self.most, before=initial * large)
        # A start or a stop is not bound by the gradient limits.
        shares = (np.where(always_on, flows.get(name), np.nan) for name in FIELDS)
        up, down = (np.where(np.isinf(share), np.nan, share) * large * unit.block.time.hours for share in shares)
        self.rise: Floats = np.fmin(np.maximum(self.most - self.least_before, 0), up)
        self.fall: Floats = np.fmin(np.maximum(self.most_before - self.least, 0), down)


def build(block: Block, flows: Members) -> None:
    unit = OperatingState(block, flows)
    reach = PowerRange(unit)
    up, down = add_states(block, unit)
    rise, fall = add_moves(block, unit, reach, up, down)
    add_holding(block, unit, reach, (up, rise), (down, fall))


def add_states(block: Block, unit: OperatingState) -> tuple[Quantity, Quantity]:
    r"""``frequency``: of the binaries ``ramp_up`` and ``ramp_down``, one at most is 1 within the ``ramp_frequency``.

    .. math:: \sum_{s > t - F} (b^{up}_s + b^{down}_s) \le 1

    ``steady`` is :math:`1 - b^{up}_t - b^{down}_t`. It is 1 in every step in which the flow does not change, and in the
    first step unless ``initial_output`` is given.
    """
    flows = unit.flows
    up = block.variable("ramp_up", flows, upper=unit.has_previous, integer=True)
    down = block.variable("ramp_down", flows, upper=unit.has_previous, integer=True)
    block.expression("steady", flows, 1 - up - down)
    block.rows("frequency", flows, up.trailing(flows.ramp_frequency) + down.trailing(flows.ramp_frequency) <= 1)
    block.program.add_indicators(up, down)
    return up, down


def add_moves(
    block: Block, unit: OperatingState, reach: PowerRange, up: Quantity, down: Quantity
) -> tuple[Quantity, Quantity]:
    r"""``change`` splits a move into ``rise`` and ``fall``, which ``rising`` and ``falling`` tie to the states.

    .. math:: f_t - f_{t-1} = r_t - d_t, \qquad 0 \le r_t \le R_t \, b^{up}_t, \qquad 0 \le d_t \le D_t \, b^{down}_t

    :math:`R` and :math:`D` are the largest moves that the flow's bounds and gradient limits allow.
    """
    flows = unit.flows
    rise, fall = block.variable("rise", flows), block.variable("fall", flows)
    block.rows("change", flows, unit.flow - unit.flow.previous == rise - fall, where=unit.has_previous)
    block.rows("rising", flows, rise <= up * reach.rise)
    block.rows("falling", flows, fall <= down * reach.fall)
    return rise, fall


def add_holding(
    block: Block,
    unit: OperatingState,
    reach: PowerRange,
    upward: tuple[Quantity, Quantity],
    downward: tuple[Quantity, Quantity],
) -> None:
    r"""``held_up`` and ``held_down`` say that a flow stays where a move took it. They only shorten the search.

    With the least and the most power :math:`\underline f` and :math:`\bar f`:

    .. math::

        f_t &\ge \underline f_t + \sum_{s > t - F} (r_s + (\underline f_{s-1} - \underline f_t) \, b^{up}_s) \\
        f_t &\le \bar f_t - \sum_{s > t - F} (d_s + (\bar f_t - \bar f_{s-1}) \, b^{down}_s)
    """
    flows, span, (up, rise), (down, fall) = unit.flows, unit.flows.ramp_frequency, upward, downward
    raised_to = block.expression("_raised_to", flows, up * reach.least_before + rise).trailing(span)
    lowered_to = block.expression("_lowered_to", flows, down * reach.most_before - fall).trailing(span)
    block.rows("held_up", flows, unit.flow >= raised_to + (1 - up.trailing(span)) * reach.least)
    block.rows("held_down", flows, unit.flow <= lowered_to + (1 - down.trailing(span)) * reach.most)

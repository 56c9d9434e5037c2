"""How fast a flow may change."""

import numpy as np

from energygraph.algebra.linear import between
from energygraph.blocks.block import Block
from energygraph.blocks.flows.operating_state import OperatingState, scaled
from energygraph.blocks.members import Members

FIELDS = ("positive_gradient_limit", "negative_gradient_limit")


def build(block: Block, flows: Members) -> None:
    add_change(block, OperatingState(block, flows))


def add_change(block: Block, unit: OperatingState) -> None:
    r"""``change`` keeps a flow and its reserves within the gradient limits :math:`g`, while it stays on.

    .. math::

        f_t - f_{t-1} + r^{above}_t &\le \tau g^+_t C (u_t - v_t) + SU_t C v_t - m_{t-1} C w_t \\
        f_{t-1} - f_t + r^{below}_t &\le \tau g^-_t C (u_t - v_t) + SD_{t-1} C w_t - m_t C v_t

    Without a commitment :math:`u = 1` and :math:`v = w = 0`. The first step is free unless ``initial_output`` is given.
    A unit that is either on or off has no row where the limit spans its whole range.
    """
    flows, staying = unit.flows, unit.online - unit.started
    up, down = (flows.get(name, np.inf) * block.time.hours for name in FIELDS)
    if not unit.started.terms:
        rise, fall = scaled(staying, up), scaled(staying, down)
    else:
        initial = np.minimum(unit.least[:, :1], flows.get("initial_output", 0))
        least_before = unit.earlier("least", unit.least, before=initial)
        rise = scaled(staying, np.where(unit.is_whole & (up >= unit.most - least_before), np.inf, up))
        fall = scaled(staying, np.where(unit.is_whole & (down >= unit.most_before - unit.least), np.inf, down))
        first, last = (
            np.nan_to_num(most, posinf=0) for most in (unit.most_at("startup_limit"), unit.most_before_stop())
        )
        rise += unit.started * first - unit.stopped * least_before
        fall += unit.stopped * last - unit.started * unit.least
    change = unit.flow - unit.flow.previous
    holds = unit.has_previous & ~unit.trips
    block.rows("change", flows, between(unit.below - fall, change, rise - unit.above), where=holds)

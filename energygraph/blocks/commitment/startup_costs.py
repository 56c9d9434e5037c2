"""Start-up, shut-down and no-load costs, and start-up costs that grow with the time off."""

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.quantity import Quantity
from energygraph.algebra.window import HOURS_TOLERANCE, Window
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.commitment import Commitment


def add_switching_costs(block: Block, units: Members, status: Quantity, start: Quantity, stop: Quantity) -> None:
    r"""A unit costs :math:`\tau \, c_{activity} \, u_t + c_{startup} \, v_t + c_{shutdown} \, w_t`."""
    for kind, driver, scale in (("activity", status, block.time.hours), ("startup", start, 1), ("shutdown", stop, 1)):
        paying = units.having(f"{kind}_costs")
        block.cost(kind, paying, driver.of(paying) * (paying.get(f"{kind}_costs") * scale))


def add_startup_costs_by_downtime(block: Block, units: Members, start: Quantity, stop: Quantity) -> None:
    r"""A start pays the last of the ``startup_costs_by_downtime`` :math:`S`, less what a recent stop saves.

    ``restart`` pairs a start with the stop :math:`k` steps before it. ``restart_start`` allows one pair for each start,
    and ``restart_stop`` one for each stop. A unit that is off at first stopped ``initial_hours`` before the run.

    .. math::

        \sum_k y_{k,t} \le v_t, \qquad \sum_k y_{k,t+k} \le w_t, \qquad
        cost_t = S_{cold} \, v_t - \sum_k (S_{cold} - S_{k,t}) \, y_{k,t}

    A ``relaxed`` unit has ``restart_lag``, :math:`y_{k,t} \le w_{t-k}`, in place of ``restart_stop``.
    """
    time = block.time
    block.cost("startup", units, start.of(units) * units.each(lambda unit: unit.startup_costs_by_downtime[-1][1]))
    pairs = units.expand(lambda key, unit: (((*key, lag), unit) for lag in range(1, _most_lag(unit, time) + 1)))
    if not pairs:
        return
    lags, owners = np.array([key[-1] for key in pairs.keys]), pairs.parents
    stop_step = time.steps - lags[:, None]
    saving = _saving(units, owners, stop_step, time)
    stopped = stop.of(Members(((key[:-1], None) for key in pairs.keys), time)).shift(lags) + (stop_step == -1)
    open_ended = stop_step >= time.start
    restart = block.variable("restart", pairs, upper=np.where(open_ended, 1, stopped.constant) * (saving > 0))
    block.cost("startup", units, -(restart * saving).sum_into(owners, len(units)))
    block.rows("restart_start", units, restart.sum_into(owners, len(units)) <= start.of(units))
    # Looking ahead is safe for a whole status only: its next start gains nothing from a stop before the latest.
    once = restart.shift(-lags).sum_into(owners, len(units)) <= stop.of(units)
    block.rows("restart_stop", units, once, where=units.relaxed == 0)
    if units.relaxed.any():
        block.rows("restart_lag", pairs, restart <= stopped, where=(pairs.relaxed == 1) & open_ended & (saving > 0))


def _most_lag(unit: Commitment, time: Window) -> int:
    """The most steps between a stop and a start that is not yet cold, with one for the time before the run."""
    (_, hot), (hours, cold) = unit.startup_costs_by_downtime[0], unit.startup_costs_by_downtime[-1]

    def count() -> int:
        run = Window.whole(time.run)
        return int((run.steps - run.first_within(hours)).max()) + 1

    return time.once(f"steps within {hours!r} hours", count) if hot < cold else 0


def _saving(units: Members, owners: Integers, stop_step: Integers, time: Window) -> Floats:
    """What each pair saves against a cold start; nothing if it cannot occur."""
    first_stop = np.where(units.initial_status, -np.inf, -units.initial_hours)[owners]
    stopped_at = np.where(stop_step == -1, first_stop, -np.inf)
    stopped_at = np.where(stop_step >= 0, time.run.elapsed[np.maximum(stop_step, 0)], stopped_at)
    hours_off = time.elapsed - stopped_at + HOURS_TOLERANCE
    saving = np.zeros(hours_off.shape)
    edges = np.searchsorted(owners, np.arange(len(units) + 1))
    for unit, first, last in zip(units.parts, edges[:-1], edges[1:], strict=True):
        hours, costs = np.array(unit.startup_costs_by_downtime).T
        entry = np.searchsorted(hours[1:], hours_off[first:last], side="right")
        saving[first:last] = (costs[-1] - costs[entry]) * (hours_off[first:last] >= unit.minimum_downtime)
    return saving

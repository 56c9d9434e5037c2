"""The contents from which a storage can still meet the levels that come after the window."""

import numpy as np

from energygraph.algebra.linear import Floats, Linear, between, broadcast
from energygraph.algebra.section import left_of
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.blocks.storage.power_limits import most_power
from energygraph.blocks.storage.state_of_charge import least_level, retention
from energygraph.graph.flow import power_at
from energygraph.graph.storage import GenericStorage
from energygraph.graph.time import HOURS_PER_YEAR


def build(block: Block, storages: Members) -> None:
    if not block.time.reaches_end and (bound := storages.where(_has_duties)):
        add_end_of_window_bounds(block, bound)


def build_for_throughput(block: Block, storages: Members) -> None:
    limited = storages if block.time.has_outlook else storages.having("throughput_limit")
    if not block.time.reaches_end and (balanced := limited.where(lambda storage: storage.balanced)):
        add_throughput_reach(block, balanced)


def add_end_of_window_bounds(block: Block, storages: Members) -> None:
    r"""``reach``: a window ends with a content from which later storage levels, and the round trip, can be met.

    The bounds follow backwards from the end of the run, with the least and most gain :math:`G` that the storage's own
    limits allow in a step:

    .. math:: \underline E_{t-1} = (\underline E_t - \overline G_t) / (1 - \beta)^\tau, \qquad
        \overline E_{t-1} = (\overline E_t - \underline G_t) / (1 - \beta)^\tau
    """
    time = block.time
    lowest, highest = time.once(
        "storages.reach", lambda: _corridor(storages.over_run(), time.run.hours, time.has_outlook)
    )
    last = block["storages.content"].of(storages).at(-1)
    block.rows(
        "reach", storages, between(lowest[:, [time.stop - 1]], last, highest[:, [time.stop - 1]]), per_step=False
    )


def add_throughput_reach(block: Block, storages: Members) -> None:
    r"""``throughput_reach``: a balanced storage holds no more than its ``throughput_limit`` lets it give out again.

    .. math:: E_{last} \le \overline E^0 + \kappa \, (L - \sum_t x_t)

    :math:`\overline E^0` is the content that losses alone bring to the end's, and :math:`L` is the throughput that
    earlier windows left. :math:`\kappa` is the content that each unit of it takes out, at the least.
    """
    time = block.time
    without_output, kept, efficiency, power = time.once(
        "storages.throughput_reach", lambda: _way_down(storages.over_run(), time.run.hours)
    )
    throughput = block["storages.throughput"].of(storages)
    limit = storages.get("throughput_limit", np.inf) - storages.get("initial_throughput", 0)
    limit = np.minimum(limit, storages.get("annual_throughput_limit", np.inf) * time.run_years)
    left = left_of(Linear(len(storages), (), limit), throughput.used)
    # With losses, giving out later takes out more of today's content. All that is left fits in the last steps.
    latest = time.run.elapsed.searchsorted(time.run.elapsed[-1] - left.constant.clip(0) / power, side="right") - 1
    latest = latest.clip(time.stop, len(time.run) - 1)
    rate = np.take_along_axis(kept, latest, axis=1) / (kept[:, [time.stop]] * efficiency[:, [time.stop]])
    highest = (left - throughput.sum_steps(len(time))) * rate + without_output[:, [time.stop]]
    block.rows("throughput_reach", storages, block["storages.content"].of(storages).at(-1) <= highest, per_step=False)


def _way_down(storages: Members, hours: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """From the start of each step: the content that needs no output, the share that outlasts the run, and the best
    efficiency. Then the mean power. Inflow can be spilled, so it need not be given out."""
    shape = (len(storages), len(hours))
    kept = np.maximum(broadcast(retention(storages, hours), shape)[:, ::-1].cumprod(axis=1)[:, ::-1], 1e-6)
    weights = np.hstack([kept[:, 1:], np.ones((len(storages), 1))])
    lost = (_fixed_losses(storages) * hours * weights)[:, ::-1].cumsum(axis=1)[:, ::-1]
    efficiency = np.maximum.accumulate(broadcast(storages.outflow_conversion_factor, shape)[:, ::-1], axis=1)[:, ::-1]
    power = most_power(storages, storages.output_flows()).mean(axis=1, keepdims=True)
    return (_initial(storages) + lost) / kept, kept, efficiency, np.where(power > 0, power, np.inf)


def _fixed_losses(storages: Members) -> Floats:
    size = storages.nominal_capacity
    return power_at(storages.fixed_losses_relative, size) + storages.fixed_losses_absolute * (size > 0)


def _initial(storages: Members) -> Floats:
    return storages.get("initial_content", power_at(storages.initial_storage_level, storages.nominal_capacity))


def _has_duties(storage: GenericStorage) -> bool:
    drains = np.any(storage.fixed_losses_absolute) or np.any(storage.fixed_losses_relative)
    drains = drains or (np.any(storage.loss_rate) and np.any(storage.min_storage_level))
    return bool(drains or storage.balanced or np.ndim(least_level(storage)) or np.ndim(storage.max_storage_level))


def _corridor(storages: Members, hours: Floats, has_outlook: bool) -> tuple[Floats, Floats]:
    shape, size = (len(storages), len(hours)), storages.nominal_capacity
    lost = _fixed_losses(storages)
    stored = most_power(storages, storages.input_flows()) * storages.inflow_conversion_factor
    delivered = most_power(storages, storages.output_flows())
    if not has_outlook:  # each window then has only its own share of a year's throughput
        delivered = np.minimum(delivered, storages.get("annual_throughput_limit", np.inf) / HOURS_PER_YEAR)
    drawn = delivered / storages.outflow_conversion_factor
    most_gain, least_gain = (stored + storages.get("natural_inflow", 0) - lost) * hours, -(drawn + lost) * hours
    kept = np.maximum(retention(storages, hours), 1e-12)
    lowest = np.array(broadcast(power_at(storages.each(least_level), size), shape))
    highest = np.array(broadcast(power_at(storages.max_storage_level, size), shape))
    balanced = storages.balanced[:, 0] != 0
    lowest[balanced, -1] = highest[balanced, -1] = _initial(storages)[balanced, 0]
    # A recursion, and so the one loop over time. Only rolling runs need it, once.
    for step in range(len(hours) - 1, 0, -1):
        needed = (lowest[:, step] - most_gain[:, step]) / kept[:, step]
        allowed = (highest[:, step] - least_gain[:, step]) / kept[:, step]
        floor, ceiling = lowest[:, step - 1].copy(), highest[:, step - 1].copy()
        lowest[:, step - 1], highest[:, step - 1] = needed.clip(floor, ceiling), allowed.clip(floor, ceiling)
    return lowest, highest

"""The contents from which a storage can still meet the levels that come after the window."""

import numpy as np

from energygraph.algebra.linear import Floats, between, broadcast
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.blocks.storage.power_limits import most_power
from energygraph.blocks.storage.state_of_charge import least_level, retention
from energygraph.graph.flow import power_at
from energygraph.graph.storage import GenericStorage


def build(block: Block, storages: Members) -> None:
    if not block.time.reaches_end and (bound := storages.where(_has_duties)):
        add_end_of_window_bounds(block, bound)


def add_end_of_window_bounds(block: Block, storages: Members) -> None:
    r"""``reach``: a window ends with a content from which later storage levels, and the round trip, can be met.

    The bounds follow backwards from the end of the run, with the least and most gain :math:`G` that the storage's own
    limits allow in a step:

    .. math:: \underline E_{t-1} = (\underline E_t - \overline G_t) / (1 - \beta)^\tau, \qquad
        \overline E_{t-1} = (\overline E_t - \underline G_t) / (1 - \beta)^\tau
    """
    time = block.time
    lowest, highest = time.once("storages.reach", lambda: _corridor(storages.over_run(), time.run.hours))
    last = block["storages.content"].of(storages).at(-1)
    block.rows(
        "reach", storages, between(lowest[:, [time.stop - 1]], last, highest[:, [time.stop - 1]]), per_step=False
    )


def _has_duties(storage: GenericStorage) -> bool:
    drains = np.any(storage.fixed_losses_absolute) or np.any(storage.fixed_losses_relative)
    drains = drains or (np.any(storage.loss_rate) and np.any(storage.min_storage_level))
    return bool(drains or storage.balanced or np.ndim(least_level(storage)) or np.ndim(storage.max_storage_level))


def _corridor(storages: Members, hours: Floats) -> tuple[Floats, Floats]:
    shape, size = (len(storages), len(hours)), storages.nominal_capacity
    lost = power_at(storages.fixed_losses_relative, size) + storages.fixed_losses_absolute * (size > 0)
    stored = most_power(storages, storages.input_flows()) * storages.inflow_conversion_factor
    drawn = most_power(storages, storages.output_flows()) / storages.outflow_conversion_factor
    most_gain, least_gain = (stored + storages.get("natural_inflow", 0) - lost) * hours, -(drawn + lost) * hours
    kept = np.maximum(retention(storages, hours), 1e-12)
    lowest = np.array(broadcast(power_at(storages.each(least_level), size), shape))
    highest = np.array(broadcast(power_at(storages.max_storage_level, size), shape))
    balanced = storages.balanced[:, 0] != 0
    initial = storages.get("initial_content", power_at(storages.initial_storage_level, size))
    lowest[balanced, -1] = highest[balanced, -1] = initial[balanced, 0]
    # A recursion, and so the one loop over time. Only rolling runs need it, once.
    for step in range(len(hours) - 1, 0, -1):
        needed = (lowest[:, step] - most_gain[:, step]) / kept[:, step]
        allowed = (highest[:, step] - least_gain[:, step]) / kept[:, step]
        floor, ceiling = lowest[:, step - 1].copy(), highest[:, step - 1].copy()
        lowest[:, step - 1], highest[:, step - 1] = needed.clip(floor, ceiling), allowed.clip(floor, ceiling)
    return lowest, highest

"""What stored energy is worth at the end of a rolling window, or the level that it must reach there."""

from typing import Any

import numpy as np

from energygraph.algebra.linear import between
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def add_terminal_value(block: Block, storages: Members, value: Any, target: Any) -> None:
    r"""``saved`` is energy left at the window's end, held by the row ``left``: :math:`s \le E_{last}`.

    With a value alone, all of it earns that value. With a target alone, it must reach the target. With both, it earns
    the value up to the target. The earnings guide the window, and are in no reported cost.
    """
    goal, priced = np.where(np.equal(target, 0), 0, storages.nominal_capacity) * target, ~np.isnan(value)
    lower, upper = np.where(priced, 0, goal), np.where(np.isnan(goal), np.inf, goal)
    saved = block.variable("saved", storages, lower=lower, upper=upper, per_step=False)
    spare = block["storages.content"].of(storages).at(-1) - saved
    block.rows("left", storages, between(0, spare, np.where(np.isnan(goal), 0, np.inf)), per_step=False)
    block.program.add_to_objective(saved * -np.nan_to_num(value), width=1)

"""Binaries that make the segments of a non-convex curve fill in order."""

from typing import Any

import numpy as np

from energygraph.algebra.linear import Linear
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members


def add_order(
    block: Block,
    name: str,
    segments: Members,
    gates: Members,
    fill: Quantity,
    *,
    capacity: Any = 1.0,
    most: Any = 1.0,
    per_step: bool = True,
) -> None:
    r"""Where segments would not fill in order by themselves, the binary ``curve_beyond`` says that a point is passed.

    ``curve_full`` holds for the segments that lead up to it and ``curve_empty`` for those that follow, with the width
    :math:`W` and the largest capacity :math:`\bar C`:

    .. math:: s_{l,t} \ge W_l \, (C - \bar C (1 - z_t)), \qquad s_{l,t} \le W_l \, \bar C z_t
    """
    beyond = block.variable(f"{name}_beyond", gates, upper=1, integer=True, per_step=per_step)
    following = np.searchsorted(gates.parents, np.arange(len(segments)), side="right")

    def gate(positions: Any) -> tuple[Linear, Any]:
        """For each segment the binary at a position, and whether that is one of its own curve."""
        at = np.clip(positions, 0, len(gates) - 1)
        return beyond.take(at), ((at == positions) & (segments.parents[gates.parents[at]] == segments.parents))[:, None]

    (ahead, has_ahead), (behind, has_behind) = gate(following), gate(following - 1)
    full, empty = (capacity - (1 - ahead) * most) * segments.width, behind * (most * segments.width)
    block.rows(f"{name}_full", segments, fill >= full, where=has_ahead, per_step=per_step)
    block.rows(f"{name}_empty", segments, fill <= empty, where=has_behind, per_step=per_step)

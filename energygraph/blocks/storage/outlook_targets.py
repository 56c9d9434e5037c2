"""What an outlook asks of the stocks and totals at the end of a rolling window."""

from typing import NamedTuple

import numpy as np

from energygraph.algebra.linear import Floats, Linear, between
from energygraph.algebra.quantity import Keyed
from energygraph.blocks.block import Block
from energygraph.graph.snapshot import Key

#: Ever further from the target: the width of each band in typical moves, and the change of value in it.
_BANDS = np.array([[0.5, 0.005], [1.5, 0.05], [4, 0.3], [np.inf, 2]])


class Targets(NamedTuple):
    """Arrays are by member."""

    keys: list[Key]
    #: What one more unit is worth.
    value: Floats
    #: The range in which it has that value.
    lowest: Floats
    highest: Floats
    #: The amount by which it typically moves in a window, and its typical value.
    move: Floats
    worth: Floats
    #: What it must keep within.
    floor: Floats
    ceiling: Floats
    #: The target as the results show it.
    shown: Floats


class _Bands(NamedTuple):
    keys: list[Key]


def add_outlook_targets(block: Block, targets: Targets, amount: Linear) -> None:
    r"""``_target``: a stock or total :math:`x` earns the outlook's value :math:`\lambda`, and pays for straying.

    .. math:: \underline x \le x - \sum_b (d^+_b - d^-_b) \le \overline x, \qquad
        \text{cost} = -\lambda x + \sum_b \epsilon_b \, (d^+_b + d^-_b)

    Each band :math:`b` is dearer than the one before. This guides the window, and is in no reported cost.
    """
    count, (widths, changes) = len(targets.keys), _BANDS.T
    bands: Keyed = _Bands(
        [(*key, side, str(band)) for key in targets.keys for side in "-+" for band in range(len(_BANDS))]
    )
    edges = targets.move[:, None] * np.cumsum(widths)
    with np.errstate(invalid="ignore"):
        room = np.nan_to_num([targets.lowest - targets.floor, targets.ceiling - targets.highest], posinf=np.inf).T
        sizes = np.diff(np.minimum(edges[:, None, :], room[:, :, None].clip(0)), prepend=0)
    strayed = block.variable("_strayed", bands, upper=sizes.reshape(-1, 1), per_step=False)
    signs = np.tile(np.repeat([-1.0, 1.0], len(_BANDS)), count)[:, None]
    net = (strayed * signs).sum_into(np.repeat(np.arange(count), 2 * len(_BANDS)), count)
    block.rows(
        "_target", targets, between(targets.lowest[:, None], amount - net, targets.highest[:, None]), per_step=False
    )
    penalties = np.maximum(targets.worth, abs(targets.value))[:, None] * np.tile(changes, 2)
    block.program.add_to_objective(strayed * penalties.reshape(-1, 1), width=1)
    block.program.add_to_objective(amount * -targets.value[:, None], width=1)


def add_foreseen_peaks(block: Block, targets: Targets, peak: Linear) -> None:
    r"""``_foreseen``: a window need not pay the price :math:`p` for as much of a peak as the outlook reaches later.

    .. math:: 0 \le z \le \min(P, P_{later}), \qquad \text{cost} = -p \, z

    This too is in no reported cost.
    """
    free = block.variable("_free_peak", targets, upper=targets.highest[:, None], per_step=False)
    block.rows("_foreseen", targets, free <= peak, per_step=False)
    block.program.add_to_objective(free * -targets.value[:, None], width=1)

"""The energy that a storage delivers: its count, its wear and its limits."""

import numpy as np

from energygraph.algebra.linear import between
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.time import HOURS_PER_YEAR

LIMITS = ("throughput_limit", "annual_throughput_limit")
FIELDS = ("throughput_costs", *LIMITS, "initial_throughput")


def build(block: Block, storages: Members) -> None:
    throughput = add_throughput(block, storages)
    if counting := storages.having("initial_throughput"):
        add_cumulative_throughput(block, counting, throughput.of(counting))
    if limited := storages.having("throughput_limit"):
        add_throughput_limit(block, limited, throughput.of(limited))
    if rationed := storages.having("annual_throughput_limit"):
        add_annual_throughput_limit(block, rationed, throughput.of(rationed))


def add_throughput(block: Block, storages: Members) -> Quantity:
    r"""``throughput`` is the energy delivered in a step, with reserve that is called. It costs ``throughput_costs``.

    .. math:: x_t = \tau (f_{o,t} + called^{up}_t)
    """
    delivered = block.outflow(storages) + block.find("reserves.called_up", storages)
    throughput = block.expression("throughput", storages, delivered * block.time.hours)
    if paying := storages.having("throughput_costs"):
        block.cost("throughput", paying, throughput.of(paying) * paying.throughput_costs)
    return throughput


def add_cumulative_throughput(block: Block, storages: Members, throughput: Quantity) -> None:
    r"""``throughput_count``: ``cumulative_throughput`` counts on from the ``initial_throughput``.

    .. math:: X_t = X_{t-1} + x_t
    """
    count = block.variable("cumulative_throughput", storages, before=storages.initial_throughput)
    block.rows("throughput_count", storages, count - count.previous - throughput == 0)


def add_throughput_limit(block: Block, storages: Members, throughput: Quantity) -> None:
    r"""``throughput_limit`` caps the throughput of the run, together with the ``initial_throughput``.

    .. math:: X_{initial} + \sum_t x_t \le L
    """
    block.total("throughput_limit", throughput, upper=storages.throughput_limit - storages.get("initial_throughput", 0))


def add_annual_throughput_limit(block: Block, storages: Members, throughput: Quantity) -> None:
    r"""``annual_throughput_limit`` gives a window its share of a year's allowance :math:`Y`. What it leaves is lost.

    .. math:: \sum_t x_t \le Y \sum_t \tau / 8760

    ``kept_throughput_limit`` says the same of the kept steps, which thus cannot borrow from the overlap. With an
    outlook the allowance is one total over the run, as in one piece.
    """
    time = block.time
    if time.has_outlook:
        block.total("annual_throughput_limit", throughput, upper=storages.annual_throughput_limit * time.run_years)
        return
    excess = throughput - storages.annual_throughput_limit * time.hours / HOURS_PER_YEAR
    block._total_rows("annual_throughput_limit", storages, between(-np.inf, excess, 0.0))
    if time.kept_stop < time.stop:
        block.rows("kept_throughput_limit", storages, (excess * time.kept).sum_steps(len(time)) <= 0, per_step=False)

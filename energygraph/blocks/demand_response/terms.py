"""The terms in which the formulations are written."""

from collections.abc import Callable
from typing import Any

import numpy as np

from energygraph.algebra.linear import Constant, Floats, Integers
from energygraph.algebra.quantity import Quantity
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.graph.demand_response import DemandResponse
from energygraph.graph.formulations import Formulation

#: Kept steps may exceed a limit by this share of it. No later window can undo that, so the limit gives way.
_OVERSHOOT = 1e-6


def formulated(units: Members, kind: type[Formulation]) -> Members:
    """The units with this formulation, read through it."""
    return units.where(lambda unit: isinstance(unit.formulation, kind)).part("formulation")


def common(block: Block, name: str, units: Members) -> Quantity:
    """A quantity that every unit has, such as ``"increase"``."""
    return block[f"demand_response.{name}"].of(units)


def efficiency(block: Block, units: Members) -> Floats:
    return np.array([block.system.nodes[key[0]].efficiency for key in units.keys], dtype=float).reshape(-1, 1)


def full_power(block: Block, units: Members, way: str, statistic: Callable[[Any], Any]) -> Floats:
    """The mean or the maximum, over the whole run, of the capacity ``"up"`` or ``"down"``."""

    def of_all_units() -> dict[str, float]:
        nodes = (node for node in block.system.nodes.values() if isinstance(node, DemandResponse))
        capacities = {node.label: getattr(node, f"capacity_{way}") for node in nodes}
        return {label: statistic(capacity) for label, capacity in capacities.items() if capacity is not None}

    powers = block.time.once(f"demand_response.{statistic.__name__}_{way}", of_all_units)
    return np.array([powers[key[0]] for key in units.keys], dtype=float).reshape(-1, 1)


def in_steps(block: Block, hours: Constant) -> Integers:
    """Durations as numbers of even steps. All that are longer than the run act alike, so they are cut to its length."""
    return np.rint(np.minimum(hours / block.time.hours[0], len(block.time.run))).astype(np.intp)


def settle(block: Block, units: Members, due: Any = False) -> None:
    """The rows ``settled``: nothing is owed after the steps that are ``due``, nor after the window's last."""
    block.rows("settled", units, common(block, "owed", units) == 0, where=due | block.time.is_last)


def moving_sum(block: Block, name: str, power: Quantity, steps: Integers, most: Constant = np.inf) -> Quantity:
    """The energy in the last so many even steps, as a variable that the rows ``name_sum`` carry on.

    A row then has four entries however long the span is.
    """
    time = block.time
    if not power.size:
        return block.variable(name, power)
    # Each window sums its opening value afresh, so that rounding errors cannot add up over a run.
    opening = power.sums(np.arange(power.size), time.start - steps, time.start - 1).constant * time.hours[0]
    leaving = power.shift(steps)
    kept = opening - np.cumsum(leaving.constant * time.hours, axis=1)
    energy = block.variable(name, power, lower=-np.inf, upper=np.clip(kept, most, most * (1 + _OVERSHOOT)))
    before = energy.previous.where(time.steps > time.start, opening)
    block.rows(f"{name}_sum", power, energy == before + (power - leaving) * time.hours)
    return energy


def budget(block: Block, name: str, power: Quantity, most: Floats) -> None:
    """Cap the energy of the run. A window may use all that is left, since it may have to make up for a kept shift."""
    if power.size:
        energy = block.expression(f"_{name}_energy", power, power * block.time.hours)
        block.total(name, energy, upper=most, pro_rata=False)

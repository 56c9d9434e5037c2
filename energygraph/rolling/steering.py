"""Keeps a window from emptying a storage just because it cannot see what comes after."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from energygraph.algebra.linear import between
from energygraph.algebra.program import Program
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.errors import InputError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.values import Numeric, describe

_VALUE = Numeric(series=True, boundaries=True)
_LEVEL = Numeric(low=0, high=1, series=True, boundaries=True)


class Steering:
    def __init__(self, system: Snapshot, values: Any, targets: Any) -> None:
        self.system = system
        self.values = _by_storage(system, "storage_values", values, _VALUE)
        self.targets = _by_storage(system, "storage_targets", targets, _LEVEL)

    def __call__(self, program: Program) -> None:
        """Steers all windows but those that reach the end of the run, after which stored energy is of no use."""
        if labels := [] if program.time.reaches_end else list(self.values | self.targets):
            storages = Members((((label,), self.system.nodes[label]) for label in labels), program.time)
            value = storages.each(lambda storage: self.values.get(storage.label))[:, -1:]
            target = storages.each(lambda storage: self.targets.get(storage.label))[:, -1:]
            add_steering(Block("steering", program, self.system), storages, value, target)


def add_steering(block: Block, storages: Members, value: Any, target: Any) -> None:
    r"""``saved`` is energy left at the window's end, held by the row ``left``: :math:`s \le E_{last}`.

    With a value alone, all of it earns that value. With a target alone, it must reach the target. With both, it earns
    the value up to the target. The earnings steer the window, and are in no reported cost.
    """
    goal, priced = target * storages.nominal_capacity, ~np.isnan(value)
    lower, upper = np.where(priced, 0, goal), np.where(np.isnan(goal), np.inf, goal)
    saved = block.variable("saved", storages, lower=lower, upper=upper, per_step=False)
    spare = block["storages.content"].of(storages).at(-1) - saved
    block.rows("left", storages, between(0, spare, np.where(np.isnan(goal), 0, np.inf)), per_step=False)
    block.program.steer(saved * -np.nan_to_num(value), width=1)


def _by_storage(system: Snapshot, name: str, given: Any, check: Numeric) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{name} must be a dict of storage: value, not {describe(given)}")
    storages = [label for label, node in system.nodes.items() if isinstance(node, GenericStorage)]
    resolved = {}
    for storage, value in (given or {}).items():
        label = label_of(storage)
        if label not in storages:
            raise InputError(
                f"{name} names {label!r}, which is no storage of the system{did_you_mean(label, storages)}"
            )
        try:
            resolved[label] = check.resolve(value, system.time)
        except ValueError as complaint:
            raise InputError(f"{name} of {label!r} {complaint}") from None
    return resolved

"""Keeps a window from emptying a storage just because it cannot see what comes after."""

from collections.abc import Mapping
from typing import Any

from energygraph.algebra.program import Program
from energygraph.blocks.block import Block
from energygraph.blocks.members import Members
from energygraph.blocks.storage.terminal_values import add_terminal_value
from energygraph.errors import InputError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.storage import GenericStorage
from energygraph.graph.values import Numeric, describe

_VALUE = Numeric(series=True, boundaries=True)
_LEVEL = Numeric(low=0, high=1, series=True, boundaries=True)


class TerminalValues:
    def __init__(self, system: Snapshot, values: Any, targets: Any) -> None:
        self.system = system
        self.values = _by_storage(system, "storage_values", values, _VALUE)
        self.targets = _by_storage(system, "storage_targets", targets, _LEVEL)

    def __call__(self, program: Program) -> None:
        """Acts in all windows but those that reach the end of the run, after which stored energy is of no use."""
        if labels := [] if program.time.reaches_end else list(self.values | self.targets):
            storages = Members((((label,), self.system.nodes[label]) for label in labels), program.time)
            value = storages.each(lambda storage: self.values.get(storage.label))[:, -1:]
            target = storages.each(lambda storage: self.targets.get(storage.label))[:, -1:]
            add_terminal_value(Block("steering", program, self.system), storages, value, target)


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

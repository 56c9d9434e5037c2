"""The nodes or flows of a block, and their data as arrays."""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.window import Window
from energygraph.errors import InputError
from energygraph.graph.snapshot import Key
from energygraph.graph.values import Numeric

_PLAIN = {float, int, bool, type(None), np.float64, np.int64, np.bool_}


class Members:
    """Nodes or flows side by side. ``members.loss_rate`` is that field by member and step of the window.

    An array has a single column if no member varies in time, and NaN for a field that is None.
    """

    def __init__(self, pairs: Iterable[tuple[Key, Any]], time: Window, parents: Integers | None = None) -> None:
        pairs = list(pairs)
        #: ``(label,)`` for a node, ``(source, target)`` for a flow.
        self.keys: list[Key] = [key for key, _ in pairs]
        #: The checked copies of the objects: series are arrays over the whole run, and nodes are labels.
        self.parts: list[Any] = [part for _, part in pairs]
        #: For each member, the position of the one that it was picked or expanded from.
        self.parents: Integers = np.arange(len(pairs)) if parents is None else parents
        self._time = time

    def __len__(self) -> int:
        return len(self.keys)

    def __repr__(self) -> str:
        return f"<Members: {len(self)}>"

    def __getattr__(self, name: str) -> Floats:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.get(name)

    def get(self, name: str, default: Any = np.nan) -> Floats:
        """A field, with a number or an array in place of None."""
        values = self._stack([getattr(part, name) for part in self.parts], name)
        return values if default is np.nan else np.where(np.isnan(values), default, values)

    def each(self, read: Callable[[Any], Any]) -> Floats:
        """What a function gives for each member: a number, or an array over the whole run."""
        return self._stack([read(part) for part in self.parts], "a value")

    def having(self, *names: str) -> "Members":
        """Those for which any of these fields is given."""
        return self._pick({at for name in names for at, part in enumerate(self.parts) if part.is_given(name)})

    def where(self, condition: Callable[[Any], Any]) -> "Members":
        """Those for which a function is true."""
        return self._pick(at for at, part in enumerate(self.parts) if condition(part))

    def within(self, keys: Iterable[Key]) -> "Members":
        """Those with one of these keys."""
        wanted = set(keys)
        return self._pick(at for at, key in enumerate(self.keys) if key in wanted)

    def part(self, name: str) -> "Members":
        """The same members, read through a field that holds an object, such as ``"commitment"``."""
        return Members(zip(self.keys, (getattr(part, name) for part in self.parts), strict=True), self._time)

    def expand(self, children: Callable[[Key, Any], Iterable[tuple[Key, Any]]]) -> "Members":
        """Any number of new members for each: a function of its key and object gives their keys and objects."""
        families = [list(children(key, part)) for key, part in zip(self.keys, self.parts, strict=True)]
        parents = np.repeat(np.arange(len(self)), np.array([len(family) for family in families], dtype=np.intp))
        return Members((child for family in families for child in family), self._time, parents)

    def input_flows(self) -> "Members":
        """The flows into these nodes."""
        return self.expand(lambda _, node: (((other, node.label), flow) for other, flow in node.inputs.items()))

    def output_flows(self) -> "Members":
        """The flows out of these nodes."""
        return self.expand(lambda _, node: (((node.label, other), flow) for other, flow in node.outputs.items()))

    def over_run(self) -> "Members":
        """The same members, with arrays that cover the whole run. Use it inside ``time.once``."""
        return Members(zip(self.keys, self.parts, strict=True), Window.whole(self._time.run), self.parents)

    def _pick(self, positions: Iterable[int]) -> "Members":
        chosen = sorted(positions)
        return Members(((self.keys[at], self.parts[at]) for at in chosen), self._time, np.array(chosen, dtype=np.intp))

    def _stack(self, values: list[Any], name: str) -> Floats:
        if _PLAIN.issuperset(map(type, values)) or all(isinstance(value, Real | None) for value in values):
            return np.array(values, dtype=float).reshape(-1, 1)
        plain = [value if type(value) in _PLAIN else 0.0 for value in values]
        stacked = np.repeat(np.array(plain, dtype=float).reshape(-1, 1), len(self._time), axis=1)
        for row, value in enumerate(values):
            if type(value) not in _PLAIN:
                stacked[row] = self._in_window(value, row, name)
        return stacked

    def _in_window(self, value: Any, row: int, name: str) -> Any:
        time, steps = self._time, len(self._time.run)
        if not isinstance(value, np.ndarray) or value.shape not in ((steps,), (steps + 1,)):
            try:  # an attribute of a user's own class, which no annotation has checked
                value = Numeric(series=True, infinite=True).resolve(value, time.run)
            except ValueError as complaint:
                raise InputError(f"{' -> '.join(map(repr, self.keys[row]))}: {name} {complaint}") from None
            if not np.ndim(value):
                return value
        at_ends = len(value) - steps  # a series on the boundaries is read at the end of each step
        return value[time.start + at_ends : time.stop + at_ends]

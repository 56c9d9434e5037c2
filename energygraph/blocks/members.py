"""The nodes or flows of a block, and their data as arrays."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from energygraph.algebra.linear import Floats, Integers
from energygraph.algebra.window import Window
from energygraph.blocks.field_values import FieldValues
from energygraph.graph.part import given_among
from energygraph.graph.snapshot import Key

Value = TypeVar("Value")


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
        #: What was read from the parts. All windows share it, which spares them a Python loop over the members.
        self._known: dict[Hashable, Any] = {}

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
        values = self._read("get", name, name, lambda: [getattr(part, name) for part in self.parts])
        return values if default is np.nan else np.where(np.isnan(values), default, values)

    def each(self, read: Callable[[Any], Any]) -> Floats:
        """What a function gives for each member: a number, or an array over the whole run."""
        return self._read("each", _code_if_pure(read), "a value", lambda: list(map(read, self.parts)))

    def having(self, *names: str) -> "Members":
        """Those for which any of these fields is given."""

        def given() -> set[int]:
            return {at for name in names for at in given_among(self.parts, name)}

        return self._derive("having", names, lambda: self._pick(given()))

    def where(self, condition: Callable[[Any], Any]) -> "Members":
        """Those for which a function is true."""
        chosen = (at for at, part in enumerate(self.parts) if condition(part))
        return self._derive("where", _code_if_pure(condition), lambda: self._pick(chosen))

    def within(self, keys: Iterable[Key]) -> "Members":
        """Those with one of these keys."""
        wanted, (last_wanted, chosen) = set(keys), self._known.get("within", (None, None))
        if wanted != last_wanted:
            chosen = self._pick(at for at, key in enumerate(self.keys) if key in wanted)
            self._known["within"] = wanted, chosen
        return chosen.during(self._time)

    def part(self, name: str) -> "Members":
        """The same members, read through a field that holds an object, such as ``"commitment"``."""
        held = (getattr(part, name) for part in self.parts)
        return self._derive("part", name, lambda: Members(zip(self.keys, held, strict=True), self._time))

    def expand(self, children: Callable[[Key, Any], Iterable[tuple[Key, Any]]]) -> "Members":
        """Any number of new members for each: a function of its key and object gives their keys and objects."""

        def expanded() -> Members:
            families = [list(children(key, part)) for key, part in zip(self.keys, self.parts, strict=True)]
            parents = np.repeat(np.arange(len(self)), np.array([len(family) for family in families], dtype=np.intp))
            return Members((child for family in families for child in family), self._time, parents)

        return self._derive("expand", _code_if_pure(children), expanded)

    def input_flows(self) -> "Members":
        """The flows into these nodes."""
        return self.expand(lambda _, node: (((other, node.label), flow) for other, flow in node.inputs.items()))

    def output_flows(self) -> "Members":
        """The flows out of these nodes."""
        return self.expand(lambda _, node: (((node.label, other), flow) for other, flow in node.outputs.items()))

    def over_run(self) -> "Members":
        """The same members, with arrays that cover the whole run. Use it inside ``time.once``."""
        return self.during(Window.whole(self._time.run))

    def during(self, time: Window) -> "Members":
        """The same members in another window. Their parts must not have changed."""
        other = object.__new__(Members)
        vars(other).update(vars(self), _time=time)
        return other

    def _pick(self, positions: Iterable[int]) -> "Members":
        chosen = sorted(positions)
        return Members(((self.keys[at], self.parts[at]) for at in chosen), self._time, np.array(chosen, dtype=np.intp))

    def _read(self, verb: str, argument: Hashable, name: str, values: Callable[[], list[Any]]) -> Floats:
        return self._once(verb, argument, lambda: FieldValues(name, self.keys, values(), self._time.run)).during(
            self._time
        )

    def _derive(self, verb: str, argument: Hashable, make: Callable[[], "Members"]) -> "Members":
        return self._once(verb, argument, make).during(self._time)

    def _once(self, verb: str, argument: Hashable, compute: Callable[[], Value]) -> Value:
        if argument is None:
            return compute()
        if (verb, argument) not in self._known:
            self._known[verb, argument] = compute()
        return self._known[verb, argument]


def _code_if_pure(function: Any) -> Hashable:
    """What identifies a function that depends on its arguments alone: one of ours that holds no values. Else None."""
    is_ours = getattr(function, "__module__", None) and function.__module__.startswith("energygraph.")
    if not is_ours or not hasattr(function, "__code__") or hasattr(function, "__self__"):
        return None
    holds_values = function.__closure__ or function.__defaults__ or function.__kwdefaults__
    return None if holds_values else (function.__module__, function.__code__)

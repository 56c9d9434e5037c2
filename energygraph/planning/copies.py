"""Copies of a checked system with other series or terms."""

import copy
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from energygraph.algebra.linear import Floats
from energygraph.graph.field_checks import EDGES, rules_of
from energygraph.graph.part import Part
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import SERIES, Numeric

Kind = TypeVar("Kind", bound=Part)
_ANY_SERIES = Numeric(series=True, infinite=True)


def changed(part: Kind, **fields: Any) -> Kind:
    """A shallow copy with these fields, which are not checked."""
    twin = object.__new__(type(part))
    vars(twin).update(vars(part), **fields)
    return twin


def with_parts(system: Snapshot, parts: Mapping[Key, Any], time: TimeAxis | None = None) -> Snapshot:
    """The system with these parts in place of its own."""
    twin = copy.copy(system)
    twin.time, twin.graph = time or system.time, system.graph.copy()
    twin.parts = {key: changed(parts.get(key, part)) for key, part in system.parts.items()}
    twin.nodes = {label: twin.parts[label,] for label in system.nodes}
    twin.flows = {edge: twin.parts[edge] for edge in system.flows}
    twin._put_copies_in_graph()
    return twin


def with_series(thing: Any, time: TimeAxis, change: Callable[[str, Floats], Floats], path: str = "") -> Any:
    """A copy of a checked part in which each series is what ``change`` gives for its name and values."""
    if isinstance(thing, np.ndarray):
        is_series = thing.shape in ((len(time),), (len(time) + 1,)) and thing.dtype.kind in "fiub"
        return change(path, thing.astype(float, copy=False)) if is_series else thing
    if isinstance(thing, Part):
        fields = {
            name: with_series(value, time, change, f"{path}.{name}".lstrip(".")) for name, value in _fields(thing, time)
        }
        return changed(thing, **fields)
    if isinstance(thing, dict):
        return {key: with_series(value, time, change, f"{path}[{key!r}]") for key, value in thing.items()}
    if type(thing) in (list, tuple):
        return type(thing)(with_series(value, time, change, f"{path}[{at}]") for at, value in enumerate(thing))
    return thing


def series_of(system: Snapshot) -> dict[tuple[Key, str], Floats]:
    """By its part and field, each series with one value for each step."""
    found: dict[tuple[Key, str], Floats] = {}
    for key, part in system.parts.items():
        with_series(part, system.time, lambda path, values: found.setdefault((key, path), values[: len(system.time)]))  # noqa: B023
    return found


def faults_of(system: Snapshot, key: Key) -> list[str]:
    """The rules between fields that a node or flow breaks."""
    return [text for path, part in _parts_in(system.parts[key], "") for text in system.broken_rules(key, path, part)]


def _fields(part: Part, time: TimeAxis) -> Iterator[tuple[str, Any]]:
    """An attribute of a user's own class may be a series that no annotation has made an array."""
    rules = rules_of(type(part))
    for name, value in vars(part).items():
        rule = rules.get(name)
        if rule is EDGES or name.startswith("_") or value is None or type(value) in (float, int, bool, str):
            continue
        if (rule is None or rule.kind == "anything") and isinstance(value, SERIES):
            with suppress(ValueError):
                value = _ANY_SERIES.resolve(value, time)
        yield name, value


def _parts_in(thing: Any, path: str) -> Iterator[tuple[str, Part]]:
    if isinstance(thing, Part):
        yield path, thing
        for name, rule in rules_of(type(thing)).items():
            if rule is not EDGES and rule.kind != "anything":
                yield from _parts_in(getattr(thing, name), f"{path}{name}.")
    elif isinstance(thing, list | tuple):
        for entry in thing:
            yield from _parts_in(entry, path)

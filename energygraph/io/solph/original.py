"""Reads one object of solph, and keeps count of the attributes that were not asked for."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.part import Item
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import describe
from energygraph.io.solph.timeline import Period

MULTI_PERIOD = "belongs to multi-period models, and solph does not apply it here"

#: How solph holds one number for all steps: the class, and the attribute with the number.
_CONSTANTS = {"_FakeSequence": "_value", "_Sequence": "default"}


@dataclass
class Conversion:
    """What all objects of one system share in one period, and all that is to be said about them."""

    version: tuple[int, ...]
    period: Period
    ignored: frozenset[str]
    faults: list[str] = field(default_factory=list)
    #: Each way in which the optimum may differ from solph's, with the nodes and flows that it concerns.
    differences: dict[str, list[str]] = field(default_factory=dict)
    #: Costs that no decision changes, per step.
    constant_costs: Any = 0.0
    #: Rules and nodes that a node needs beside itself.
    additions: list[Item] = field(default_factory=list)
    #: What is left to do for a node once it has its flows.
    when_connected: list[Callable[[], None]] = field(default_factory=list)
    #: The id of a flow, with the name of an attribute that its node has converted.
    read_by_nodes: set[tuple[int, str]] = field(default_factory=set)
    #: By the id of an investment, the capacity that must stand in this period.
    least_standing: dict[int, float] = field(default_factory=dict)
    #: By the label of a limit, the most for all periods together.
    budgets: dict[str, float] = field(default_factory=dict)

    @property
    def time(self) -> TimeAxis:
        return self.period.time

    def warn(self, difference: str, name: str) -> None:
        self.differences.setdefault(difference, []).append(name)

    def add_constant(self, costs: Any) -> None:
        self.constant_costs = self.constant_costs + costs

    def add_lump_sum(self, costs: float) -> None:
        self.add_constant(costs * self.time.hours / self.time.hours.sum())

    def raise_faults(self) -> None:
        if len(self.faults) == 1:
            raise InputError(self.faults[0])
        if self.faults:
            raise InputError(f"{len(self.faults)} things cannot be converted:\n- " + "\n- ".join(self.faults))


def solph_version() -> tuple[int, ...]:
    """The version of the solph that made the system."""
    text = str(getattr(sys.modules.get("oemof.solph"), "__version__", "unknown"))
    version = tuple(int(number) for number in re.findall(r"\d+", text)[:3])
    if version[:2] not in ((0, 5), (0, 6)):
        raise InputError(f"from_oemof knows the conventions of oemof.solph 0.5 and 0.6, not those of version {text}")
    return version


def solph_class(thing: object) -> str | None:
    """The name of an object's class, if that is one of solph's own. A subclass could mean anything."""
    return type(thing).__name__ if type(thing).__module__.startswith("oemof.solph.") else None


def class_path(thing: object) -> str:
    return f"{type(thing).__module__}.{type(thing).__qualname__}"


class Original:
    """A node, flow or option of solph."""

    def __init__(self, thing: Any, name: str, conversion: Conversion, path: str = "") -> None:
        self.thing, self.name, self.conversion, self.path = thing, name, conversion, path
        self.time, self.version = conversion.time, conversion.version
        taken = conversion.read_by_nodes
        self._unread = {name: value for name, value in _attributes(thing) if (id(thing), name) not in taken}
        if lost := [name for name in _held_by_class(thing) if not hasattr(thing, name)]:
            reason = "has no value, as in a copy: solph keeps the series with the original, so make a new object"
            self.refuse(" and ".join(lost[:2]), reason.replace("has", "have", len(lost) > 1))

    def take(self, *names: str) -> Any:
        """The attribute that goes by one of these names, as a plain value; None if there is none."""
        values = [self._unread.pop(name, None) for name in names]
        return next((value for value in values if value is not None), None)

    def option(self, name: str, kind: str) -> "Original | None":
        """The Investment or NonConvex that an attribute holds."""
        value = self.take(name)
        if value is not None and solph_class(value) != kind:
            self.refuse(name, f"is a {class_path(value)}, not solph's {kind}")
        elif value is not None:
            return Original(value, self.name, self.conversion, f"{name}.")
        return None

    def series(self, *names: str, default: Any = None, extra: int = 0) -> Any:
        """A number, or an array with a value for each step and ``extra`` more."""
        value = self.take(*names)
        return default if value is None else self.in_steps(names[0], value, extra)

    def number(self, *names: str, default: Any = None) -> Any:
        """A number that solph may hold once for each period."""
        value, count = self.take(*names), self.conversion.period.number + 1
        return default if value is None else float(np.ravel(self.numbers(names[0], value, count))[-1])

    def last(self, name: str) -> float:
        """The last of the numbers that an attribute holds for the periods."""
        return float(np.ravel(_plain(getattr(self.thing, name)))[-1])

    def by_node(self, name: str) -> dict[Any, Any]:
        """A series for each neighbour, or pair of neighbours, by label."""
        given = self.take(name) or {}
        labels = [tuple(map(str, key)) if isinstance(key, tuple) else str(key) for key in given]
        series = [self.in_steps(name, value) for value in given.values()]
        return dict(zip(labels, series, strict=True))

    def in_steps(self, name: str, value: Any, extra: int = 0) -> Any:
        """A number, or the values of a series in the real steps of the period and in ``extra`` more."""
        positions = self.conversion.period.positions
        positions = np.append(positions, positions[-1] + np.arange(1, extra + 1))
        values = self.numbers(name, value, int(positions.max()) + 1)
        return values[positions] if np.ndim(values) else values

    def numbers(self, name: str, value: Any, count: int) -> Any:
        """solph reads a series by position, and stops when it has enough."""
        value = _plain(value)
        if isinstance(value, pd.Series) and pd.api.types.is_integer_dtype(value.index) and len(value) >= count:
            value = value.reindex(range(count))  # early versions keep the Series, and so look up by label
        try:
            values = np.array(value, dtype=float)
        except (TypeError, ValueError):
            values = None
        if values is None or values.ndim > 1:
            self.refuse(name, f"must be a number or a series of numbers, not {describe(value)}")
        elif values.ndim and len(values) < count:
            self.refuse(name, f"has {len(values)} values, but {count} are needed")
        else:
            return values[:count] if values.ndim else float(values)
        return 1.0

    def per_hour(self, per_step: Any) -> Any:
        """An amount per step as a rate."""
        if per_step is None or not np.any(per_step):
            return per_step
        return per_step / (float(self.time.hours[0]) if self.time.is_even else self.time.hours)

    def refuse(self, name: str, reason: str, where: Any = True) -> None:
        """Note that an attribute cannot be converted, if ``where`` holds at all or in any step."""
        if np.any(where):
            when = f" (first at {self.time.stamp(int(np.argmax(where)))})" if np.ndim(where) else ""
            self.conversion.faults.append(f"{self.name}: {self.path}{name} {reason}{when}")

    def leave(self, name: str, reason: str, given: Any = True) -> None:
        """Refuse an attribute that has no effect in solph either, unless the user has agreed to lose it."""
        if name not in self.conversion.ignored:
            self.refuse(name, f"{reason}; remove it, or pass ignore=[{name!r}]", bool(np.any(given)))

    def leave_multi_period(self, *names: str) -> None:
        for name in names:
            value = self.take(name)
            self.leave(name, MULTI_PERIOD, value is not None and (np.any(value) or name.startswith("overall")))

    def finish(self) -> None:
        """Refuse whatever was not asked for."""
        for name, value in self._unread.items():
            self.leave(name, "is an attribute that energygraph does not know", value is not None)


def _attributes(thing: Any) -> Iterator[tuple[str, Any]]:
    custom = vars(thing).get("custom_properties")
    yield from ((str(name), value) for name, value in (custom.items() if isinstance(custom, Mapping) else ()))
    for name in [*vars(thing), *_held_by_class(thing)]:
        if not name.startswith("_") and name != "custom_properties":
            yield name, _plain(getattr(thing, name, None))


def _held_by_class(thing: Any) -> list[str]:
    """From 0.6.5 on, series are held by descriptors of the class, under the id of the object."""
    return [
        name
        for base in type(thing).__mro__
        for name, member in vars(base).items()
        if hasattr(member, "__set__") and not isinstance(member, property) and not name.startswith("_")
    ]


def _plain(value: Any) -> Any:
    holder = _CONSTANTS.get(solph_class(value) or "")
    return getattr(value, holder) if holder else value

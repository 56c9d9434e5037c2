"""Turns the annotations of a part into rules, and applies them to make a checked copy of it."""

import dataclasses
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from energygraph.errors import did_you_mean
from energygraph.graph.calendar_periods import values_by_period
from energygraph.graph.part import Item, Part, label_of
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import Numeric, describe


class Rule(NamedTuple):
    """What one annotation allows.

    ======== ==========================================================
    kind     detail
    ======== ==========================================================
    none
    flag
    text
    choice   the allowed values
    numeric  a ``Numeric``
    node     (given as the object or its label; the copy has the label)
    part     the class
    list     the rule of the entries
    tuple    a rule for each position
    mapping  the rules of keys and values
    union    the alternatives
    anything (only in users' own classes; passed on unchecked)
    ======== ==========================================================
    """

    kind: str
    detail: Any = None


#: Marks a field that names a node.
NODE = Rule("node")
#: Marks a field that ``Checker`` leaves alone, because the graph's edges are checked one by one.
EDGES = Rule("edges")
#: A node or a carrier, as text.
_NAME = Rule("text", "name")
#: Marks what a rule picks by: such a name, or two for the ends of a flow. One selector may stand for a list or dict.
SELECTOR = Rule("union", (_NAME, Rule("tuple", (_NAME, _NAME))))
#: The pairs whose entries are the ends of a flow.
FLOW_ENDS = ((NODE, NODE), (_NAME, _NAME))
#: What may hold a fixed number of entries, such as those ends.
_TUPLES = (tuple, list, np.ndarray)
#: Before a name that is both, these say which is meant.
AS_NODE, AS_CARRIER = "node:", "carrier:"


class _ByPeriod(tuple[Rule, Rule]):
    """The alternatives of a field that follows the part's ``per``: a number or series, and a list by period."""

    __slots__ = ()


def by_period(check: Numeric) -> Rule:
    """Marks a field that takes one number, or one for each step or period."""
    entry = Rule("numeric", dataclasses.replace(check, series=False))
    return Rule("union", _ByPeriod((Rule("numeric", check), Rule("list", entry))))


_SHAPES = {"none": type(None), "mapping": Mapping, "tuple": tuple | list, "text": str, "choice": str, "flag": bool}
Value = TypeVar("Value")


def _per_class(function: Callable[[Any], Value]) -> Callable[[Any], Value]:
    """``cache``, in a form in which mypy accepts a class as the argument."""
    return cache(function)


@_per_class
def rules_of(kind: type[Part]) -> dict[str, Rule]:
    """The rule of each field."""
    hints = typing.get_type_hints(kind, include_extras=True)
    return {field.name: _rule(hints[field.name]) for field in dataclasses.fields(kind)}


def _rule(hint: Any) -> Rule:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        mark = arguments[-1]
        return (
            Rule("numeric", mark)
            if isinstance(mark, Numeric)
            else mark
            if isinstance(mark, Rule)
            else _rule(arguments[0])
        )
    if origin in (typing.Union, types.UnionType):
        return Rule("union", tuple(map(_rule, arguments)))
    if origin is Literal:
        return Rule("choice", arguments)
    if origin in (Sequence, list):
        return Rule("list", _rule(arguments[0]))
    if origin in (Mapping, dict):
        return Rule("mapping", tuple(map(_rule, arguments)))
    if origin is tuple and ... not in arguments:
        return Rule("tuple", tuple(map(_rule, arguments)))
    if origin is None and isinstance(hint, type) and issubclass(hint, Part):
        return NODE if issubclass(hint, Item) else Rule("part", hint)
    simple = {type(None): Rule("none"), bool: Rule("flag"), str: Rule("text"), float: Rule("numeric", Numeric())}
    return simple.get(hint, Rule("anything"))


@_per_class
def _checked_fields(kind: type[Part]) -> list[tuple[str, Rule, Any]]:
    """Name, rule and the default that needs no check."""
    fields = kind.__dataclass_fields__
    return [(name, rule, fields[name].default) for name, rule in rules_of(kind).items() if rule is not EDGES]


class Checker:
    """Makes copies of parts in which numbers are floats, series are arrays and nodes are labels."""

    def __init__(self, time: TimeAxis, nodes: Mapping[str, Item]) -> None:
        self.time, self.nodes = time, nodes
        #: Since the last ``take``: what was wrong, and the copies made with the path that leads to each.
        self._complaints: list[str] = []
        self._copies: list[tuple[str, Part]] = []
        self._series: dict[tuple[int, Numeric], tuple[Any, Any]] = {}

    def take(self, part: Part) -> tuple[list[tuple[str, Any]], list[str]]:
        """The copies of a part (first) and of the parts inside it, and all that is wrong with single fields."""
        self._complaints, self._copies = [], []
        self._copy(part, "")
        return self._copies, self._complaints

    def _copy(self, part: Part, path: str) -> Part:
        copy = object.__new__(type(part))
        self._copies.append((path, copy))
        values = vars(copy)
        values.update(vars(part))
        unlimited = set()
        for name, rule, default in _checked_fields(type(part)):
            value = getattr(part, name)
            if value is not default:
                values[name] = self._resolve(rule, value, path + name)
                if values[name] is None:
                    unlimited.add(name)
        if unlimited and not self._complaints:
            copy._lift(unlimited)
        return copy

    def _resolve(self, rule: Rule, value: Any, path: str) -> Any:
        try:
            return getattr(self, f"_{rule.kind}")(rule.detail, value, path)
        except ValueError as complaint:
            self._complaints.append(f"{path} {complaint}")
            return None

    def _anything(self, _: None, value: Any, path: str) -> Any:
        return value

    def _none(self, _: None, value: None, path: str) -> None:
        return None

    def _flag(self, _: None, value: Any, path: str) -> bool:
        if not isinstance(value, int | np.bool_ | np.integer) or value not in (0, 1):
            raise ValueError(f"must be True or False, not {describe(value)}")
        return bool(value)

    @cached_property
    def _carriers(self) -> set[str]:
        return {carrier for node in self.nodes.values() if isinstance(carrier := getattr(node, "carrier", None), str)}

    def _text(self, detail: str | None, value: Any, path: str) -> str:
        if detail == _NAME.detail and isinstance(value, Item):
            return AS_NODE * (value.label in self._carriers) + label_of(value)
        if detail == _NAME.detail and not isinstance(value, str):
            raise ValueError(f"must name a node, a carrier or a flow, not {describe(value)}")
        if not isinstance(value, str) or not value.strip():
            raise ValueError(f"must be text and not empty, not {describe(value)}")
        return str.__str__(value)

    def _choice(self, allowed: tuple[Any, ...], value: Any, path: str) -> Any:
        if not np.isscalar(value) or value not in allowed:
            raise ValueError(f"must be {' or '.join(map(repr, allowed))}, not {describe(value)}")
        return allowed[allowed.index(value)]

    def _numeric(self, check: Numeric, value: Any, path: str) -> Any:
        if isinstance(value, float | int):
            return check.resolve(value, self.time)
        # Many flows often share one series. The original is held so that its id is not used again.
        key = (id(value), check)
        if key not in self._series:
            self._series[key] = (value, check.resolve(value, self.time))
        return self._series[key][1]

    def _node(self, _: None, value: Any, path: str) -> str:
        label = label_of(value)
        if not isinstance(label, str):
            raise ValueError(f"must name a node, not {describe(value)}")
        if label not in self.nodes:
            raise ValueError(f"names {label!r}, which was not added to the system{did_you_mean(label, self.nodes)}")
        return label

    def _part(self, kind: type[Part], value: Any, path: str) -> Part:
        if not isinstance(value, kind):
            raise ValueError(f"must be {kind.__name__}(...), not {describe(value)}")
        return self._copy(value, f"{path}.")

    def _list(self, rule: Rule, value: Any, path: str) -> list[Any]:
        if rule == SELECTOR and _is_one_selector(value):
            value = [value]
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable) or iter(value) is value:
            raise ValueError(f"must be a list, not {describe(value)}")
        return [self._resolve(rule, entry, f"{path}[{position}]") for position, entry in enumerate(value)]

    def _tuple(self, rules: tuple[Rule, ...], value: Any, path: str) -> tuple[Any, ...]:
        if not isinstance(value, _TUPLES) or len(value) != len(rules):
            raise ValueError(f"must hold {len(rules)} entries, not {describe(value)}")
        return tuple(self._resolve(rule, value[at], f"{path}[{at}]") for at, rule in enumerate(rules))

    def _mapping(self, rules: tuple[Rule, Rule], value: Any, path: str) -> dict[Any, Any]:
        if rules[0] == SELECTOR and isinstance(value, pd.Series):
            value = value.to_dict()
        if rules[0] == SELECTOR and not isinstance(value, Mapping):
            selectors = self._list(SELECTOR, value, path)
            if len(set(selectors)) < len(selectors) and None not in selectors:
                raise ValueError("has the same entry twice")
            return dict.fromkeys(selectors, 1.0)
        if not isinstance(value, Mapping):
            raise ValueError(f"must be a dict, not {describe(value)}")
        resolved = {
            self._resolve(rules[0], key, path): self._resolve(rules[1], entry, f"{path}[{label_of(key)!r}]")
            for key, entry in value.items()
        }
        if len(resolved) < len(value) and None not in resolved:
            raise ValueError("has the same key twice")
        return resolved

    def _union(self, rules: tuple[Rule, ...], value: Any, path: str) -> Any:
        if isinstance(rules, _ByPeriod):
            per = getattr(self._copies[0][1], "per", None)
            return values_by_period(rules[0].detail, value, self.time, per if isinstance(per, str) else None)
        if rules == SELECTOR.detail and isinstance(value, np.ndarray) and value.ndim:
            value = tuple(value)
        rule = alternative_for(rules, value)
        if rule.kind == "part" and not isinstance(value, rule.detail):
            classes = " or ".join(f"{other.detail.__name__}(...)" for other in rules if other.kind == "part")
            raise ValueError(f"must be {classes}, not {describe(value)}")
        return getattr(self, f"_{rule.kind}")(rule.detail, value, path)


def _is_one_selector(value: Any) -> bool:
    """A tuple is the two ends of a flow, unless it is empty or holds such pairs."""
    if isinstance(value, tuple):
        return bool(value) and not all(isinstance(entry, _TUPLES) for entry in value)
    return isinstance(value, str | Item)


def alternative_for(rules: tuple[Rule, ...], value: Any) -> Rule:
    """The alternative of a union that a value is meant for; if none, the first, which will then complain."""
    if isinstance(rules, _ByPeriod):
        return rules[isinstance(value, list)]
    for rule in rules:
        if isinstance(value, rule.detail if rule.kind == "part" else _SHAPES.get(rule.kind, ())):  # type: ignore[arg-type]
            return rule
    return next(rule for rule in rules if rule.kind != "none")

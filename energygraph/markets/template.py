"""The base of ready-made subgraphs that are described without a time axis."""

from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError
from energygraph.graph.field_checks import Rule, alternative_for, rules_of
from energygraph.graph.part import Part, label_of
from energygraph.graph.time import as_stamps, format_stamp
from energygraph.graph.values import SERIES, Numeric, describe


class Template(Part):
    """Iterating it gives new nodes, so ``system.add`` takes it. Its fields are checked when it is made.

    The length of a series can only be checked with the system, where messages name the fields of the nodes.
    """

    def __post_init__(self) -> None:
        for name, rule in rules_of(type(self)).items():
            try:
                setattr(self, name, _checked(rule, getattr(self, name)))
            except ValueError as complaint:
                self._refuse(True, f"{name} {complaint}")
        self._check()
        self._made = True

    def __setattr__(self, name: str, value: Any) -> None:
        self._refuse(hasattr(self, "_made"), f"{name} cannot change; make a new one, or change its nodes in the system")
        super().__setattr__(name, value)

    def _check(self) -> None:
        """The rules between fields."""

    def _refuse(self, broken: Any, text: str) -> None:
        if broken:
            raise InputError(f"{self._name()}: {text}")

    def _name(self) -> str:
        return f"{type(self).__name__} {label_of(vars(self).get('label'))!r}"

    def _sum(self, first: Any, second: Any, names: str) -> Any:
        if isinstance(first, pd.Series) and isinstance(second, pd.Series):
            return (first + second).dropna()
        if np.ndim(first) and np.ndim(second):
            stamped = isinstance(first, pd.Series) or isinstance(second, pd.Series)
            self._refuse(stamped or len(first) != len(second), f"{names} must both be Series, or lists of one length")
        return first + second


def _checked(rule: Rule, value: Any) -> Any:
    if rule.kind == "union":
        rule = alternative_for(rule.detail, value)
    if rule.kind == "numeric":
        return _numbers(rule.detail, value)
    if rule.kind == "mapping" and isinstance(value, Mapping):
        return {key: _entry(rule.detail[1], key, entry) for key, entry in value.items()}
    if rule.kind == "node" and not isinstance(label_of(value), str):
        raise ValueError(f"must name a node, not {describe(value)}")
    if rule.kind == "flag" and not (np.isscalar(value) and value in (0, 1)):
        raise ValueError(f"must be True or False, not {describe(value)}")
    if rule.kind == "part" and isinstance(value, list | tuple):
        return tuple(_checked(rule, entry) for entry in value)
    if rule.kind == "part" and not isinstance(value, rule.detail):
        raise ValueError(f"must be {rule.detail.__name__}(...), not {describe(value)}")
    return value


def _entry(rule: Rule, key: Any, value: Any) -> Any:
    try:
        return _checked(rule, value)
    except ValueError as complaint:
        raise ValueError(f"of {label_of(key)!r} {complaint}") from None


def _numbers(check: Numeric, value: Any) -> Any:
    """A float, or a copy of a series that takes arithmetic."""
    no_time: Any = None
    if not (check.series and isinstance(value, SERIES)):
        return check.resolve(value, no_time)
    if isinstance(value, pd.Series) and (stamps := as_stamps(value.index)) is not None:
        value = value.set_axis(stamps)
    values = np.asarray(value)
    if values.dtype == object and all(isinstance(item, Real | Decimal) for item in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "fiub" or values.ndim > 1 or not values.size:
        raise ValueError("must be a number or a flat series of numbers")
    values = check.without_rounding(values.astype(float))
    for position in (np.argmin(values), np.argmax(values)):  # either finds a NaN first
        try:
            check.resolve(float(values.flat[position]), no_time)
        except ValueError as complaint:
            stamp = value.index[position] if isinstance(value, pd.Series) else None
            when = format_stamp(stamp) if isinstance(stamp, pd.Timestamp) else f"position {position}"
            raise ValueError(f"at {when} {complaint}") from None
    return pd.Series(values, value.index, name=value.name) if isinstance(value, pd.Series) else values

"""Puts a window's forecasts in place of the actual series, for as long as its program is built."""

import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.algebra.window import Window
from energygraph.errors import InputError, did_you_mean
from energygraph.graph.field_checks import Rule, rules_of
from energygraph.graph.part import Part, label_of
from energygraph.graph.snapshot import Key, Snapshot
from energygraph.graph.time import TimeAxis
from energygraph.graph.values import Numeric, describe

#: One link of a field such as ``commitment.startup_costs``, ``cash_flows[0].price`` or ``conversion_factors['heat']``.
_LINK = re.compile(r"""\.?(\w+)|\[(\d+)\]|\[(['"])(.*?)\3\]""", re.DOTALL)


@dataclass
class Forecast:
    """The values of one field in one window. The field is ``holder[slot]``, and lies within each of ``parts``."""

    key: Key
    field: str
    holder: Any
    slot: Any
    parts: list[Part]
    values: Floats


def read_forecasts(system: Snapshot, time: Window, given: Any) -> list[Forecast]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"forecast must return a dict such as {{(source, target, 'fix'): values}}, not {describe(given)}"
        )
    axis = time.run.between(time.start, time.stop)
    return [_read(system, axis, name, values) for name, values in given.items()]


@contextmanager
def applied(system: Snapshot, time: Window, forecasts: list[Forecast]) -> Iterator[None]:
    with ExitStack() as undo:
        for forecast in forecasts:
            actual, at_ends = forecast.holder[forecast.slot], len(forecast.values) - len(time)
            series = np.full(len(time.run) + at_ends, actual, dtype=float)
            series[time.start : time.stop + at_ends] = forecast.values
            undo.callback(forecast.holder.__setitem__, forecast.slot, actual)
            forecast.holder[forecast.slot] = series
        for forecast in forecasts:
            for fault in (fault for part in forecast.parts for fault in system.broken_rules(forecast.key, "", part)):
                raise InputError(f"with the forecast of {forecast.field}, {fault}")
        yield


def _read(system: Snapshot, axis: TimeAxis, name: Any, values: Any) -> Forecast:
    if not isinstance(name, tuple) or len(name) not in (2, 3) or not isinstance(name[-1], str):
        raise InputError(f"a forecast is named (label, field) or (source, target, field), not {name!r}")
    key, field = tuple(map(label_of, name[:-1])), name[-1]
    if key not in system.parts:
        hint = "".join(did_you_mean(label, system.nodes) for label in key if label not in system.nodes)
        raise InputError(f"the forecast names {' -> '.join(map(repr, key))}, which is not in the system{hint}")
    try:
        holder, slot, parts, check = _locate(system.parts[key], field)
        if isinstance(values, pd.DataFrame):
            raise ValueError("must be one series, not a DataFrame")
        if isinstance(holder[slot], str | None):
            raise ValueError("has no actual value to be settled against; give the field one in the system")
        resolved = check.resolve(values, axis)
    except ValueError as complaint:
        raise InputError(f"{system.describe(key)}: the forecast of {field} {complaint}") from None
    return Forecast(key, field, holder, slot, parts, np.broadcast_to(resolved, len(axis) + check.boundaries))


def _locate(value: Any, field: str) -> tuple[Any, Any, list[Part], Numeric]:
    holder: Any = None
    slot: Any = None
    parts, rule = [], Rule("part")
    for attribute, position, _, label in _LINK.findall(field):
        if attribute:
            rules = rules_of(type(value)) if isinstance(value, Part) else {}
            if attribute not in rules:
                raise ValueError(f"names no field{did_you_mean(attribute, rules)}")
            parts.append(value)
            holder, slot, rule = vars(value), attribute, rules[attribute]
        else:
            holder, slot = value, int(position) if position else label
            if rule.kind not in ("list", "mapping") or slot not in (holder if label else range(len(holder))):
                raise ValueError("names an entry that was not given")
            rule = rule.detail if rule.kind == "list" else rule.detail[1]
        value = holder[slot]
    for option in rule.detail if rule.kind == "union" else [rule]:
        if option.kind == "numeric" and option.detail.series:
            return holder, slot, parts, option.detail
    raise ValueError("is for a field that cannot vary in time")

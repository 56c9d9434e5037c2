"""What a limit or peak charge came to."""

from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.blocks.limits.periods import split_steps
from energygraph.errors import UnknownLabelError, did_you_mean
from energygraph.graph.calendar_periods import calendar_of
from energygraph.results.record import Record

_WHOLE_RUN, _SIDES = "run", ("lower", "upper")


def rule_table(record: Record, label: str) -> pd.DataFrame:
    units = {key[0]: key[1] for name in ("_metered_power", "_metered_peak") for key in record.result(name).keys}
    sized = [key[0] for name in ("_rule_value", "_rule_amount") for key in record.result(name).keys]
    if label in units:
        frame = _by_step(record, label) if units[label] == "step" else _by_period(record, label, units[label])
    elif label in sized:
        sums = {name: rows[0][0] for name in ("value", "base") if (rows := _rows(record, f"_rule_{name}", label))}
        for amounts in _rows(record, "_rule_amount", label):
            sums["value"] = amounts @ record.weights
        frame = _with_duals(record, label, pd.DataFrame(sums, index=pd.Index([_WHOLE_RUN], name="period")), [-1])
    else:
        hint = did_you_mean(label, [*units, *sized])
        raise UnknownLabelError(f"the results have no limit or peak charge {label!r}{hint}")
    if "base" in frame:
        frame.insert(1, "share", frame["value"] / frame.pop("base").replace(0, np.nan))
    return frame + 0.0


def _by_step(record: Record, label: str) -> pd.DataFrame:
    tables = {"value": "_metered_power", "base": "_metered_base", "missed": "_step_rule_missed"}
    columns = {name: np.sum(rows, axis=0) for name, table in tables.items() if (rows := _rows(record, table, label))}
    if duals := _rows(record, "_step_rule_prices", label):
        priced = np.repeat(_is_priced(record), [outcome.stop - outcome.start for outcome in record.outcomes])
        columns["shadow_price"] = np.where(priced, -np.nansum(duals, axis=0) / record.weighted_hours, np.nan)
    return pd.DataFrame(columns, index=record.time.starts)


def _by_period(record: Record, label: str, per: str) -> pd.DataFrame:
    keys, edges, _ = calendar_of(record.time, per)
    periods, steps, hours = split_steps(record.time, edges[:-1], edges[1:], 0, len(record.time))
    frame = pd.DataFrame(index=pd.Index([key[0] if key else _WHOLE_RUN for key in keys], name="period"))
    for power in _rows(record, "_metered_peak", label):
        peaks = np.zeros(len(keys))
        peaks[0] = _rows(record, "_rule_reached", label)[0][0]
        np.maximum.at(peaks, periods, power[steps])
        return frame.assign(value=peaks)
    for name, table in (("value", "_metered_power"), ("base", "_metered_base")):
        for power in _rows(record, table, label):
            frame[name] = np.bincount(periods, (power * record.weights)[steps] * hours)
    last_steps = steps[np.diff(periods, append=len(keys)) > 0]
    windows = np.searchsorted([outcome.stop for outcome in record.outcomes], last_steps, side="right")
    if missed := _by_name(record, "_rule_missed", label):
        frame["missed"] = [sum(row[at] for row in missed[name]) for name, at in zip(frame.index, windows, strict=True)]
    return _with_duals(record, label, frame, windows)


def _with_duals(record: Record, label: str, frame: pd.DataFrame, windows: Any) -> pd.DataFrame:
    """Each period has the shadow price of the window that kept its end."""
    if duals := _by_name(record, "shadow_prices", label):
        priced, pairs = _is_priced(record), zip(frame.index, windows, strict=True)
        frame["shadow_price"] = [
            -np.nansum([row[at] for row in duals[name]]) if priced[at] else np.nan for name, at in pairs
        ]
    return frame


def _rows(record: Record, name: str, label: str) -> list[Floats]:
    table = record.result(name)
    return [row for key, row in zip(table.keys, table.values, strict=True) if key[0] == label]


def _by_name(record: Record, name: str, label: str) -> dict[str, list[Floats]]:
    """By period, the values by window of each of the rule's rows."""
    table, found = record.result(name), dict[str, list[Floats]]()
    for key, row in zip(table.keys, table.values, strict=True):
        if key[0] == label:
            found.setdefault(key[-1] if len(key) > 1 and key[-1] not in _SIDES else _WHOLE_RUN, []).append(row)
    return found


def _is_priced(record: Record) -> list[bool]:
    return [outcome.pricing is not None for outcome in record.outcomes]

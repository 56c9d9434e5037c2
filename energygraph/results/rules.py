"""What a limit or peak charge came to."""

import numpy as np
import pandas as pd

from energygraph.algebra.linear import Floats
from energygraph.errors import UnknownLabelError, did_you_mean
from energygraph.results.record import Record

_SIDES = ("lower", "upper")


def rule_table(record: Record, label: str) -> pd.DataFrame:
    by_step, by_period = (record.result(name).keys for name in ("_step_rule_value", "_rule_value"))
    if (label,) in by_step:
        frame = _by_step(record, label)
    elif any(key[0] == label for key in by_period):
        frame = _by_period(record, label)
    else:
        hint = did_you_mean(label, dict.fromkeys(key[0] for key in (*by_step, *by_period)))
        raise UnknownLabelError(f"the results have no FlowLimit, CapacityLimit or PeakCharge {label!r}{hint}")
    if "base" in frame:
        frame.insert(1, "share", frame["value"] / frame.pop("base").replace(0, np.nan))
    return frame + 0.0


def _by_step(record: Record, label: str) -> pd.DataFrame:
    columns = {}
    for name in ("value", "base", "missed", "prices"):
        table = record.result(f"_step_rule_{name}")
        if rows := [row for row, key in enumerate(table.keys) if key[0] == label]:
            columns[name] = np.nansum(table.values[rows], axis=0)
    if "prices" in columns:
        priced = np.repeat(_is_priced(record), [outcome.stop - outcome.start for outcome in record.outcomes])
        columns["shadow_price"] = np.where(priced, -columns.pop("prices") / record.time.hours, np.nan)
    return pd.DataFrame(columns, index=record.time.starts)


def _by_period(record: Record, label: str) -> pd.DataFrame:
    """Each period is read in the last window that kept any of it."""
    values = _periods(record, "_rule_value", label)
    windows = {period: kept[-1] for period, [row] in values.items() if len(kept := np.flatnonzero(~np.isnan(row)))}
    columns = {}
    for name in ("value", "base", "missed"):
        if found := _periods(record, f"_rule_{name}", label):
            columns[name] = [sum(row[window] for row in found[period]) for period, window in windows.items()]
    if duals := _periods(record, "shadow_prices", label):
        priced = _is_priced(record)
        columns["shadow_price"] = [
            -np.nansum([row[window] for row in duals[period]]) if priced[window] else np.nan
            for period, window in windows.items()
        ]
    return pd.DataFrame(columns, index=pd.Index(list(windows), name="period"))


def _periods(record: Record, name: str, label: str) -> dict[str, list[Floats]]:
    """By period, the values by window of each of the rule's rows."""
    table, found = record.result(name), dict[str, list[Floats]]()
    for key, row in zip(table.keys, table.values, strict=True):
        if key[0] == label:
            found.setdefault(key[-1] if len(key) > 1 and key[-1] not in _SIDES else "run", []).append(row)
    return found


def _is_priced(record: Record) -> list[bool]:
    return [outcome.pricing is not None for outcome in record.outcomes]

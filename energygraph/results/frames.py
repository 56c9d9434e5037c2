"""Tables as pandas objects."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from energygraph.algebra.window import Table
from energygraph.graph.snapshot import Key
from energygraph.results.node_keys import ResultFrame, ResultSeries
from energygraph.results.record import Record

FLOW_LEVELS = ("source", "target")


def labels(keys: Sequence[Key], levels: Sequence[str] | None = None) -> pd.Index:
    """Keys of one label are that label; longer ones make a MultiIndex if all are equally long."""
    lengths = {len(key) for key in keys}
    if levels or (len(lengths) == 1 and lengths.pop() > 1):
        return pd.MultiIndex.from_tuples(keys, names=levels)
    return pd.Index([key[0] if len(key) == 1 else key for key in keys], tupleize_cols=False)


def by_step(record: Record, table: Table, levels: Sequence[str] | None = None) -> pd.DataFrame:
    """A copy, so that nothing a user does to it changes other results."""
    return ResultFrame(table.values.T + 0.0, index=record.time.starts, columns=labels(table.keys, levels), copy=False)


def as_pandas(record: Record, table: Table) -> Any:
    """By time if it has steps, by window if the run rolled, and by member if it has members."""
    if table.per_step:
        frame = by_step(record, table)
    else:
        starts = record.time.starts[[outcome.start for outcome in record.outcomes]]
        frame = ResultFrame(table.values.T + 0.0, index=starts, columns=labels(table.keys))
    varies = table.per_step or record.is_rolling
    if table.keys == [()]:
        return frame.iloc[:, 0].rename(None) if varies else float(table.values[0, 0])
    return frame if varies else ResultSeries(frame.iloc[0].rename(None))


def costs_by_node_and_kind(tables: Sequence[Table]) -> pd.DataFrame:
    keys = [key for table in tables for key in table.keys]
    nodes, kinds = ({name: at for at, name in enumerate(dict.fromkeys(key[level] for key in keys))} for level in (0, 1))
    amounts = np.zeros((len(nodes), len(kinds)))
    for table in tables:
        for key, amount in zip(table.keys, np.nansum(table.values, axis=1), strict=True):
            amounts[nodes[key[0]], kinds[key[1]]] += amount
    return ResultFrame(amounts, index=pd.Index(list(nodes), name="node"), columns=pd.Index(list(kinds), name="kind"))


def summed_by_step(record: Record, table: Table, levels: tuple[str, str]) -> pd.DataFrame:
    """Members whose keys begin with the same two labels are added up."""
    rows: dict[Key, int] = {}
    targets = [rows.setdefault(key[:2], len(rows)) for key in table.keys]
    amounts = np.zeros((len(rows), len(record.time)))
    for target, values in zip(targets, table.values, strict=True):
        amounts[target] += np.nan_to_num(values)
    return by_step(record, Table(list(rows), amounts), levels)

"""The tables of saved results that are meant to be read by people."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from energygraph.io.tables.text import Text
from energygraph.io.tables.times import TIME, stamp_cells
from energygraph.io.tables.writing import Cell, Sheet
from energygraph.results.results import Results

_PRICED = ("prices", "reserve_prices", "shadow_prices")
#: The attribute of each report, and the header of its first column unless that holds times.
_REPORTS = {
    "flows": TIME,
    "prices": TIME,
    "storage_content": TIME,
    "commitment": TIME,
    "reserves": TIME,
    "reserve_prices": TIME,
    "demand_response": TIME,
    "deviations": TIME,
    "costs": "node",
    "investments": "investment",
    "shadow_prices": "limit",
    "statistics": "node",
}
_SERIES_HEADERS = {"investments": "added", "shadow_prices": "shadow_price"}


def report_sheets(results: Results) -> dict[str, Sheet]:
    """Those that have anything to show."""
    sheets = {}
    for name, first in _REPORTS.items():
        if name in _PRICED and results.pricing is None:
            continue
        content = results.statistics() if name == "statistics" else getattr(results, name)
        frame = content.to_frame(_SERIES_HEADERS[name]) if isinstance(content, pd.Series) else content
        if not frame.empty:
            joint = " -> " if frame.columns.names[0] == "source" else ": "
            header = [TIME if isinstance(frame.index, pd.DatetimeIndex) else first]
            sheets[name] = Sheet(header + [_name(key, joint) for key in frame.columns], _rows(frame, first), len(frame))
    return sheets


def _name(key: Any, joint: str) -> Text:
    return Text(joint.join(key) if isinstance(key, tuple) else key)


def _rows(frame: pd.DataFrame, first: str) -> Iterator[list[Cell]]:
    index, joint = frame.index, ": " if first == "limit" else " -> "
    firsts = stamp_cells(index) if isinstance(index, pd.DatetimeIndex) else [_name(key, joint) for key in index]
    for name, values in zip(firsts, frame.to_numpy(float), strict=True):
        yield [name, *values.tolist()]

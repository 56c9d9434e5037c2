"""What a report holds, as plain data for its template."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from energygraph.graph.summary import key_text, readable

_MOST_ROWS = 1000


@dataclass
class Exhibit:
    """A chart, with a choice of ``views`` if they have names; or a table; or a picture."""

    caption: str
    views: dict[str, dict[str, Any]] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    #: How many of the first columns hold labels.
    labels: int = 0
    picture: str = ""
    is_folded: bool = False


@dataclass
class Page:
    """All about one run, or the overview of a plan."""

    name: str
    headline: dict[str, str]
    checks: dict[str, str]
    warnings: list[str]
    sections: dict[str, list[Exhibit]]


def table(caption: str, frame: pd.DataFrame, *, is_folded: bool = False, most_rows: int = _MOST_ROWS) -> Exhibit:
    """Without the columns that have nothing to say."""
    frame = frame.loc[:, frame.fillna(0).any()]
    if len(frame) > most_rows:
        caption, frame = f"{caption} (the first {most_rows:,} of {len(frame):,} rows)", frame.head(most_rows)
    sizes = frame.abs()
    frame = frame.mask(sizes < 1e-10 * sizes[sizes < float("inf")].max(), 0.0)
    levels = frame.index.nlevels
    names = [*(name or "" for name in frame.index.names), *map(key_text, frame.columns)]
    rows = [
        [*map(key_text, key if levels > 1 else [key]), *map(readable, values)]
        for key, values in zip(frame.index, frame.to_numpy(float), strict=True)
    ]
    return Exhibit(caption, header=names, rows=rows, labels=levels, is_folded=is_folded)


def spelt_out(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.rename(columns=lambda name: name.replace("_", " "))

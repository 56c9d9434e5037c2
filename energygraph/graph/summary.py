"""The short summaries that notebooks show."""

from collections import Counter
from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

from energygraph.graph.part import Item
from energygraph.graph.time import TimeAxis

_MOST_ROWS, _MOST_NAMES = 10, 5


def as_html(title: str, facts: Mapping[str, str], table: pd.DataFrame, notes: Iterable[str] = ()) -> str:
    """The classes keep notebooks from typesetting labels such as ``$x$``."""
    rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(fact)}</td></tr>" for name, fact in facts.items())
    cells = table.head(_MOST_ROWS).map(lambda cell: cell if isinstance(cell, str) else readable(cell))
    more = [f"... and {len(table) - _MOST_ROWS:,} more rows"] if len(table) > _MOST_ROWS else []
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong><table>{rows}</table>'
        + (cells.to_html(escape=True, border=0) if len(table) else "")
        + "".join(f"<p>{escape(note)}</p>" for note in (*more, *notes))
        + "</div>"
    )


def readable(number: float) -> str:
    """With four digits or more, and separators of thousands; nothing for NaN."""
    if pd.isna(number):
        return ""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number + 0.0:,.4g}"


def key_text(key: object, separator: str = " → ") -> str:
    """A label, or the labels of a flow or of a plan's run."""
    return separator.join(map(str, key)) if isinstance(key, tuple) else str(key)


def span(time: TimeAxis) -> str:
    return f"{len(time):,} from {time.stamp(0)} to {time.stamp(len(time))}"


def items_by_type(items: Iterable[Item]) -> pd.DataFrame:
    items = list(items)
    counts = Counter(type(item).__name__ for item in items)
    labels = {name: [str(item.label) for item in items if type(item).__name__ == name] for name in counts}
    shown = [", ".join(own[:_MOST_NAMES]) + ", ..." * (len(own) > _MOST_NAMES) for own in labels.values()]
    return pd.DataFrame({"count": list(counts.values()), "labels": shown}, index=list(counts))

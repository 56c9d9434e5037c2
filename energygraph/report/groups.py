"""Nodes taken together for the bars of a report."""

from collections import defaultdict
from typing import Any

import pandas as pd

from energygraph.plot.bands import OTHERS_COLOUR
from energygraph.plot.colours import colours_of
from energygraph.plot.label_patterns import stem
from energygraph.results.record import Record

MOST_BARS = 16


class NodeGroups:
    """By carrier. Nodes without one stand alone or, where there are many, go with those that have like labels."""

    def __init__(self, record: Record) -> None:
        carriers, colours = record.carriers, colours_of(record)
        alone = stem if len(record.kinds) - len(record.buses) > MOST_BARS else str
        self._names = {label: carriers.get(label, alone(label)) for label in record.kinds}
        members = defaultdict(list)
        for label, name in self._names.items():
            members[name].append(label)
        self._colours = {
            name: colours.of_carrier(name) if own[0] in carriers else colours.of_group(own)
            for name, own in members.items()
        }

    def summed(self, by_node: pd.DataFrame) -> pd.DataFrame:
        """The largest first, and the smallest as one."""
        sums = (
            by_node.groupby([self._names.get(label, label) for label in by_node.index]).sum()
            if len(by_node)
            else by_node
        )
        sizes = sums.abs().sum(axis=1).sort_values(ascending=False, kind="stable")
        sums = sums.loc[sizes.index[sizes > 1e-9 * sizes.max()]]
        if len(sums) <= MOST_BARS:
            return sums
        rest = sums.iloc[MOST_BARS - 1 :]
        return pd.concat([sums.iloc[: MOST_BARS - 1], rest.sum().to_frame(f"others ({len(rest):,})").T])

    def colours(self, names: Any) -> dict[str, str]:
        return {name: self._colours.get(name, OTHERS_COLOUR) for name in names}

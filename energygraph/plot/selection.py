"""What plots read from results."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from energygraph.errors import InputError, UnknownLabelError, did_you_mean
from energygraph.graph.part import label_of
from energygraph.graph.time import TimeAxis
from energygraph.results.results import Results, record_of


def time_of(results: Results) -> TimeAxis:
    """The steps that the results cover, which after a failed rolling run are not all of the system's."""
    return record_of(results).time


def nodes_of(results: Results, *kinds: str) -> set[str]:
    """The labels of the nodes that are, or derive from, one of the built-in classes with these names."""
    return {label for label, kind in record_of(results).kinds.items() if kind in kinds}


def chosen(known: Collection[str], nodes: Any, what: str, joint: str = " of") -> list[str]:
    """The labels of one node or of several, each given as the object or its label; all ``known`` ones for None."""
    nodes = known if nodes is None else nodes
    labels = [
        label_of(node) for node in (nodes if isinstance(nodes, Iterable) and not isinstance(nodes, str) else [nodes])
    ]
    for label in labels:
        if not isinstance(label, str) or label not in known:
            raise UnknownLabelError(f"the results have no {what}{joint} {label!r}{did_you_mean(label, known)}")
    if not labels:
        raise InputError(f"there is no {what} to draw")
    return list(dict.fromkeys(labels))


def checked_positions(positions: Any, nodes: Collection[str]) -> dict[str, Any]:
    if isinstance(positions, pd.DataFrame):
        positions = dict(zip(positions.index, positions.to_numpy().tolist(), strict=True))
    if not isinstance(positions, Mapping) or not positions:
        raise InputError("positions must be a dict of node: (x, y), with at least one node")
    checked = {}
    for node, position in positions.items():
        label = label_of(node)
        if label not in nodes:
            raise InputError(f"positions names {label!r}, which is no node of the system{did_you_mean(label, nodes)}")
        try:
            checked[label] = np.asarray_chkfinite(position, dtype=float).reshape(2)
        except (TypeError, ValueError):
            raise InputError(f"the position of {label!r} must be two finite numbers, not {position!r}") from None
    return checked

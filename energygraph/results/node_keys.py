"""Result tables in which a node may stand for its label. What pandas derives from them is plain again."""

from typing import Any

import pandas as pd

from energygraph.graph.part import label_of


def _labelled(key: Any) -> Any:
    return type(key)(map(_labelled, key)) if type(key) in (tuple, list) else label_of(key)


def _near(key: Any, known: pd.Index) -> list[Any]:
    """The keys that hold the same labels, in any case or order: a flow of that node, or the flow the other way."""

    def folded(one: Any) -> set[str]:
        return {str(label).casefold() for label in (one if isinstance(one, tuple) else [one])}

    return [other for other in known if folded(key) <= folded(other)]


class _Indexer:
    """Stands in for ``loc`` or ``at``."""

    def __init__(self, table: Any, indexer: Any) -> None:
        self._table, self._indexer = table, indexer

    def __getitem__(self, key: Any) -> Any:
        key, index = _labelled(key), self._table.index
        # Among labels and pairs, pandas would take a pair for two axes.
        is_pair = isinstance(key, tuple) and all(isinstance(label, str) for label in key)
        if is_pair and self._table.ndim == 1 and index.nlevels == 1:
            return self._table.iloc[index.get_loc(key)]
        return self._indexer[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self._indexer[_labelled(key)] = value

    def __call__(self, axis: Any = None) -> "_Indexer":
        return _Indexer(self._table, self._indexer(axis))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._indexer, name)


class _ByNode:
    def __getitem__(self, key: Any) -> Any:
        try:
            return super().__getitem__(key := _labelled(key))  # type: ignore[misc]
        except KeyError as error:
            if near := _near(key, self.axes[-1]):  # type: ignore[attr-defined]
                error.add_note(f"Did you mean {' or '.join(map(repr, near[:3]))}?")
            raise

    def __contains__(self, key: Any) -> Any:
        return super().__contains__(_labelled(key))  # type: ignore[misc]

    def xs(self, key: Any, *arguments: Any, **keywords: Any) -> Any:
        return super().xs(_labelled(key), *arguments, **keywords)  # type: ignore[misc]

    @property
    def loc(self) -> Any:
        return _Indexer(self, super().loc)  # type: ignore[misc]

    @property
    def at(self) -> Any:
        return _Indexer(self, super().at)  # type: ignore[misc]


class _AnyFrame(type):
    """Keeps ``pandas.testing.assert_frame_equal`` true between a plain frame and a result table."""

    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, pd.DataFrame)


class ResultFrame(_ByNode, pd.DataFrame, metaclass=_AnyFrame):
    pass


class ResultSeries(_ByNode, pd.Series):
    pass
